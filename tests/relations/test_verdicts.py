"""An exact tableau against its approximations, and a claim against what `analyze` says."""

import math
import re

import pytest
import sympy

from bseries_cli.core.properties.claimable import AT_LEAST, AT_MOST, EQUAL_TO, SHAPES, YES_OR_NO
from relations.draws import in_decimals, in_long_fractions, member, published, with_texts
from relations.test_relations import answer, values

CLAIMABLE = (*YES_OR_NO, *AT_LEAST, *AT_MOST, *EQUAL_TO, "shape")
APPROXIMATIONS = {"doubles": lambda keys: in_decimals(keys, "double"), "long fractions": in_long_fractions}


@pytest.mark.parametrize("approximation", APPROXIMATIONS)
def test_an_approximation_says_what_the_exact_tableau_says(cli, random, approximation):
    while True:
        keys = published(random)
        approximated = APPROXIMATIONS[approximation](keys)
        if approximated != with_texts(keys, str):
            break
    approximated.get("properties", {}).pop("exact", None)
    exact, near = cli.file(keys), cli.file(approximated, "near.yaml")
    expected, found = cli.order(exact), cli.order(near)
    assert (found["order"], found["embedded_order"]) == (expected["order"], expected["embedded_order"])
    assert not any("only" in note or "too few" in note for note in found["notes"])

    options = f"--order {min(expected['order'] + 2, 8)} --error"
    series = answer(cli, f"series {exact} {options}")
    if series and "color_count" not in series:
        for right, close in zip(values(series), values(cli.json(f"series {near} {options}")), strict=True):
            assert (right == 0) == (close == 0) and abs(complex(right - close)) < 1e-9

    if report := answer(cli, f"analyze {exact} --order 4"):
        expected, found = report["properties"], cli.properties(f"{near} --order 4")
        assert expected["order_by_problem"] == found["order_by_problem"]
        for key in expected.keys() & set(CLAIMABLE) - {"exact"}:
            assert expected[key] == found[key] or abs(sympy.sympify(f"{expected[key]} - ({found[key]})")) < 1e-4, key


def analyzed(cli, random):
    """The keys of a method without parameters and without claims, and its properties."""
    while True:
        keys = member(random)
        if "parameters" in keys or keys.get("kind") == "exact":  # that has every order, and is slow to say so
            continue
        keys = {key: value for key, value in keys.items() if key not in ("properties", "orders")}
        is_rounded = random.random() < 0.4
        keys = in_decimals(keys, "double") if is_rounded else keys
        if report := answer(cli, f"analyze {cli.file(keys)}"):
            assert report["rounded"] or not any("too few digits" in note for note in report["notes"])
            return keys, report["properties"]


def claims_from(said):
    claims = {key: said[key] for key in CLAIMABLE if said.get(key) is not None}
    for key in "symplectic", "symmetric":
        if said.get(f"{key}_status") in ("proved", "fails"):
            claims[key] = said[f"{key}_status"] == "proved"
    return claims


def opposite(key, value, said):
    """A claim that contradicts the value, or None if there is none."""
    if isinstance(value, bool):
        return not value
    if key == "shape":
        return next(shape for shape in SHAPES if shape != value)
    if value == "oo":
        return 0 if key in EQUAL_TO else None
    if isinstance(value, int):
        is_lower_bound = said.get(f"{key}_is_lower_bound") or said.get(key.replace("_order", "_status")) == "checked"
        return None if is_lower_bound else value + 1
    if re.fullmatch(r"-?[0-9.]{1,5}(e.*)?", value) and "." in value:  # only a few digits are known
        return f"({value})/4" if key in AT_MOST else f"({value}) + {math.ceil(3 * abs(float(value)))}"
    return f"({value})*99/100" if key in AT_MOST else f"({value}) + 1/100"


def test_what_analyze_says_can_be_claimed(cli, random):
    keys, said = analyzed(cli, random)
    orders = {name: order for name, order in said["order_by_problem"].items() if order}
    claimed = keys | {"properties": claims_from(said), "orders": orders}
    assert cli.order(cli.file(claimed), status=None)["failed_claims"] == []


def test_the_opposite_of_what_analyze_says_fails_for_a_true_reason(cli, random):
    keys, said = analyzed(cli, random)
    opposites = {key: opposite(key, value, said) for key, value in claims_from(said).items()}
    opposites = {key: value for key, value in opposites.items() if value is not None}
    open_ended = said.get("order_by_problem_lower_bounds", [])
    orders = {name: order + 1 for name, order in said["order_by_problem"].items() if name not in open_ended}
    result = cli.order(cli.file(keys | {"properties": opposites, "orders": orders}), status=1)
    assert set(result["failed_claims"]) == {*opposites, *(f"orders.{name}" for name in orders)}
    for claim in result["claims"]:
        assert "too few digits" not in claim["message"]
        assert "not zero-stable" not in claim["message"] or said.get("zero_stable") is False, claim
        assert "first stage is not y" not in claim["message"] or said["stiffly_accurate"], claim


def test_order_and_analyze_agree_on_a_table_that_nearly_has_a_higher_order(cli, random):
    """A θ-method, in one of its three forms, that is a few units in the last digit from θ = 1/2."""
    digits, units = random.randint(3, 8), random.choice([-3, -2, -1, 1, 2, 3])
    theta, rest = (f"{0.5 + side * units / 10**digits:.{digits}f}" for side in (1, -1))
    forms = [{"A": [[theta]], "b": [1]}, {"A": [[0, 0], [rest, theta]], "b": [rest, theta]}]
    file = cli.file(random.choice([*forms, {"alpha": [-1, 1], "beta": [rest, theta]}]))
    said = cli.properties(f"{file} --order 3")
    assert cli.order(file)["order"] == said["order"]
    for name, order in said["order_by_problem"].items():
        assert cli.order(f"{file} --problem {name}")["order"] == order, name
    if said["order"] == 1:
        assert said["symmetric_status"] != "proved" and said["a_stable"] == (units > 0)


def test_an_order_on_a_class_that_is_claimed_too_high_fails_without_an_error(cli, random):
    keys, said = analyzed(cli, random)
    for name, order in said["order_by_problem"].items():
        if order == 0:  # then the claim may have no equations at all
            assert not cli.order(f"{cli.file(keys)} --problem {name} --expect 1", status=1)["ok"]
