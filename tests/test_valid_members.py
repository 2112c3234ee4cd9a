"""A report offers only causes, values and classes of problems with which the method is still a method."""

import pytest

NEWEST_FIRST, SIGN = "listed newest first", "sign of beta"


@pytest.mark.parametrize("problem", ["second-order", "velocity-dependent"])
def test_the_matrix_of_a_w_method_is_no_part_of_a_second_order_problem(cli, problem):
    euler = cli.file({"jacobian": "approximate", "A": [[]], "Gamma": [[0]], "b": [1]})
    assert "any matrix" in cli.error(f"order {euler} --problem {problem} --expect 6")
    assert f"{problem} problems" not in cli.text(f"analyze {euler}")


def test_exponential_euler_has_order_1_on_second_order_problems(cli):
    """It gives v1 = v + h g(q)."""
    euler = cli.file({"kind": "exponential", "c": [0], "A": [[]], "b": ["phi(1, z)"]})
    assert cli.text(f"order {euler} --problem second-order --quiet").strip() == "1"


@pytest.mark.parametrize(
    ("alpha", "beta", "causes"),
    [
        ([0, -1, 1], ["1/2", "-3/2", 0], [SIGN]),  # reversed, its last alpha is 0
        ([-2, 9, -18, 11], [0, 0, 0, -6], [SIGN]),  # reversed, it is not zero-stable
        ([11, -18, 9, -2], [6, 0, 0, 0], [NEWEST_FIRST]),
        ([1, "-1.636363636364", "0.818181818182", "-0.181818181818"], ["0.545454545455", 0, 0, 0], [NEWEST_FIRST]),
        ([-1, 1], ["-1/2", "-1/2"], [NEWEST_FIRST, SIGN]),
    ],
)
def test_a_convention_is_named_only_if_undoing_it_gives_a_zero_stable_method(cli, alpha, beta, causes):
    text = cli.text("order " + cli.file({"alpha": alpha, "beta": beta}))
    assert [cause for cause in (NEWEST_FIRST, SIGN) if cause in text] == causes
    assert ("equally well" in text) == (len(causes) > 1)


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        ({"times": [-1, 0, "r"], "alpha": [0, -1, 1], "beta": ["-r^2/2", "r + r^2/2", 0]}, ["-3/2"]),
        ({"alpha": ["-r", "r"], "beta": ["r", 0]}, []),
        ({"alpha": ["2 - r^2", "r^2 - 2"], "beta": ["r^2 - 2", 0]}, []),
    ],
)
def test_no_value_is_offered_at_which_there_is_no_step(cli, keys, values):
    result = cli.order(cli.file(keys | {"parameters": ["r"]}))
    assert [one["value"] for one in result["higher_order_values"]] == values


def test_a_family_with_one_parameter_is_told_where_it_stands_on_zero_stability(cli):
    """ρ(w) = (w − 1)(w − a)."""
    keys = {"parameters": ["a"], "order": 2, "alpha": ["a", "-1 - a", 1], "beta": ["-(1 + a)/2", "(3 - a)/2", 0]}
    text = cli.text("order " + cli.file(keys))
    assert "It is zero-stable on an interval of a." in text and "if there are any" not in text
    assert "a = -5 gives order 3, but the method is then not zero-stable." in text


@pytest.mark.parametrize(("options", "has_proviso"), [("", True), ("--set g=1/2", False)])
def test_an_explicit_first_stage_needs_a_proviso_on_daes(cli, options, has_proviso):
    theta = cli.file({"parameters": ["g"], "orders": {"dae": 1}, "A": [[0, 0], ["1 - g", "g"]], "b": ["1 - g", "g"]})
    assert ("provided that |R(∞)| ≤ 1" in cli.text(f"order {theta} {options}")) == has_proviso


@pytest.mark.parametrize(("constant", "status"), [("1/2 - g", 0), ("1/2 + g", 2), ("1/2", 2)])
def test_an_error_constant_passes_if_it_holds_identically(cli, constant, status):
    keys = {"parameters": ["g"], "alpha": [-1, 1], "beta": ["1 - g", "g"], "properties": {"error_constant": constant}}
    assert ("holds" if status == 0 else "--set") in cli("order " + cli.file(keys), status).output


def test_a_pole_fails_the_claim_of_a_stability(cli):
    """R(z) = 1/(1 + z)."""
    keys = {"A": [[-1]], "b": [-1], "properties": {"a_stable": True}}
    assert "R has a pole at z = -1" in cli.text("order " + cli.file(keys), 1)


@pytest.mark.parametrize(("factor", "status"), [("phi(1, s*z)", 0), ("phi(1, -s*z)", 1)])
def test_boundedness_is_decided_with_a_transcendental_node(cli, factor, status):
    keys = {"kind": "exponential", "orders": {"parabolic": 1}, "let": {"s": "1/pi"}, "c": [0, "s"]}
    keys |= {"A": [[], [f"s*{factor}"]], "b": ["phi(1, z) - phi(2, z)/s", "phi(2, z)/s"]}
    text = cli.text("order " + cli.file(keys), status)
    assert "provided that" not in text and ("is unbounded" in text) == bool(status)
