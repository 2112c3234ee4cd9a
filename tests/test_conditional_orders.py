"""An order that needs more than its equations: bounded coefficients, damping, or zero-stability."""

import pytest


def two_stage(c, a=None):
    """The exponential methods of stiff order 2 (Hochbruck and Ostermann 2005, (5.3))."""
    b2 = f"phi(2, z)/({c})"
    A = [[], [a or f"({c})*phi(1, ({c})*z)"]]
    return {"kind": "exponential", "orders": {"parabolic": 2}, "c": [0, c], "A": A, "b": [f"phi(1, z) - {b2}", b2]}


@pytest.mark.parametrize("c", ["1/2", "2", "sqrt(2)", "0.3333333333333333", "-1", "-1/100", "1 - sqrt(2)"])
def test_a_stiff_order_needs_nodes_that_are_not_negative(cli, c):
    is_negative = "-" in c
    result = cli.order(cli.file(two_stage(c)), int(is_negative))
    assert result["order"] == 2 and result["orders"] == {"parabolic": 0 if is_negative else 2}
    assert "provisos" not in result


@pytest.mark.parametrize(
    ("term", "is_bounded"),
    [
        ("z*exp(z)", True),
        ("z/(1 - z)", True),
        ("z/(1 - (1 + sqrt(2))*z)", True),  # the conjugate denominator has a negative root
        ("z/(1 + z^2)", True),
        ("sin(z)", True),
        ("exp(z)*sinh(z)", True),
        ("z*(cosh(z) + sinh(z))", True),
        ("z*(sin(z)^2 + cos(z)^2 - 1)", True),
        ("z", False),
        ("z^2*phi(1, z)", False),
        ("z*cos(z)", False),
        ("z*phi(1, -z/9)", False),
        ("exp(z)*sinh(2*z)", False),
        ("z/(1 + z)", False),
        ("z/(2 - z^2)", False),
    ],
)
def test_a_stiff_order_needs_bounded_functions(cli, term, is_bounded):
    """The exponential Euler method, with a second stage whose weight is bounded and adds nothing at order 1."""
    b = ["phi(1, z) - phi(2, z)", "phi(2, z)"]
    keys = {"kind": "exponential", "c": [0, 1], "A": [[], [f"phi(1, z) + {term}"]], "b": b}
    result = cli.order(f"{cli.file(keys)} --problem parabolic")
    assert (result["order"] > 0) == is_bounded and "provisos" not in result


def test_a_stage_that_the_result_does_not_use_may_be_unbounded(cli):
    keys = {"kind": "exponential", "c": [0, -1], "A": [[], ["-phi(1, -z)"]], "b": ["phi(1, z)", 0]}
    assert cli.order(f"{cli.file(keys)} --problem parabolic")["order"] == 1


def test_a_node_that_is_a_parameter_makes_the_stiff_order_conditional(cli):
    result = cli.order(cli.file(two_stage("g") | {"parameters": ["g"]}))
    assert result["orders"] == {"parabolic": 2} and "bounded" in result["provisos"]["parabolic"]


def one_stage(inverse_of_a):
    """R(∞) = 1 − 1/a, so an error is damped where 0 < 1/a < 2."""
    return {"parameters": [name for name in "gk" if name in inverse_of_a], "A": [[f"1/({inverse_of_a})"]], "b": [1]}


@pytest.mark.parametrize("problem", ["dae", "prothero-robinson"])
@pytest.mark.parametrize("entry", ["3 + g^2", "2 + (g - 1)^2", "-1/(g^2 + sqrt(2))", "3 + g^2 + k^4"])
def test_a_family_that_diverges_for_all_values_has_no_order(cli, problem, entry):
    file = cli.file(one_stage(entry) | {"orders": {problem: 1}})
    assert cli.order(file, status=1)["orders"] == {problem: 0}
    assert cli.properties(f"{file} --order 2")["order_by_problem"][problem] == 0


@pytest.mark.parametrize("entry", ["g", "1.99 + 10^6*(g - 70)^2", "g*k", "1.99 + (g - 5)^2 + 1000*(k + 7)^2"])
def test_a_family_that_converges_for_some_values_has_its_order_with_a_proviso(cli, entry):
    file = cli.file(one_stage(entry.replace("1.99", "199/100")) | {"orders": {"dae": 1}})
    assert cli.order(file)["provisos"] == {"dae": "|R(∞)| < 1"}
    assert "provided that |R(∞)| < 1. The claim holds" in cli.text(f"order {file}")
    assert cli.properties(f"{file} --order 2")["provisos"]["dae"] == "|R(∞)| < 1"


def test_a_claim_does_not_hold_where_no_damping_values_are_found(cli):
    assert "--set" in cli.error("order " + cli.file(one_stage("3 + (g - k)^2") | {"orders": {"dae": 1}}))


@pytest.mark.parametrize(("node", "offered"), [("1", [{"value": "1/3", "order": 3}]), ("3/4", [])])
def test_a_value_that_raises_the_order_is_not_offered_if_the_method_then_diverges(cli, node, offered):
    """Collocation at g and k. For k = 3/4, g = 1/6 gives order 3, but R(∞) = (1 − g)(1 − k)/(g k) = 5/3."""
    A = [["g*(k - g/2)/(k - g)", "-g^2/(2*(k - g))"], ["k^2/(2*(k - g))", "k*(k/2 - g)/(k - g)"]]
    keys = {"parameters": ["g"], "let": {"k": node}, "A": A, "b": ["(k - 1/2)/(k - g)", "(1/2 - g)/(k - g)"]}
    assert cli.order(f"{cli.file(keys)} --problem dae")["higher_order_values"] == offered


def test_analyze_gives_r_infinity_with_parameters(cli):
    """For the θ-method it is 1 − 1/θ, and so rho for θ = 1/(1 − rho)."""
    keys = {"parameters": ["rho"], "A": [["1/(1 - rho)"]], "b": [1]}
    assert cli.properties(f"{cli.file(keys)} --order 2")["r_infinity"] == "rho"


@pytest.mark.parametrize(("root", "status"), [("g", 0), ("1000*(g - 3)", 0), ("2 + g^2", 1), ("-1 - g^2", 1)])
def test_a_multistep_family_must_be_zero_stable_for_some_values(cli, root, status):
    """ρ(w) = (w − 1)(w − root)."""
    keys = {"kind": "multistep", "order": 1, "parameters": ["g"], "beta": [0, f"1 - ({root})", 0]}
    keys["alpha"] = [root, f"-1 - ({root})", 1]
    assert cli.order(cli.file(keys), status)["zero_stable"] is (False if status else None)


def test_a_multistep_family_whose_zero_stability_is_open_has_its_order_only_conditionally(cli):
    keys = {"kind": "multistep", "order": 1, "parameters": ["g", "k"], "beta": [0, "1 - g*k", 0]}
    text = cli.text("order " + cli.file(keys | {"alpha": ["g*k", "-1 - g*k", 1]}))
    assert "only for values at which the method is zero-stable" in text and "The claim holds" not in text


@pytest.mark.parametrize("problem", ["dae", "prothero-robinson"])
@pytest.mark.parametrize("entry", ["1/3", "0.2345678", "-2"])
def test_a_claim_fails_where_all_its_equations_hold_and_the_method_diverges(cli, problem, entry):
    result = cli.order(cli.file({"A": [[entry]], "b": [1], "orders": {problem: 1}}), status=1)
    assert result["orders"] == {problem: 0} and result["suggestions"] == []


@pytest.mark.parametrize(("theta", "warns"), [("1/5", True), ("49/100", True), ("1/2", False), ("2/3", False)])
def test_an_explicit_first_stage_can_magnify_round_off_on_a_dae(cli, theta, warns):
    """The θ-method is stiffly accurate, and has R(∞) = 1 − 1/θ."""
    b = [f"1 - {theta}", theta]
    file = cli.file({"A": [[0, 0], b], "b": b, "orders": {"dae": 1}})
    result = cli.order(file)
    assert [one["kind"] for one in result["warnings"]] == ["amplified_errors"] * warns
    assert ("provisos" in result) == ("provisos" in cli.properties(f"{file} --order 2")) == warns


def test_solve_shows_the_provisos_and_warnings_of_a_solution(cli):
    keys = {"A": [[0, 0], ["?", "1/5"]], "b": ["4/5", "1/5"], "order": 1, "properties": {"stiffly_accurate": True}}
    text = cli.text("solve " + cli.file(keys | {"orders": {"dae": 1}}))
    assert "provided that the start and the arithmetic are exact" in text and "Warning: Since |R(∞)| > 1" in text


@pytest.mark.parametrize(("node", "order"), [("-2 - g^2", 0), ("-1/(1 + g^4)", 0), ("1 + g^2", 2)])
def test_a_node_that_is_negative_for_all_values_gives_no_stiff_order(cli, node, order):
    result = cli.order(cli.file(two_stage(node) | {"parameters": ["g"]}), int(not order))
    assert result["orders"] == {"parabolic": order}


def with_weight(weight, **more):
    """A method of stiff order 1 at least, if the weight is bounded."""
    keys = {"kind": "exponential", "c": [0, 1], "A": [[], ["phi(1, z)"]], "orders": {"parabolic": 1}}
    return keys | {"b": [f"phi(1, z) - ({weight})", weight]} | more


def test_nodes_that_are_never_positive_together_give_no_stiff_order(cli):
    A = [[], ["g*phi(1, g*z)"], ["(-1 - g)*phi(1, (-1 - g)*z)", 0]]
    keys = with_weight(0, parameters=["g"], c=[0, "g", "-1 - g"], A=A, b=["phi(1, z) - 2", 1, 1])
    assert cli.order(cli.file(keys), status=1)["orders"] == {"parabolic": 0}


@pytest.mark.parametrize(
    ("weight", "is_bounded"),
    [
        ("1/(3*exp(z) - 1)", False),
        ("1/(exp(z) + z/9)", False),
        ("1/(1 + 2*cos(z))", False),
        ("1/(1 + exp(z))", True),
        ("1/(3 - exp(z))", True),
        ("1/(exp(z) - z)", True),
    ],
)
def test_poles_of_a_weight_with_exponentials_in_its_denominator(cli, weight, is_bounded):
    result = cli.order(cli.file(with_weight(weight)), int(not is_bounded))
    assert (result["orders"]["parabolic"] > 0) == is_bounded and "provisos" not in result


def test_a_stiff_order_is_not_confirmed_where_boundedness_is_open(cli):
    """The first weight has a double pole at z = −ln 3, and the second a pole for every g."""
    assert "cannot be told" in cli.error("order " + cli.file(with_weight("1/(3*exp(z) - 1)^2")))
    assert "--set" in cli.error("order " + cli.file(with_weight("1/(1 + g^2 + z)", parameters=["g"])))
    assert "provisos" in cli.order(cli.file(with_weight("1/(1 + g*z)", parameters=["g"])))
