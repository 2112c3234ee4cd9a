import numpy as np
import pytest
import sympy
from reference.adaptive import PROBLEMS, adaptive_run
from relations.draws import in_decimals
from support.reading import bundled

import bseries_cli as bs

HEUN = {"order": 2, "A": [[], [1]], "b": ["1/2", "1/2"]}
# Nyström's method of order 5 (1925). Each row of order 4 on its stages has its stability function.
NYSTROM = {
    "order": 5,
    "A": [
        [],
        ["1/3"],
        ["4/25", "6/25"],
        ["1/4", "-3", "15/4"],
        ["2/27", "10/9", "-50/81", "8/81"],
        ["2/25", "12/25", "2/15", "8/75", "0"],
    ],
    "b": ["23/192", "0", "125/192", "0", "-27/64", "125/192"],
}


def numbers(texts):
    return [sympy.sympify(str(text).replace("^", "**")) for text in texts]


def quadrature_error(pair):
    size = len(pair["b"])
    A = np.array([numbers(row) + [0] * (size - len(row)) for row in pair["A"]], float)
    b, embedded = (np.array(numbers(pair[key]), float) for key in ("b", "b_embedded"))
    return adaptive_run(A, b, embedded, int(pair["order"]), PROBLEMS["quadrature"], 1e-6).error


@pytest.mark.parametrize("arguments", ["ssp43", "ssp33 --end-slope", "kutta3 --end-slope"])
def test_the_estimate_sees_a_quadrature(cli, arguments):
    solution = cli.json(f"extend {arguments} --embedded")["solutions"][0]
    assert quadrature_error(solution["method"]) < 1e-5
    assert solution["check"]["warnings"] == []


def test_extend_and_order_both_name_a_blind_spot_that_the_stages_force(cli):
    """On the nodes 0, 1/2 and 1, each rule of order 3 is Simpson's."""
    report = " ".join(cli("extend rk4 --end-slope --embedded -o pair.yaml").stdout.split())
    assert "The stages force a blind spot" in report
    assert "Warning: The error estimate is 0 on every problem y' = g(t)" in report
    assert [warning["kind"] for warning in cli.order("pair.yaml")["warnings"]] == ["blind_quadrature_estimate"]


@pytest.mark.parametrize("digits", [None, "double", 8])
def test_no_row_is_given_if_each_is_blind_on_linear_problems(cli, digits):
    report = cli.json(f"extend {cli.file(in_decimals(NYSTROM, digits) if digits else NYSTROM)} --embedded", 1)
    assert "0 on linear problems" in report["notes"][0]


@pytest.mark.parametrize(("name", "helps"), [("implicit_midpoint", True), ("rk4", True), ("butcher6", False)])
def test_the_end_slope_is_advised_only_if_it_helps(name, helps):
    method = bs.load_method(name)
    assert ("end slope" in str(bs.extend(method, embedded=True))) == helps
    assert bool(bs.extend(method, embedded=True, end_slope=True)) == helps


def test_a_claim_that_the_end_slope_makes_false_is_left_out(cli):
    file = cli.file(HEUN | {"properties": {"first_same_as_last": False}})
    assert "left out" in cli.json(f"extend {file} --end-slope --dense -o made.yaml")["notes"][0]
    assert cli.order("made.yaml")["dense_order"] == 2


def test_the_end_slope_keeps_the_order_on_daes(cli):
    radau = {"order": 3, "orders": {"dae": 2}, "A": [["1/4", "-1/4"], ["1/4", "5/12"]], "b": ["1/4", "3/4"]}
    cli(f"extend {cli.file(radau)} --end-slope --dense -o made.yaml")
    assert cli.order("made.yaml")["failed_claims"] == []


@pytest.mark.parametrize(("name", "is_smooth"), [("radau_iia3", False), ("dormand_prince", True)])
def test_a_continuous_derivative_is_promised_only_where_it_is_there(cli, name, is_smooth):
    report = cli.json(f"extend {name} --dense")
    slopes = [weight.diff("theta") for weight in numbers(report["solutions"][0]["method"]["b_dense"])]
    others = [0] * (len(slopes) - 1)
    ends = [[slope.subs("theta", theta) for slope in slopes] for theta in (0, 1)]
    assert (ends == [[1, *others], [*others, 1]]) == is_smooth
    assert ("is continuous" in report["notes"][0]) == is_smooth


def test_a_taken_name_theta_is_named(cli):
    file = cli.file({"parameters": ["theta"], "A": [["theta"]], "b": [1]})
    assert "'theta', so no parameter" in cli.error(f"extend {file} --set theta=1/2 --dense")


def test_a_claimed_order_of_zero_is_no_crash(cli):
    assert cli.json(f"extend {cli.file(HEUN | {'order': 0})} --dense")["solutions"][0]["check"]["dense_order"] == 2
    low_storage = {"order": 0, "form": "2N", "A": [0, -1], "B": [1, "1/2"]}
    assert "weights b" in cli.error(f"extend {cli.file(low_storage)} --dense")


def test_the_library_names_its_own_arguments():
    with pytest.raises(bs.BSeriesError, match="embedded=True"):
        bs.extend(bs.load_method("rk4"))


def test_a_table_with_too_few_digits_is_not_called_wrong():
    found = bs.extend(bs.make_method(**in_decimals(bundled("dormand_prince"), 4)), dense=True)
    assert not found and "Refine it first" in " ".join(str(found).split())


def blind_kinds(report):
    return {warning["kind"] for warning in report["warnings"]} & {"blind_error_estimate", "blind_quadrature_estimate"}


@pytest.mark.parametrize(
    ("name", "is_blind"), [("commutator_free4", True), ("magnus_cf4", True), ("crouch_grossman3", False)]
)
@pytest.mark.parametrize("digits", [None, 10])
def test_a_lie_group_estimate_that_is_blind_is_said_to_be(cli, name, is_blind, digits):
    """A rule of order 3 on three nodes or fewer is unique, so the first two have no other sums than b's."""
    keys = in_decimals(bundled(name), digits) if digits else bundled(name)
    report = cli.json(f"extend {cli.file(keys)} --embedded -o made.yaml")
    assert any("force a blind spot" in note for note in report["notes"]) == is_blind
    assert ("blind_quadrature_estimate" in blind_kinds(cli.order("made.yaml"))) == is_blind


def test_a_magnus_estimate_uses_a_spare_node(cli):
    """The midpoint rule, beside a node that it does not use."""
    keys = {"kind": "commutator-free", "problem": "linear-varying", "order": 2, "c": [0, "1/2"], "b": [[0, 1]]}
    solution = cli.json(f"extend {cli.file(keys)} --embedded")["solutions"][0]
    assert numbers(solution["method"]["b_embedded"][0])[0] != 0 and not blind_kinds(solution["check"])


def test_a_form_without_weights_is_named(cli):
    keys = {"kind": "commutator-free", "form": "2N", "order": 2, "A": [0, -1], "B": [1, "1/2"]}
    assert "the form of this file has none" in cli.error(f"extend {cli.file(keys)} --embedded")


def phi(k, z):
    return sympy.exp(z) if k == 0 else (phi(k - 1, z) - 1 / sympy.factorial(k - 1)) / z


def embedded_functions(cli, name, z):
    keys = cli.json(f"extend {name} --embedded")["solutions"][0]["method"]
    return keys, [sympy.sympify(text, {"phi": phi, "z": z}) for text in keys["b_embedded"]]


@pytest.mark.parametrize("name", ["etd2rk", "etd4rk", "krogstad", "hochbruck_ostermann4"])
def test_an_exponential_row_keeps_the_stiff_quadrature_conditions(cli, name):
    """But for one. With a condition for each node, the two rows would agree on y' = Ly + g(t)."""
    z = sympy.Integer(-7)
    keys, weights = embedded_functions(cli, name, z)
    nodes = numbers(keys["c"])
    for k in range(int(keys["embedded_order"])):
        found = sum(weight * c**k for weight, c in zip(weights, nodes, strict=True))
        assert (sympy.expand(found - sympy.factorial(k) * phi(k + 1, z)) == 0) == (k + 1 < len(set(nodes)))


@pytest.mark.parametrize("name", ["exprb32", "exprb42"])
def test_an_exponential_rosenbrock_row_is_exact_on_linear_problems(cli, name):
    z = sympy.Integer(-7)
    assert sympy.expand(embedded_functions(cli, name, z)[1][0] - phi(1, z)) == 0


@pytest.mark.parametrize("places", [4, 5, 6])
def test_a_table_of_few_digits_gets_a_row(places):
    heun = bs.make_method(A=[[], [f"{1 / 3:.{places}f}"], [0, f"{2 / 3:.{places}f}"]], b=[0.25, 0, 0.75], order=3)
    assert bs.check_order(bs.extend(heun, embedded=True).methods[0]).embedded_order == 2


@pytest.mark.parametrize(("term", "problems"), [("0", "y' = L y + g(t), whatever"), ("z*phi(2, z)", "y' = g(t):")])
def test_order_tells_whether_an_exponential_estimate_sees_a_forced_linear_problem(cli, term, problems):
    """Stages 2 and 3 share a node, so weight that moves between them is not seen. A second difference is."""
    keys = bundled("etd4rk")
    moves = [term, f"1/10 - {term}", f"-1/10 - {term}", term]
    keys["b_embedded"] = [f"{weight} + {move}" for weight, move in zip(keys["b"], moves, strict=True)]
    (warning,) = cli.order(cli.file(keys))["warnings"]
    assert problems in warning["message"]


def test_a_part_whose_stages_are_all_equal_is_said_to_be_blind(cli):
    lobatto = {"A": [["1/2"], ["1/2", 0]], "b": ["1/2", "1/2"], "c": [0, 1]}
    file = cli.file({"order": 2, "parts": [{"A": HEUN["A"], "b": HEUN["b"]}, lobatto]})
    assert "linear problems in part 2 alone" in cli.json(f"extend {file} --embedded -o made.yaml")["notes"][1]
    (warning,) = cli.order("made.yaml")["warnings"]
    assert warning["kind"] == "blind_error_estimate" and "only part 2:" in warning["message"]


def test_an_unbounded_multirate_estimate_is_said_to_be(cli):
    """The trapezoidal rule. Its slopes 1, 1 + z and R(z) have no combination that sums to 0 and is O(1/z)."""
    keys = {"kind": "multirate", "order": 2, "c": [0, 1, 1, 1], "Gamma": [[], [1], ["-1/2", 0, "1/2"], []]}
    assert any("not bounded at infinity" in note for note in cli.json(f"extend {cli.file(keys)} --embedded")["notes"])


@pytest.mark.parametrize("digits", [4, 5])
def test_the_rows_of_a_rounded_pair_have_equal_sums_beyond_its_last_digit(cli, digits):
    file = cli.file(in_decimals(bundled("ars443"), digits))
    for part in cli.json(f"extend {file} --embedded")["solutions"][0]["method"]["parts"]:
        assert abs(sum(numbers(part["b"])) - sum(numbers(part["b_embedded"]))) < 10.0 ** -(digits + 1)


def test_a_first_order_term_that_rounding_leaves_is_stated(cli):
    file = cli.file({"order": 3, "A": [[], ["1/2"], [-1, 2]], "b": ["0.166667", "0.666667", "0.166667"]})
    notes = cli.json(f"extend {file} --end-slope --embedded")["notes"]
    assert any("a term of about 1e-06 h y'" in note for note in notes)


def test_a_faulty_row_is_replaced_but_only_if_it_is_asked_for(cli):
    file = cli.file(HEUN | {"embedded_order": 1, "b_embedded": [1, "1/9"]})
    assert sum(numbers(cli.json(f"extend {file} --embedded")["solutions"][0]["method"]["b_embedded"])) == 1
    assert not cli.json(f"extend {file} --dense", 1)["solutions"]


def test_a_family_without_dense_output_is_named_as_the_cause(cli):
    assert "has no dense output" in cli.error("extend ars222 --dense")
