"""GARK, exponential Rosenbrock and Lie-group methods, and complex numbers, against their steps executed literally."""

import re

import numpy as np
import pytest
import sympy
import yaml
from scipy.linalg import expm
from support.random_methods import random_method
from support.reading import bundled

import bseries_cli as bs


def assert_same_series(keys, step, order=4, **options):
    measured, known = (
        one.series(order) for one in (bs.probe(step, truncation=order, **options), bs.make_method(**keys))
    )
    for tree in known:
        assert complex(measured[tree]) == pytest.approx(complex(known[tree]), rel=1e-7, abs=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_a_gark_step(seed):
    keys = random_method("gark", seed)
    A, b = [[np.array(block, float) for block in line] for line in keys["A"]], [np.array(x, float) for x in keys["b"]]

    def step(f, t, y, h):
        slopes = [np.zeros((len(x), len(y))) for x in b]
        for _ in range(12):
            stages = [y + h * sum(block @ k for block, k in zip(line, slopes, strict=True)) for line in A]
            slopes = [np.array([part(t, one) for one in own]) for part, own in zip(f.parts, stages, strict=True)]
        return y + h * sum(x @ k for x, k in zip(b, slopes, strict=True))

    assert_same_series(keys, step, 3, parts=2, autonomous=True)


@pytest.mark.parametrize("seed", range(2))
def test_an_exponential_rosenbrock_step(seed):
    keys, z = random_method("exponential-rosenbrock", seed), sympy.Symbol("z")
    rows = [
        [sympy.Poly(sympy.series(sympy.sympify(text), z, 0, 4).removeO(), z).all_coeffs() for text in line]
        for line in (*keys["A"][1:], keys["b"])
    ]

    def step(f, t, y, h):
        J, slopes = f.jacobian(t, y), [f(t, y)]
        for line in rows:
            stage = y.copy()
            for coefficients, slope in zip(line, slopes, strict=True):
                term = 0 * y
                for value in coefficients:
                    term = h * J @ term + float(value) * slope
                stage += h * term
            slopes.append(f(t, stage) - slopes[0] - J @ (stage - y))
        return stage

    assert_same_series(keys, step, autonomous=True)


def test_a_complex_step():
    keys = {"A": [[0, 0], [0.5 + 0.25j, 0]], "b": [sympy.I / 2, 1 - sympy.I / 2]}

    def step(f, t, y, h):
        return y + h * (0.5j * f(t, y) + (1 - 0.5j) * f(t, y + (0.5 + 0.25j) * h * f(t, y)))

    assert_same_series(keys, step, autonomous=True)


def lie_order(keys):
    """Of convergence, on y' = F(y) y with matrices that do not commute."""
    matrices = np.random.default_rng(0).uniform(-1, 1, (4, 3, 3))
    rows = [[[float(sympy.sympify(str(x))) for x in one] for one in line] for line in (*keys["A"], keys["b"])]

    def solution(steps):
        y = np.array([0.3, -0.2, 0.5])
        for _ in range(steps):
            fields = []
            for line in rows:
                stage = y
                for weights in line:
                    stage = expm(sum(w * F for w, F in zip(weights, fields, strict=False)) / steps) @ stage
                fields.append(matrices[3] + np.tensordot(np.sin(stage), matrices[:3], 1))
            y = stage
        return y

    coarse, middle, fine = map(solution, (40, 80, 160))
    return round(np.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine)))


@pytest.mark.parametrize("seed", range(3))
def test_a_lie_group_step(seed):
    template = {"kind": "commutator-free", "A": [[], [["?"]], [["?", "?"]]], "b": [["?"] * 3] * 2, "order": 3}
    made = yaml.safe_load(bs.solve(bs.make_method(**template), seed=seed, bound=2).methods[0].to_yaml())
    for keys in made, made | {"b": made["b"][::-1]}, random_method("commutator-free", seed):
        assert bs.check_order(bs.make_method(**keys), diagnose=False).order == lie_order(keys)


def test_reversed_exponentials_are_named():
    keys = bundled("commutator_free4")
    assert lie_order(keys) == 4
    check = bs.check_order(bs.make_method(**keys | {"b": keys["b"][::-1]}))
    assert (check.order, check.data["classical_order"]) == (2, 4) and "in b are in reverse order" in check.report


def test_the_numbers_of_independent_conditions():
    def counts(**options):
        orders = [one["order"] for one in bs.order_conditions(6, kind="commutator-free", **options).conditions]
        return list(map(orders.count, range(1, 7)))

    assert counts() == [1, 1, 3, 8, 25, 75] and counts(problem="linear-varying") == [1, 1, 2, 3, 6, 9]
    assert bs.trees(6, planar=True).counts == [1, 1, 2, 5, 14, 42] and len(set(bs.trees(6, planar=True))) == 65


@pytest.mark.parametrize("command", ["series", "modified", "analyze", "inverse", "extend --dense"])
def test_what_needs_a_b_series_says_why_there_is_none(cli, command):
    assert "Lie-group" in cli(f"{command} crouch_grossman3", status=2).stderr


def test_the_real_part_gains_an_order():
    data = bs.check_order(bs.load_method("complex_jump")).data
    assert (data["order"], data["real_part_order"], data["exact"]) == (3, 4, True)


@pytest.mark.parametrize(
    "text", ["0.5j", "1i/2", "1im/2", "I/2", "i/2", "sqrt(-1/4)", "exp(I*pi/2)/2", 0.5j, sympy.I / 2]
)
def test_spellings_of_a_complex_number(text):
    assert complex(bs.make_method(A=[[0]], b=[text]).series(1)[1,]) == 0.5j


@pytest.mark.parametrize("text", ["2/37j", "2j^2", "log(I)", "j"])
def test_what_is_ambiguous_or_unknown(text):
    with pytest.raises(bs.BSeriesError, match=re.escape("b[1]")):
        bs.make_method(A=[[0]], b=[text])


def test_a_declared_name_wins_and_odd_roots_stay_real():
    assert bs.make_method(A=[[0]], b=["I + (-8)^(1/3)"], let={"I": 3}).series(1)[1,] == 1


def test_an_exponential_method_with_the_exact_jacobian():
    keys = {"c": [0, 1], "A": [[], ["phi(1, z)"]], "b": ["phi(1, z) - 2*phi(3, z)", "2*phi(3, z)"]}
    data = bs.check_order(bs.make_method(kind="exponential", **keys)).data
    assert (data["order"], data["order_with_the_exact_jacobian"]) == (1, 3)


@pytest.mark.parametrize(
    ("roots", "is_stable"), [("I", True), ("I, I", False), ("11*I/10", False), ("I/2, I/2, (3 + 4*I)/5", True)]
)
def test_the_root_condition_with_complex_coefficients(cli, roots, is_stable):
    w = sympy.Symbol("w")
    rho = sympy.Poly((w - 1) * sympy.prod(w - root for root in sympy.sympify(f"[{roots}]")), w)
    alpha = list(map(str, rho.all_coeffs()[::-1]))
    keys = {"alpha": alpha, "beta": [str(rho.diff().eval(1)), *[0] * rho.degree()], "order": 1}
    assert cli.order(cli.file(keys), status=int(not is_stable))["zero_stable"] == is_stable


def test_a_complex_slip_beside_named_constants(cli):
    keys = bundled("gill")
    keys["b"][1] += " + sqrt(-3)/7"
    assert cli.order(cli.file(keys), status=1)["suggestions"][0]["entry"] == "b[2]"
