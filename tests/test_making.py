"""solve, refine and extend. The expected numbers are published ones."""

from pathlib import Path

import numpy as np
import pytest
import sympy
import yaml
from relations.draws import in_decimals
from support.reading import bundled

import bseries_cli as bs
from bseries_cli.core.fitting.descent import descended


def keys_of(found, k=0):
    return yaml.safe_load(found.methods[k].to_yaml())


def values(texts):
    return [values(one) if isinstance(one, list) else sympy.sympify(str(one), rational=True) for one in texts]


@pytest.mark.parametrize(("stages", "order", "families"), [(2, 2, 1), (3, 3, 3), (4, 4, 4), (4, 5, 0), (5, 5, 0)])
def test_all_explicit_methods(stages, order, families):
    found = bs.solve(stages=stages, order=order, explicit=True)
    assert (
        found.complete and len(found.methods) == families and found.status == ("solved" if families else "impossible")
    )
    assert all(bs.check_order(one, order).exact for one in found.methods)


@pytest.mark.parametrize(("c", "free"), [("1/3, 2/3, 1", [0]), ("1/2, 1/2, 1", [1]), ("1/3, 2/3, 3/4", [])])
def test_a_template_with_question_marks(cli, c, free):
    file = cli.file(f"order: 4\nc: [0, {c}]\nA:\n  - []\n  - [?]\n  - [?, ?]\n  - [?,?,?]\nb: [?, ?, ?, ?]\n")
    data = cli.json(f"solve {file}", 0 if free else 1)
    assert data["complete"] and [len(one["method"].get("parameters", [])) for one in data["solutions"]] == free


def test_the_file_keeps_its_names_and_the_input_stays(cli):
    file = cli.file("name: Mine\norder: 2\nparameters: [g]\nlet: {rest: 1 - g}\nA: [[g], [rest, g]]\nb: [rest, g]\n")
    assert "is an input" in cli(f"solve {file} -o {file}", status=2).stderr
    cli(f"solve {file} --bound 1 -o made.yaml")
    made = yaml.safe_load(Path("made.yaml").read_text())
    assert made["b"] == ["rest", "g"] and values([made["let"]["g"]]) == [1 - sympy.sqrt(2) / 2]
    cli("order made.yaml --exact")


def test_blanks_follow_the_named_parameters():
    made = keys_of(bs.solve(bs.make_method(parameters=["a"], A=[[], ["a"]], b=["?", "?"], order=2)))
    assert made["parameters"] == ["a"] and values(made["b"])[1] == 1 / (2 * sympy.Symbol("a"))


def test_an_inequality_chooses_among_solutions():
    keys = {"parameters": ["g"], "A": [["g"], ["1 - 2*g", "g"]], "b": ["1/2", "1/2"], "order": 3}
    assert len(bs.solve(bs.make_method(**keys)).methods) == 2
    found = bs.solve(bs.make_method(**keys, properties={"a_stable": True}))
    assert len(found.methods) == 1 and values([keys_of(found)["let"]["g"]]) == [(3 + sympy.sqrt(3)) / 6]


@pytest.mark.parametrize(
    "claims",
    [
        {"order": 3, "properties": {"stiffly_accurate": True, "stage_order": 2}},
        {"order": 3, "properties": {"symplectic": True}},
        {"order": 2, "properties": {"r_infinity": 0}},
        {"order": 3, "orders": {"dae": 2}, "properties": {"l_stable": True}},
    ],
)
def test_claims_that_are_equations(claims):
    found = bs.solve(bs.make_method(A=[["?", "?"], ["?", "?"]], b=["?", "?"], **claims), seconds=20)
    assert found and all(map(bs.check_order, found.methods))


@pytest.mark.parametrize(
    "kind", "ark rosenbrock w-method nystrom two-derivative multistep exponential splitting gark".split()
)
def test_other_families(kind):
    assert bs.check_order(bs.solve(stages=2, order=2, explicit=True, kind=kind, seconds=20).methods[0], 2)


def test_a_search_is_repeatable_and_claims_no_proof():
    first, second = (bs.solve(stages=6, order=5, explicit=True, seed=3, digits=30) for _ in "12")
    assert keys_of(first) == keys_of(second) and not first.complete
    assert bs.check_order(first.methods[0], 5, tolerance=1e-24)
    hopeless = bs.solve(stages=6, order=6, explicit=True, seconds=0.1)
    assert (hopeless.status, hopeless.complete) == ("not_found", False) and "no proof" in str(hopeless)


@pytest.mark.parametrize(
    ("options", "key", "value"),
    [
        ("--stages 2 --order 2 --minimize error", "principal_error_norm", 1 / 6),
        ("--stages 4 --order 4 --minimize error", "principal_error_norm", 0.0119774505373),
        ("--stages 4 --order 3 --maximize ssp", "ssp_coefficient", 2),
    ],
)
def test_an_optimum(cli, options, key, value):
    assert float(cli.json(f"solve --explicit {options}")["solutions"][0][key]) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize("name", ["dormand_prince", "cash_karp", "radau_iia5"])
def test_rounded_tables_give_back_their_exact_values(name):
    exact = {key: value for key, value in bundled(name).items() if key not in ("b_dense", "dense_order", "let")}
    known = bs.load_method(name)
    if "let" in bundled(name):
        constants = {key: sympy.sympify(str(value)) for key, value in bundled(name)["let"].items()}
        exact |= {
            key: sympy.Array(values(exact[key])).subs(constants).tolist() for key in ("A", "b", "c") if key in exact
        }
    refined = bs.refine(bs.make_method(**in_decimals(exact, 8))).methods[0]
    assert bs.check_order(refined).exact and all(
        refined.series(6)[tree] == known.series(6)[tree] for tree in bs.trees(6)[-3:]
    )


def test_refined_numbers_stay_within_their_rounding():
    w = 1 / (2 - sympy.cbrt(2))
    steps = [{"method": "strang", "step": step} for step in ("w", "1 - 2*w", "w")]
    made = keys_of(bs.refine(bs.make_method(let={"w": "1.35120719"}, steps=steps, order=4), digits=60))
    assert made["steps"] == steps
    text = bs.refine(bs.make_method(let={"w": "1.35120719"}, steps=steps, order=4), digits=60).methods[0].to_yaml()
    assert str(w.n(70))[:59] in text


def test_complex_steps_are_refined():
    steps = [{"method": "strang", "step": f"0.5 {sign} 0.28867513j"} for sign in "+-"]
    assert bs.check_order(bs.refine(bs.make_method(steps=steps, order=3)).methods[0]).exact


def test_a_typo_is_diagnosed_and_not_refined_away(cli):
    keys = in_decimals(bundled("dormand_prince"), 10)
    keys["A"][3][1] = "-3.733343333"
    result = cli(f"refine {cli.file(yaml.safe_dump(keys))} -o made.yaml", status=1)
    assert "A[4,2] should be" in result.stdout and not Path("made.yaml").exists()


def test_a_stated_tolerance_limits_the_move():
    method = bs.make_method(A=[[], ["0.666666666666766667"]], b=[0.25, 0.75], order=2)
    assert not bs.refine(method, tolerance=1e-15) and bs.refine(method, tolerance=1e-12)


@pytest.mark.parametrize(
    ("name", "orders", "pairs"),
    [("rk4", (3, 3), (0, 1)), ("ssp33", (2, 3), (1, 1)), ("cash_karp", (3, 4), (1, 1)), ("butcher6", (4, 4), (0, 0))],
)
@pytest.mark.parametrize("digits", [None, "double"])
def test_what_the_stages_allow(name, orders, pairs, digits):
    method = bs.make_method(**in_decimals(bundled(name), digits)) if digits else bs.load_method(name)
    for end_slope, order, has_pair in zip((False, True), orders, pairs, strict=True):
        assert keys_of(bs.extend(method, dense=True, end_slope=end_slope))["dense_order"] == order
        pair = bs.extend(method, embedded=True, end_slope=end_slope)
        assert pair.status == ("solved" if has_pair else "not_found" if digits else "impossible")
        for check in map(bs.check_order, pair.methods):
            assert check.embedded_order == check.order - 1
            assert "blind_error_estimate" not in [warning["kind"] for warning in check.data["warnings"]]


def test_shampines_interpolant():
    assert (
        "69997945*theta^4/29380423" in keys_of(bs.extend(bs.load_method("dormand_prince"), dense=True))["b_dense"][-1]
    )


def test_the_estimate_of_a_stiff_method_is_bounded_at_infinity():
    keys = keys_of(bs.extend(bs.load_method("tr_bdf2"), embedded=True))
    embedded = bs.make_method(A=keys["A"], b=keys["b_embedded"], let=keys.get("let"))
    assert '"oo"' not in bs.analyze(embedded).to_json().split('"r_infinity"')[1][:8]


def test_a_slip_in_a_late_digit_is_named():
    keys = in_decimals(bundled("dormand_prince"), 20)
    keys["A"][3][1] = "-3.7333333333343333333"
    assert bs.check_order(bs.make_method(**keys))
    found = bs.refine(bs.make_method(**keys))
    assert not found
    assert "A[4,2], 3.7333333333343333333 should be about 3.73333333333333333" in " ".join(str(found).split())


def test_a_long_fraction_inside_a_formula_is_refined():
    """9369319/6625109 is √2 to 14 digits."""
    gamma, rest = "1 - (9369319/6625109)/2", "(9369319/6625109)/2"
    found = bs.refine(bs.make_method(A=[[gamma], [rest, gamma]], b=[rest, gamma], order=2))
    assert values(keys_of(found)["b"]) == [sympy.sqrt(2) / 2, 1 - sympy.sqrt(2) / 2]


def test_a_double_root_is_refined():
    found = bs.refine(bs.make_method(let={"x": "0.33333333333"}, A=[[], ["1/2 + (3*x - 1)^2"]], b=[0, 1], order=2))
    assert abs(values([keys_of(found)["let"]["x"]])[0] - sympy.Rational(1, 3)) < 1e-15


@pytest.mark.parametrize("name", ["mri_gark_erk33", "commutator_free4", "crouch_grossman3", "magnus_cf4"])
def test_an_estimate_whose_conditions_are_not_linear(name):
    check = bs.check_order(bs.extend(bs.load_method(name), embedded=True).methods[0])
    assert check and check.embedded_order == int(bundled(name)["order"]) - 1


def test_an_exact_interpolant_is_kept_beside_rounded_weights():
    pair = bundled("dormand_prince")
    made = keys_of(bs.refine(bs.make_method(**in_decimals(pair, 8) | {"b_dense": pair["b_dense"]})))
    assert list(map(str, made["b_dense"])) == pair["b_dense"] and values(made["b"]) == values(pair["b"])


def test_the_descent_copes_with_dependent_conditions():
    """The point of the unit circle that is nearest to (3, 4)."""

    def circle_twice(_, points):
        miss = (points**2).sum(axis=1) - 1
        return np.column_stack([miss, miss * (2 + points[:, 0])])

    found = descended(circle_twice, lambda _, points: points - [3, 4], np.array([[1.0, 0], [0, -1]]), lambda: True)
    assert found[0] == pytest.approx([0.6, 0.8], abs=1e-3)


def test_an_error_that_can_vanish_gives_the_next_order():
    assert bs.check_order(bs.solve(stages=4, order=3, explicit=True, minimize="error").methods[0]).order == 4


@pytest.mark.parametrize("digits", [6, 8, 12])
def test_an_interpolant_is_solved_for_beside_rounded_weights(digits):
    keys = in_decimals(bundled("rk4"), digits) | {"b_dense": ["?"] * 4, "dense_order": 3}
    assert bs.check_order(bs.solve(bs.make_method(**keys)).methods[0])


def test_a_file_in_another_folder_keeps_its_members(cli):
    cli.file(bundled("implicit_midpoint"), "given/base.yaml")
    cli.file(bundled("euler"), "made/base.yaml")
    steps = [{"method": "base.yaml", "step": step} for step in ("a", "?", "a")]
    cli(f"solve {cli.file({'order': 4, 'parameters': ['a'], 'steps': steps}, 'given/jump.yaml')} -o made/jump.yaml")
    assert cli.order("made/jump.yaml")["order"] == 4
    assert yaml.safe_load(Path("made/jump.yaml").read_text())["steps"][0]["method"] == "../given/base.yaml"


def radau_with(b3):
    """Radau IIA of order 5, to 15 places."""
    r = 6**0.5
    A = [
        [(88 - 7 * r) / 360, (296 - 169 * r) / 1800, (-2 + 3 * r) / 225],
        [(296 + 169 * r) / 1800, (88 + 7 * r) / 360, (-2 - 3 * r) / 225],
        [(16 - r) / 36, (16 + r) / 36, 1 / 9],
    ]
    texts = [[f"{x:.15f}" for x in row] for row in A]
    return bs.make_method(A=texts, b=[*texts[2][:2], b3], order=5)


def test_a_number_that_is_shorter_than_its_twin_is_refined():
    assert values(keys_of(bs.refine(radau_with("0.1111111111")))["b"])[2] == sympy.Rational(1, 9)


@pytest.mark.parametrize("b3", ["0.111111111151111", "0.111111111114111"])
def test_a_typo_in_one_of_two_equal_numbers_is_named(b3):
    found = bs.refine(radau_with(b3))
    assert not found and f"b[3], {b3} should be about 0.1111111111111" in " ".join(str(found).split())


@pytest.mark.parametrize(
    ("a12", "a21", "named"),
    [("-0.03867513", "0.53868013", "A[2,1]"), ("-0.038675134554813", "0.538675134594813", "A[1,2]")],
)
def test_a_typo_among_two_rounded_numbers_is_named(a12, a21, named):
    found = bs.refine(bs.make_method(A=[[0.25, a12], [a21, 0.25]], b=[0.5, 0.5], order=4))
    assert not found and named in str(found)


def test_the_bound_on_the_move_is_rounded_up():
    assert "more than 3.4e-09" in str(bs.refine(bs.make_method(A=[[], ["0.66666667"]], b=[0.25, 0.75], order=2)))
