"""`order` names a cause only where removing it helps, and else gives what it has observed."""

from fractions import Fraction

import numpy as np
import pytest
from support.reading import bundled

RK4_MATRIX = [[], ["1/2"], [0, "1/2"], [0, 0, 1]]
RK4_WEIGHTS = ["1/6", "1/3", "1/3", "1/6"]


def first_suggestion(cli, keys):
    return cli.order(cli.file(keys), status=1)["suggestions"][0]


def fehlberg_rows():
    keys = bundled("fehlberg")
    return keys, list(map(Fraction, keys["b"])), list(map(Fraction, keys["b_embedded"]))


def test_a_reversal_that_changes_nothing_is_not_named(cli):
    midpoint = {"kind": "commutator-free", "problem": "linear-varying", "order": 4, "c": ["1/2"], "b": [[1]]}
    assert "reverse" not in cli.text(f"order {cli.file(midpoint)}", status=1)
    assert "reverse" not in cli.text("order commutator_free4 --expect 5", status=1)


def test_a_reversal_that_restores_the_claim_is_named(cli):
    keys = bundled("commutator_free4")
    assert "reverse order" in first_suggestion(cli, keys | {"b": keys["b"][::-1]})["message"]


def test_an_implied_weight_of_y_is_named_only_if_it_makes_the_method_consistent(cli):
    implied = {"form": "shu-osher", "alpha": [[0], [0, "1/2"]], "beta": [[1], [0, "1/2"]]}  # Heun's method
    assert "NodePy" in cli.text(f"order {cli.file(implied)}")
    assert "With that undone, the order is 2" in cli.text("order m.yaml")
    assert "NodePy" not in cli.text("order " + cli.file(implied | {"beta": [[1], [0, "1/3"]]}))


def test_a_missing_first_stage_is_named_only_if_putting_it_back_helps(cli):
    """Heun's method is S1 = y + h f(y), and then y/2 + S1/2 + h f(S1)/2. This file holds only the second stage."""
    second = {"form": "3S*", "gamma1": ["1/4"], "gamma2": ["1/4"], "gamma3": ["1/4"], "delta": [1], "beta": ["1/2"]}
    assert "OrdinaryDiffEq" in cli.text(f"order {cli.file(second)}")
    assert "With that undone, the order is 2" in cli.text("order m.yaml")
    assert "OrdinaryDiffEq" not in cli.text("order " + cli.file(second | {"gamma3": ["1/5"]}))


@pytest.mark.parametrize("exponent", [8, 18, 40, 400])
def test_a_small_miss_is_shown(cli, exponent):
    keys = {"order": 4, "A": RK4_MATRIX, "b": [f"1/6 - 37/10^{exponent + 1}", *RK4_WEIGHTS[1:]]}
    text = cli.text(f"order {cli.file(keys)} --exact", status=1)
    assert f"misses by -3.7e-{exponent}" in text.replace("e-0", "e-")
    (condition,) = cli.order("m.yaml --exact", status=1)["failed_conditions"]
    assert float((Fraction(condition["found"]) - 1) * 10**exponent) == pytest.approx(-3.7, abs=0.05)
    assert ("bseries refine" in text) == (exponent > 9)


def test_refine_is_not_offered_for_a_claim_that_is_false_at_any_tolerance(cli):
    assert "refine" not in cli.text("order rk4 --exact --expect 5", status=1)


def test_a_tolerance_is_offered_only_if_the_claim_holds_with_it(cli):
    keys = {"A": RK4_MATRIX, "b": ["0.16666667", "0.33333333", "0.33333333", "0.16666667"]}
    assert "allow it with --tol" in cli.text(f"order {cli.file(keys)} --tol 1e-9 --expect 4", status=1)
    assert "allow it with --tol" not in cli.text("order m.yaml --tol 1e-9 --expect 5", status=1)


def test_a_row_that_is_mirrored_in_the_other_has_an_error_term_of_the_wrong_sign(cli):
    keys, fifth, fourth = fehlberg_rows()
    mirrored = [2 * low - high for high, low in zip(fifth, fourth, strict=True)]
    as_embedded = {"order": 4, "b": fourth, "embedded_order": 5, "b_embedded": mirrored}
    for changes in as_embedded, {"b": mirrored}:
        suggestion = first_suggestion(cli, keys | changes)
        assert suggestion["kind"] == "mirrored_weights"
        assert [Fraction(change["value"]) for change in suggestion["changes"]] == [b for b in fifth if b]


def test_a_difference_of_the_rows_is_known_with_either_sign(cli):
    keys, fifth, fourth = fehlberg_rows()
    difference = [low - high for high, low in zip(fifth, fourth, strict=True)]
    assert first_suggestion(cli, keys | {"b_embedded": difference})["kind"] == "error_weights"


def test_an_entry_that_follows_by_the_row_sum_is_no_second_slip(cli):
    keys = bundled("fehlberg")
    keys["A"][-2][0], keys["A"][-2][1] = "439/216 - 16", "8"  # for 439/216 and −8
    message = first_suggestion(cli, keys)["message"]
    assert "A[5,2] is wrong, and A[5,1] follows from it by the row sum" in message


def test_two_slips_in_one_row_that_do_not_cancel_are_not_linked(cli):
    keys = bundled("fehlberg")
    keys["A"][-2][0], keys["A"][-2][1] = "493/216", "8"
    assert first_suggestion(cli, keys)["kind"] == "two_entries"


def warning_kinds(cli, weights):
    result = cli.order(cli.file({"A": RK4_MATRIX, "b": weights}))
    return [warning["kind"] for warning in result["warnings"]]


@pytest.mark.parametrize("form", ["{!r}", "{:.15g}", "{:.20g}", "{:.13f}"])
def test_doubles_that_are_single_precision_numbers_get_a_warning(cli, form):
    weights = [form.format(float(np.float32(value))) for value in (1 / 6, 1 / 3, 1 / 3, 1 / 6)]
    assert warning_kinds(cli, weights) == ["single_precision"]


def test_one_single_precision_number_among_doubles_gets_the_warning(cli):
    assert warning_kinds(cli, [float(np.float32(1 / 6)), 1 / 3, 1 / 3, 1 / 6]) == ["single_precision"]


@pytest.mark.parametrize("sixth", [1 / 6, "0.16666667", "0.1666666666666666666667", "0.1666259765625"])
def test_other_decimals_get_no_such_warning(cli, sixth):
    assert warning_kinds(cli, [sixth, "1/3", "1/3", sixth]) == []


@pytest.mark.parametrize("command", ["series {} --error --order 3", "modified {} --order 3", "analyze {}"])
@pytest.mark.parametrize("error", [1e-10, 3e-12])
def test_terms_that_a_wrong_digit_hides_are_not_put_down_to_rounding(cli, command, error):
    heun3 = {"A": [[], [1 / 3], [0, 2 / 3]], "b": [0.25, 0, 0.75]}
    assert "hold to only" not in cli.text(command.format(cli.file(heun3)))
    heun3["A"][2][1] += error
    assert "16 digits, but its conditions hold to only" in cli.text(command.format(cli.file(heun3)))
    assert any("hold to only" in note for note in cli.json(command.format("m.yaml"))["notes"])
