from decimal import Decimal
from random import Random

import pytest
import sympy
from relations.draws import in_decimals, with_texts
from support.reading import bundled

import bseries_cli as bs

GAUSS = {"order": 4, "A": [["0.25", "-0.03867513"], ["0.53867513", "0.25"]], "b": ["0.5", "0.5"]}


def with_wrong_last_digits(keys, digits):
    """Each long number is off by up to 30 units in its last place, and equal numbers alike."""

    def changed(text):
        size = Decimal(text.lstrip("-"))
        if len(size.normalize().as_tuple().digits) < digits - 2:
            return text
        error = Decimal(Random(str(size)).randint(-30, 30)).scaleb(size.as_tuple().exponent)
        return str((size + error).copy_sign(Decimal(text)))

    return with_texts(in_decimals(keys, digits), changed)


def test_a_table_too_short_to_confirm_its_order_is_refined(cli):
    last = [0.3764, 0.5125, 0.1111]
    radau = {"order": 5, "A": [[0.1968, -0.0655, 0.0238], [0.3944, 0.2921, -0.0415], last], "b": last}
    weights = cli.json(f"refine {cli.file(radau)}")["solutions"][0]["method"]["b"]
    root = sympy.sqrt(6)
    assert list(map(sympy.sympify, weights)) == [(16 - root) / 36, (16 + root) / 36, sympy.Rational(1, 9)]


@pytest.mark.parametrize("digits", [9, 14, 24])
def test_last_digits_that_are_wrong_throughout_are_moved(digits):
    found = bs.refine(bs.make_method(**with_wrong_last_digits(bundled("cash_karp"), digits)))
    assert bs.check_order(found.methods[0], tolerance=1e-35)
    # An error in the 23rd digit is within the round-off of doubles.
    assert ("times their rounding" in " ".join(str(found).split())) == (digits < 16)


def test_yoshidas_published_digits_are_refined():
    """Solution A of order 6, from Phys. Lett. A 150 (1990), table 1."""
    weights = {"w1": "-1.17767998417887", "w2": "0.235573213359357", "w3": "0.784513610477560"}
    sizes = ["w3", "w2", "w1", "1 - 2*(w1 + w2 + w3)", "w1", "w2", "w3"]
    method = bs.make_method(let=weights, steps=[{"method": "strang", "step": size} for size in sizes], order=6)
    refined = bs.refine(method).methods[0]
    assert bs.check_order(refined, tolerance=1e-35)
    assert "w3: 0.78451361047755" in refined.to_yaml()


def test_a_named_typo_is_all_that_stands_in_the_way():
    keys = in_decimals(bundled("cash_karp"), 20)
    right = keys["A"][5][2]
    keys["A"][5][2] = str(Decimal(right) + Decimal("3e-15"))
    report = " ".join(str(bs.refine(bs.make_method(**keys))).split())
    keys["A"][5][2] = report.split("in A[6,3], ")[1].split(" should be about ")[1].split(". ")[0]
    assert abs(Decimal(keys["A"][5][2]) - Decimal(right)) < 1e-18
    assert bs.refine(bs.make_method(**keys))


def test_an_order_that_wrong_digits_hide_must_be_claimed():
    keys = with_wrong_last_digits({key: bundled("cash_karp")[key] for key in ("A", "b")}, 9)
    with pytest.raises(bs.BSeriesError, match="nearly meets"):
        bs.refine(bs.make_method(**keys))


def test_digits_that_are_asked_for_are_given_beside_the_surds(cli):
    report = cli.json(f"refine {cli.file(GAUSS)} --digits 34")
    assert report["solutions"][0]["exact"]
    wanted = str((sympy.Rational(1, 4) + sympy.sqrt(3) / 6).n(34))
    assert report["in_decimals"]["A"][1][0] == wanted
    assert wanted in cli(f"refine {cli.file(GAUSS)} --digits 34").stdout
    assert "in_decimals" not in cli.json(f"refine {cli.file(GAUSS)}")


def test_an_exact_table_is_given_in_decimals():
    assert "0.16666666666666666667" in bs.refine(bs.load_method("rk4"), digits=20).in_decimals.to_yaml()


def test_an_exact_fraction_beyond_the_range_of_doubles_stays():
    node = sympy.Rational(10**200 + 1, 10**200 + 3)
    method = bs.make_method(A=[[], [str(node)]], b=[str(1 - 1 / (2 * node)), str(1 / (2 * node))], order=2)
    assert bs.check_order(bs.refine(method).methods[0]).exact


@pytest.mark.parametrize("b", [(f"{1 / 4:.20f}", "0.75000000000000011102"), ("1/4", "3/4")])
def test_a_miss_within_the_round_off_of_doubles_is_rounding_however_many_places_are_printed(cli, b):
    file = cli.file({"order": 2, "A": [[], [f"{2 / 3:.20f}"]], "b": list(b)})
    assert "each by less than its rounding" in cli.json(f"refine {file}")["notes"][0]
