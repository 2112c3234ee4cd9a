"""Rounded tables get the verdicts of the methods that they stand for, or none."""

from fractions import Fraction as F

import pytest
import sympy
from support.tables import exact, rounded

BDF = {  # alpha, beta, and the angle from Hairer and Wanner II, section V.2
    3: ([-2, 9, -18, 11], 6, 86.03),
    4: ([3, -16, 36, -48, 25], 12, 73.35),
    5: ([-12, 75, -200, 300, -300, 137], 60, 51.84),
    6: ([10, -72, 225, -400, 450, -360, 147], 60, 17.84),
}


def bdf(steps, form):
    alpha, beta, _ = BDF[steps]
    return {
        "alpha": [f"{one / alpha[-1]:{form}}" for one in alpha],
        "beta": [0] * steps + [f"{beta / alpha[-1]:{form}}"],
    }


def lobatto_iiia6():
    nodes = [0, (5 - sympy.sqrt(5).n(40)) / 10, (5 + sympy.sqrt(5).n(40)) / 10, sympy.Integer(1)]
    powers = sympy.Matrix([[c**k for k in range(4)] for c in nodes])
    integrals = sympy.Matrix([[c ** (k + 1) * sympy.Rational(1, k + 1) for k in range(4)] for c in nodes])
    return (integrals * powers.inv()).tolist()


@pytest.mark.parametrize("digits", ["single", "double", 6, 12])
def test_a_row_that_sums_to_zero_does_not_lower_the_weak_stage_order(cli, digits):
    """Lobatto IIIC with three stages has the stage order 2, and its first node is 0."""
    table = rounded(exact("lobatto_iiic4"), digits)
    table["A"][0][1] = str(-2 * F(table["A"][0][0]).numerator / F(table["A"][0][0]).denominator)
    assert cli.properties(cli.file(table))["weak_stage_order"] == 2


def test_unequal_steps_may_start_at_a_rounded_time(cli):
    """BDF2 with equal steps, from t = 0.1 on."""
    keys = {
        "alpha": ["0.3333333333", "-1.333333333", 1],
        "beta": [0, 0, "0.6666666667"],
        "times": ["0.1", "1.1", "2.1"],
    }
    assert cli.order(cli.file(keys))["order"] == 2


@pytest.mark.parametrize("form", [".3f", ".4g", ".5g", ".7g"])
@pytest.mark.parametrize("steps", BDF)
def test_a_rounded_bdf_has_its_angle_or_none(cli, steps, form):
    angle = BDF[steps][2]
    found = cli.properties(cli.file(bdf(steps, form)))["stability_angle"]
    assert abs(float(found) - angle) < 1 if found else form != ".7g"
    claim = {"properties": {"stability_angle": round(angle) + 3}}
    assert cli.order(cli.file(bdf(steps, form) | claim), status=1)["failed_claims"] == ["stability_angle"]


@pytest.mark.parametrize("denominator", [10**5, 10**6, 10**7, 10**9, 10**12])
def test_long_fractions_are_rounded_numbers(cli, denominator):
    """Lobatto IIIA has |R(∞)| = 1."""
    A = [[F(str(value)).limit_denominator(denominator) for value in row] for row in lobatto_iiia6()]
    assert not cli.order(cli.file({"A": A, "b": A[-1], "properties": {"a_stable": True}}))["failed_claims"]


@pytest.mark.parametrize(("name", "digits"), [("rk4", 4), ("rk4", 5), ("dormand_prince", 5), ("cash_karp", 5)])
def test_short_weights_keep_their_precision_beside_long_ones(cli, name, digits):
    table = exact(name)
    wanted = cli.order(cli.file(table))["order"]
    estimate = ["0.123456789012345678901", "0.876543210987654321099"] + [0] * (len(table["b"]) - 2)
    keys = table | {"b": rounded(table, digits)["b"], "b_embedded": estimate}
    assert cli.order(cli.file(keys))["order"] == wanted


def test_a_short_number_that_was_chosen_does_not_loosen_the_tolerance(cli):
    """Order 2 needs b_2 = 1/(2 · 0.6137) = 0.81473032…, which is wrong here in the sixth place."""
    assert cli.order(cli.file({"A": [["0.6137"]], "b": ["0.185264675737", "0.814735324263"]}))["order"] == 1


def test_a_sum_of_alpha_that_rounding_explains_is_not_blamed(cli):
    keys = {"alpha": ["-0.1818", "0.8182", "-1.636", 1], "beta": [0, 0, 0, "0.5455"]}
    assert "no simple root" not in cli.text(f"order {cli.file(keys)}")


def test_a_zero_is_not_blamed_for_what_rounding_explains(cli):
    """Ralston's method of order 4 to eight places, with two more in one entry."""
    A = [[], ["0.4"], ["0.29697761", "0.15875964"], ["0.21810040", "-3.0509651487", "3.83286476"]]
    keys = {"order": 4, "A": A, "b": ["0.17476028", "-0.55148066", "1.20553560", "0.17118478"]}
    text = cli.text(f"order {cli.file(keys)}", 1)
    assert "--tol 1e-07" in text and ", not 0." not in text


def test_a_failed_property_says_that_the_decimals_were_taken_as_exact(cli):
    keys = {"properties": {"l_stable": True}, "A": [["0.292893"], ["0.414214", "0.292893"]], "b": ["0.5", "0.5"]}
    assert "exactly as they are typed" in cli.text(f"order {cli.file(keys)}", 1)
