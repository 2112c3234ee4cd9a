"""Tables that miss a property by a few units in their last digit, and tables that are properly rounded."""

from fractions import Fraction

import pytest

# Each has a root −1, or roots ±i, beside the root 1 (Hairer, Nørsett and Wanner I, Section III.1).
WEAKLY_STABLE = {
    "leapfrog": (2, [-1, 0, 1], [0, 2, 0]),
    "Milne-Simpson": (4, [-1, 0, 1], ["1/3", "4/3", "1/3"]),
    "Nyström": (3, [0, -1, 0, 1], ["1/3", "-2/3", "7/3", 0]),
    "Milne's predictor": (4, [-1, 0, 0, 0, 1], [0, "8/3", "-4/3", "8/3", 0]),
}


@pytest.mark.parametrize("digits", [4, 8, 16])
@pytest.mark.parametrize("scale", ["1", "3/7"])
@pytest.mark.parametrize("name", WEAKLY_STABLE)
def test_rounding_leaves_roots_on_the_circle_zero_stable(cli, name, scale, digits):
    order, *lists = WEAKLY_STABLE[name]
    alpha, beta = ([f"{float(Fraction(one) * Fraction(scale)):.{digits}g}" for one in own] for own in lists)
    result = cli.order(cli.file({"alpha": alpha, "beta": beta, "order": 2 if digits == 4 else order}))
    assert result["zero_stable"] is True


def with_second_root(root, digits):
    """ρ(w) = (w − 1)(w − root), in a consistent method."""
    alpha, beta = [root, -1 - root, 1], [0, 1 - root, 0]
    return {"order": 1} | {key: [f"{one:.{digits}f}" for one in own] for key, own in (("alpha", alpha), ("beta", beta))}


@pytest.mark.parametrize("digits", [3, 5, 8])
@pytest.mark.parametrize("units", [-2, -1, 1, 2])
def test_a_root_that_is_a_unit_from_the_circle_lies_on_its_own_side(cli, digits, units):
    result = cli.order(cli.file(with_second_root(-1 - units / 10**digits, digits)), int(units > 0))
    assert result["zero_stable"] is (units < 0)


@pytest.mark.parametrize("beta", [["0.4999", "0.5001"], ["0.4999999", "0.5000001"]])
def test_decimals_that_are_exact_are_so_on_every_class_of_problems(cli, beta):
    file = cli.file({"alpha": [-1, 1], "beta": beta, "order": 2})
    assert "holds_on" not in cli.order(file, status=1)
    assert cli.order(f"{file} --problem linear --expect 2", status=1)["order"] == 1
    assert set(cli.properties(file)["order_by_problem"].values()) == {1}


@pytest.mark.parametrize("theta", ["0.4999999", "0.4999998", "0.49999999"])
def test_the_theta_method_just_below_one_half_is_neither_stable_nor_symplectic(cli, theta):
    said = cli.properties(cli.file({"A": [[theta]], "b": [1]}))
    assert (said["order"], said["a_stable"], said["order_by_problem"]["dae"]) == (1, False, 0)
    assert said["symplectic_status"] == said["symmetric_status"] == "fails"


def test_a_rounded_method_that_diverges_on_daes_is_not_a_stable(cli):
    """Two θ-steps, of lengths 1/3 and 2/3. The second is the midpoint rule, and the first has a θ just below 1/2."""
    keys = {"A": [["0.1666665", 0], ["1/3", "1/3"]], "b": ["1/3", "0.6666666667"], "orders": {"dae": 1}}
    file = cli.file(keys | {"properties": {"a_stable": True}})
    assert set(cli.order(file, status=1)["failed_claims"]) == {"orders.dae", "a_stable"}
    assert "R(∞) = 1.00000" in cli.text(f"order {file}", status=1)


def test_negating_a_multistep_method_mends_nothing(cli):
    keys = {"order": 2, "alpha": ["-0.9999", "-0.0001", 1], "beta": ["0.00005", "1.99980", "0.00005"]}
    assert "sign" not in [one["kind"] for one in cli.order(cli.file(keys), status=1)["suggestions"]]


def test_a_shift_that_loses_numbers_is_no_cause(cli):
    keys = {"order": 2, "let": {"g": "1 - sqrt(2)/2"}, "A": [["g"], ["1 - g", "g*1.01"]], "b": ["1 - g", "g"]}
    assert "shifted" not in [one["kind"] for one in cli.order(cli.file(keys), status=1)["suggestions"]]
