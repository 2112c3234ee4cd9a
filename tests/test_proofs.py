"""What `solve` calls proved, what it says that it assumed, and where it stops."""

import itertools
import json
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from flint import fmpq

import bseries_cli as bs
from bseries_cli.core import budget
from bseries_cli.core.making.dimension import dimension_at
from bseries_cli.core.making.groebner import groebner_basis
from bseries_cli.core.making.system import EquationSystem
from bseries_cli.core.making.template import Template
from bseries_cli.core.numbers.approximation import rational_near
from bseries_cli.core.numbers.closed_forms import has_spelling, in_closed_form
from bseries_cli.core.numbers.rational_functions import common_ring, variable
from bseries_cli.core.numbers.real_roots import real_roots

_ = "?"


def solved(cli, keys, options=""):
    """The report, after `order` has passed the file that was written."""
    report = cli.json(f"solve {cli.file(keys)} {options}")
    cli(f"solve m.yaml {options} -o solved.yaml")
    cli("order solved.yaml")
    return report


def unsolved(cli, keys, options="--seconds 0.3"):
    report = cli.json(f"solve {cli.file(keys)} {options}", 1)
    return report["status"], " ".join(report["notes"])


def number(text):
    return sympy.sympify(str(text), rational=True)


def test_long_fractions_are_rounded_numbers(cli):
    """Gauss's method, with 18817/10864 = √3 + 2e-9 improved to 708158977/408855776."""
    root = sympy.Rational(708158977, 408855776)
    report = solved(cli, {"order": 4, "A": [["1/4", (3 - 2 * root) / 12], [_, "1/4"]], "b": ["1/2", "1/2"]})
    assert not report["complete"]
    assert abs(number(report["solutions"][0]["method"]["A"][1][0]) - (3 + 2 * sympy.sqrt(3)) / 12) < 1e-15


def test_long_fractions_leave_the_proof_of_linear_equations(cli):
    report = solved(cli, {"order": 2, "A": [[], ["10001/20003"]], "b": [_, _]})
    assert report["complete"] and report["solutions"][0]["method"]["b"][1] == "20003/20002"


@pytest.mark.parametrize(
    ("member", "outer", "name"),
    [
        ({"parameters": ["t"], "A": [["t"]], "b": [1]}, {}, "t"),
        ({"parameters": ["t"], "A": [["t"]], "b": [1]}, {"parameters": ["t"]}, "t"),
        ({"A": [[_]], "b": [1]}, {}, "a11_of_member"),
    ],
)
def test_a_value_for_a_member_is_written_into_its_step(cli, member, outer, name):
    steps = [{"method": cli.file(member, "member.yaml"), "step": step} for step in ("1/3", "2/3")]
    report = solved(cli, {"order": 2, "steps": steps, **outer})
    assert [step["set"] for step in report["solutions"][0]["method"]["steps"]] == [{name: "1/2"}] * 2


def test_a_value_from_set_stays_with_the_member(cli):
    member = cli.file({"parameters": ["t"], "A": [["t"]], "b": [1]}, "member.yaml")
    report = solved(cli, {"order": 2, "steps": [{"method": member, "step": _}]}, "--set t=1/2")
    assert report["solutions"][0]["method"]["steps"][0]["set"] == {"t": "1/2"}


def test_any_stage_may_be_the_result(cli):
    keys = {"order": 1, "properties": {"stiffly_accurate": True}, "A": [[_], [2, 3]], "b": [_, 0]}
    assert solved(cli, keys)["solutions"][0]["method"]["A"][0] == ["1"]


def test_a_node_need_not_be_its_row_sum(cli):
    """The position tableau of Lobatto IIIB."""
    report = solved(cli, {"order": 2, "c": [0, 1], "A": [[_, 0], ["1/2", 0]], "b": ["1/2", "1/2"]})
    assert report["complete"] and report["solutions"][0]["method"]["A"][0][0] == "1/2"


def test_the_row_sums_are_a_stated_assumption(cli):
    report = solved(cli, {"order": 2, "c": [0, 1], "A": [[_, 0], [_, 0]], "b": ["1/2", "1/2"]})
    assert not report["complete"] and "assumed that each node" in report["notes"][0]


def test_a_cubic_is_solved_in_closed_form_where_exactness_is_claimed(cli):
    """The triple jump."""
    steps = [{"method": "implicit_midpoint", "step": step} for step in ("g", "1 - 2*g", "g")]
    report = solved(cli, {"order": 4, "parameters": ["g"], "properties": {"exact": True}, "steps": steps})
    (solution,) = report["solutions"]
    assert solution["exact"] and abs(number(solution["method"]["let"]["g"]) - 1 / (2 - sympy.cbrt(2))).n(30) < 1e-25


@pytest.mark.parametrize(
    ("polynomial", "can_be_spelled"),
    [([-1, 12, -36, 24], True), ([-1, 1, 0, 1], True), ([1, 0, -10, 0, 1], True), ([-1, 9, -18, 6], False)],
)
def test_closed_forms_are_the_roots(polynomial, can_be_spelled):
    expected = sympy.Poly(polynomial[::-1], sympy.Symbol("x")).real_roots()
    for root, wanted in zip(real_roots(list(map(fmpq, polynomial))), expected, strict=True):
        closed = in_closed_form(root.exact_value())
        assert has_spelling([closed]) == can_be_spelled
        assert float(rational_near(closed)) == pytest.approx(float(wanted), rel=1e-14)


def test_a_root_without_a_spelling_is_no_proof_against_exactness(cli):
    keys = {"order": 3, "parameters": ["g"], "A": [["g"], [_, "g"], [_, _, "g"]], "b": [_, _, "g"]}
    keys["properties"] = {"stiffly_accurate": True, "exact": True}
    assert unsolved(cli, keys)[0] == "not_found"


def test_roots_of_a_cubic_are_refuted_exactly(cli):
    """Of the three SDIRK methods of order 4, Crouzeix's with γ = 1.0686 is A-stable, and none is L-stable."""
    keys = {"order": 4, "parameters": ["g"], "A": [["g"], [_, "g"], [_, _, "g"]], "b": [_, _, _]}
    report = solved(cli, keys | {"properties": {"a_stable": True}})
    (solution,) = report["solutions"]
    assert report["complete"] and float(solution["method"]["let"]["g"]) == pytest.approx(1.06857902130163)
    status, notes = unsolved(cli, keys | {"properties": {"a_stable": True}}, "--bound 1")
    assert status == "impossible" and "a_stable" in notes and "the bound" in notes


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"kind": "exponential", "c": [0, 1], "A": [[], ["phi(1, z)"]], "b": ["phi(1, z) - phi(2, z)", _]}, "constant"),
        ({"kind": "exponential", "let": {"p": _}, "c": [0, 1], "A": [[], [1]], "b": ["p", "phi(2, z)"]}, "constant"),
        ({"A": [[], ["1 + I"]], "b": [_, _]}, "taken to be real"),
    ],
)
def test_what_an_unknown_cannot_stand_for_voids_the_proof(cli, keys, said):
    status, notes = unsolved(cli, keys | {"order": 2})
    assert status == "not_found" and said in notes


@pytest.mark.parametrize(("steps", "last", "order"), [(2, 0, 3), (3, _, 5), (4, _, 7)])
def test_dahlquists_barrier(cli, steps, last, order):
    keys = {"kind": "multistep", "alpha": [*[_] * steps, 1], "beta": [*[_] * steps, last]}
    status, notes = unsolved(cli, keys | {"order": order})
    assert status == "impossible" and "Dahlquist" in notes
    assert solved(cli, keys | {"order": order - 1})["status"] == "solved"


def test_a_conjugate_pole_is_no_pole(cli):
    report = solved(cli, {"order": 3, "A": [["1/2 - sqrt(3)/6"], [_, "1/2 - sqrt(3)/6"]], "b": [_, _]})
    assert report["complete"] and number(report["solutions"][0]["method"]["A"][1][0]) == sympy.sqrt(3) / 3


def test_a_decimal_limit_becomes_an_equation(cli):
    report = solved(cli, {"order": 1, "properties": {"r_infinity": 0.75}, "A": [[_]], "b": [_]})
    assert report["solutions"][0]["method"]["A"] == [["4"]] and not report["complete"]


def test_a_claim_may_hold_a_parameter(cli):
    keys = {"order": 1, "parameters": ["rho"], "properties": {"r_infinity": "rho"}, "A": [[_]], "b": [1]}
    assert sympy.simplify(number(solved(cli, keys)["solutions"][0]["method"]["A"][0][0]) - number("1/(1 - rho)")) == 0
    assert "depend on rho" in cli.error(f"order {cli.file(keys | {'A': [['1/(1 + rho)']]})}")


def test_a_symmetric_continuous_stage_method(cli):
    keys = {"kind": "csrk", "order": 2, "properties": {"symmetric": True}, "M": [[_, 0], [0, _]]}
    assert solved(cli, keys)["solutions"][0]["method"]["M"] == [["1", "0"], ["0", "0"]]


def test_the_dimension_counts_the_unknowns_that_were_held():
    found = bs.solve(stages=14, order=2)
    assert json.loads(found.to_json())["solutions"][0]["dimension"] == 14 * 15 - 2


@pytest.mark.parametrize(
    ("equations", "dimension"),
    [
        (lambda x, y, z: [x * x + y * y - 2], 2),
        (lambda x, y, z: [x - y, (x - y) * z, x * x - z], 1),
        (lambda x, y, z: [(x - 1) ** 2, y - z], 1),
        (lambda x, y, z: [(x - 1) ** 2 + (y - 1) ** 2, z - 1], 0),
    ],
)
def test_the_dimension_is_not_fooled_by_dependent_equations_or_double_roots(equations, dimension):
    template = Template(bs.make_method(A=[[], [_]], b=[_, _])._definition)
    system = EquationSystem(template, lambda method, values: equations(*values))
    assert dimension_at(system, np.ones(3)) == dimension


def test_a_double_root_is_found():
    found = bs.solve(stages=4, order=4, kind="splitting")
    steps = [float(step["step"]) for step in json.loads(found.to_json())["solutions"][0]["method"]["steps"]]
    assert min(steps) == pytest.approx(1 - 2 / (2 - 2 ** (1 / 3))) and 0 in steps
    assert "2S flows" in str(found)


def test_claims_that_only_choose_are_named(cli):
    keys = {"order": 2, "properties": {"real_stability_interval": 3}, "A": [[], [_]], "b": [_, _]}
    status, notes = unsolved(cli, keys)
    assert status == "not_found" and "not imposed" in notes and "real_stability_interval" in notes


def test_what_is_too_large_is_not_started():
    found = bs.solve(stages=40, order=12)
    assert found.status == "not_found" and "No search was started" in str(found)
    with pytest.raises(bs.BSeriesError, match="unknowns"):
        bs.solve(stages=40, order=8, kind="exponential")


@pytest.mark.parametrize("readings", [1, 10, 100, 300, 1000, 3000, 10000])
def test_an_interrupted_proof_is_no_proof(monkeypatch, readings):
    """The budget's clock runs out after so many readings. There are three families of three stages and order 3."""
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=itertools.count(0, 60 / readings).__next__))
    found = bs.solve(stages=3, order=3, explicit=True)
    assert found.status != "impossible" and (len(found.methods) == 3 or not found.complete)
    assert readings > 100 or not found.complete


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("ordering", "in_sympy"), [("lex", "lex"), ("degrevlex", "grevlex")])
def test_groebner_bases_agree_with_sympy(seed, ordering, in_sympy):
    def system(x, y, z):
        random, monomials = Random(seed), [x, y, z, x * y, y * z, x * x, z * z]
        return [sum((random.randint(1, 5) * one for one in random.sample(monomials, 3)), 1) for _ in range(3)]

    ours = system(*map(variable, "xyz"))
    ring, symbols = common_ring(ours), sympy.symbols("x y z")
    basis = groebner_basis(ring, [ring.split(one)[0] for one in ours], ordering)
    found = {sympy.Poly({k[1:]: number(c) for k, c in one.terms()}, *symbols).monic() for one in basis}
    expected = sympy.groebner(system(*symbols), *symbols[::-1], order=in_sympy).exprs
    assert found == {sympy.Poly(one, *symbols).monic() for one in expected}


def test_a_blank_among_doubles_whose_last_digits_are_wrong(cli):
    """`order` allows a miss of 1e-9, so `solve` does too."""
    keys = {"order": 3, "A": [[], ["0.5000000000031234"], [-1, _]], "b": ["0.1666666666671234", "2/3", "1/6"]}
    assert float(number(solved(cli, keys)["solutions"][0]["method"]["A"][2][1])) == pytest.approx(2, abs=1e-9)


@pytest.mark.parametrize(("kind", "stages"), [("multirate", 2), ("commutator-free", 1)])
def test_a_shape_that_the_user_did_not_choose_proves_nothing(kind, stages):
    """The implicit trapezoidal and midpoint rules have these stages, and order 2."""
    found = bs.solve(stages=stages, order=2, kind=kind)
    assert found.status == "not_found" and "taken to be" in str(found)


def test_polynomials_are_not_all_exponential_methods():
    found = bs.solve(stages=1, order=2, kind="exponential-rosenbrock")
    assert found and not found.complete and "polynomial in z" in str(found)
    assert bs.solve(stages=1, order=2, kind="exponential", explicit=True).status == "impossible"


def test_the_blanks_of_two_members_are_two_unknowns(cli):
    """Half steps of the weights (1/2, 1/2) and (3/2, −1/2) have order 2 if their nodes differ by 2."""
    first = cli.file({"A": [[], [_]], "b": ["1/2", "1/2"]}, "one/member.yaml")
    second = cli.file({"A": [[], [_]], "b": ["3/2", "-1/2"]}, "two/member.yaml")
    report = solved(cli, {"order": 2, "steps": [{"method": name, "step": "1/2"} for name in (first, second)]})
    assert report["complete"] and report["solutions"][0]["dimension"] == 1


def test_a_better_member_needs_fewer_conditions(cli):
    step = {"method": "douglas", "step": _, "set": {"theta": "0.500000000001"}}
    (found,) = solved(cli, {"order": 2, "steps": [step]})["solutions"][0]["method"]["steps"]
    assert float(found["step"]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("objective", "key", "best"),
    [("--minimize error", "principal_error_norm", 1 / 6), ("--maximize ssp", "ssp_coefficient", 1)],
)
def test_an_optimum_in_a_family_that_meets_its_claims_identically(cli, objective, key, best):
    """Ralston's method has the least error, and Heun's the greatest SSP coefficient."""
    (solution,) = cli.json(f"solve rk22 {objective}")["solutions"]
    assert float(number(solution[key])) == pytest.approx(best, rel=1e-6)


def test_a_single_solution_is_given_no_dimension_of_its_equations(cli):
    """Only the trapezoidal rule is left. Its explicit stage makes the equation for R(∞) hold for any rho."""
    keys = {"order": 2, "parameters": ["rho"], "A": [[_, 0], [_, _]], "b": ["1/2", "1/2"]}
    report = solved(cli, keys | {"properties": {"r_infinity": "rho", "stiffly_accurate": True}})
    assert not any(solution["dimension"] for solution in report["solutions"])


@pytest.mark.parametrize("function", [bs.solve, bs.refine, bs.check_order])
def test_a_name_is_no_method(function):
    with pytest.raises(TypeError, match="load_method"):
        function("rk4")


def test_a_pivot_that_may_vanish_voids_the_proof(cli):
    """Adams-Bashforth 2 as a general linear method, whose eigenvector is found by dividing by the unknown."""
    keys = {"kind": "general-linear", "solution": 1, "order": 2, "A": [[0, 0], [0, 0]], "U": [[1, 0], [0, 1]]}
    keys |= {"B": [["3/2", "-1/2"], [0, 0]], "V": [[1, _], [1, 0]]}
    assert cli.json(f"solve {cli.file(keys)} --seconds 0.5", None)["status"] != "impossible"


@pytest.mark.parametrize("claim", [{"r_infinity": "1/2"}, {"stage_order": 1}])
def test_a_claim_that_order_cannot_judge_is_refused(cli, claim):
    keys = {"kind": "multistep", "order": 1, "alpha": [0, -1, 1], "beta": [0, _, _], "properties": claim}
    assert "not supported" in cli.error(f"solve {cli.file(keys)} --seconds 0.5")


def test_a_proof_says_that_it_leaves_out_complex_roots(cli):
    """Two Euler steps of (1 ± i)/2 have order 2 on linear problems."""
    keys = {"orders": {"linear": 2}, "steps": [{"method": "euler", "step": _}] * 2}
    assert "no such method with real values" in cli.text(f"solve {cli.file(keys)}", 1)


@pytest.mark.parametrize(
    "keys",
    [
        {"order": 2, "alpha": [_, _, _], "beta": ["1/2", "1/2", 0]},  # the only root has no newest value
        {"order": 3, "times": [_, 0, 1], "alpha": [-5, 4, 1], "beta": [2, 4, 0]},  # equal steps, and the root −5
    ],
)
def test_roots_that_are_no_methods(cli, keys):
    assert unsolved(cli, keys)[0] == "impossible"
    assert unsolved(cli, keys | {"tolerance": 1e-12})[0] == "not_found"


def test_a_pair_may_be_symplectic_on_partitioned_problems_only(cli):
    """Störmer-Verlet."""
    first = {"A": [[0, 0], ["1/2", "1/2"]], "b": ["1/2", "1/2"]}
    parts = [first, first | {"A": [[_, _], [_, _]]}]
    (solution,) = solved(cli, {"order": 2, "properties": {"symplectic": True}, "parts": parts})["solutions"]
    assert solution["method"]["parts"][1]["A"] == [["1/2", "0"], ["1/2", "0"]]
    assert solution["dimension"] is None  # it is isolated only under the assumption


def test_no_solution_is_listed_twice(cli):
    keys = {"order": 2, "properties": {"r_infinity": -1}, "A": [[_], [_, _]], "b": ["1/2", "1/2"]}
    tables = [str(solution["method"]["A"]) for solution in solved(cli, keys)["solutions"]]
    assert len(set(tables)) == len(tables)
