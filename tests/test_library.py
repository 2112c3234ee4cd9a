import inspect
from fractions import Fraction
from math import prod
from pathlib import Path

import numpy as np
import pytest
import sympy

import bseries_cli as bs

HALF, ALPHA = Fraction(1, 2), sympy.Symbol("alpha")


def test_the_released_surface():
    """Names and arguments may be added here, and never changed or removed."""
    arguments = {
        name: " ".join(inspect.signature(value).parameters)
        for name in bs.__all__
        if inspect.isfunction(value := getattr(bs, name))
    }
    released = {
        "adjoint": "method order",
        "check_order": "method expect tolerance",
        "compose": "methods steps order",
        "inverse": "method order",
        "load_method": "source parameters",
        "make_method": "keys",
        "modified_equation": "method order",
        "modifying_integrator": "method order",
        "series_from_rule": "rule order empty colors",
        "substitute": "field method order",
    }
    assert all(f"{arguments[name]} ".startswith(f"{old} ") for name, old in released.items())
    assert {"BSeriesError", "Method", "OrderCheck", "Series", "Tree"} < set(bs.__all__)
    assert all(getattr(bs, name).__doc__ for name in bs.__all__)


@pytest.mark.parametrize(
    ("A", "b"),
    [
        ([[], [HALF]], [0, 1]),
        (((0, 0), ("1/2", 0)), (0, 1)),
        (np.array([[0, 0], [0.5, 0]]), np.array([0.0, 1.0])),
        (np.array([[0, 0], [0.5, 0]], dtype=np.float32), np.array([0, 1])),
        (np.array([[0, 0], [HALF, 0]], dtype=object), [np.int64(0), np.float64(1)]),
        (sympy.Matrix([[0, 0], [sympy.S.Half, 0]]), sympy.Matrix([0, 1])),
    ],
)
def test_arrays_of_any_type(A, b):
    assert bs.make_method(A=A, b=b).series(5) == bs.load_method("midpoint").series(5)


def test_sympy_symbols_are_parameters():
    family = bs.make_method(A=[[], [1 / (2 * ALPHA)]], b=[1 - ALPHA, ALPHA])
    assert family.series(3)[1, 2, 2] == 1 / (4 * ALPHA)
    assert bs.load_method("rk22", {"alpha": sympy.sqrt(2)}).series(3)[1, 2, 2] == sympy.sqrt(2) / 8


def test_a_symbol_comes_back_with_its_assumptions():
    a, s = sympy.symbols("α s", positive=True)
    method = bs.make_method(A=np.array([[a]]), b=[1])
    assert bs.modified_equation(method, 2)[1, 2].expand() == a - HALF
    assert (bs.compose(method, method, steps=[s, 0], order=2) / a + method.series(2))[1, 2] == s**2 + a
    assert bs.load_method("rk22", {"alpha": s}).series(3)[1, 2, 2] == 1 / (4 * s)
    assert bs.series_from_rule(lambda tree, known: s, 1)[1,] == s


def test_a_solvers_floats_are_checked_and_diagnosed():
    A, b = np.diag([0.5, 0.5, 1], -1), np.array([1, 2, 2, 1]) / 6
    check = bs.check_order(bs.make_method(A=A, b=b), expect=4)
    assert check and (check.order, check.exact, check.embedded_order) == (4, False, None)
    assert not bs.check_order(bs.make_method(A=A, b=b), 4, tolerance=0)
    A[2, 1] = 0.25
    check = bs.check_order(bs.make_method(A=A, b=b), expect=4)
    assert not check and check.data["suggestions"][0]["entry"] == "A[3,2]"
    assert "A[3,2] should be" in repr(check)


def test_avf_from_the_papers_rule():
    avf = bs.series_from_rule(lambda t, u: Fraction(prod(u[c] for c in t.children), len(t.children) + 1), 6)
    assert avf == bs.load_method("avf").series(6)
    assert bs.check_order(avf).order == 2
    assert bs.modified_equation(avf)[1, 2, 3] == sympy.Rational(1, 12)


def test_sums_differences_and_multiples():
    half_steps = bs.compose(*[bs.load_method("euler")] * 2, order=5)
    richardson = 2 * half_steps - bs.load_method("euler").series(5)
    assert richardson == bs.load_method("midpoint").series(5)
    assert (richardson * ALPHA / 3 + -richardson).empty.expand() == ALPHA / 3 - 1
    assert np.float64(0.5) * richardson == richardson / 2 != richardson


def test_a_series_never_gives_zeros_beyond_its_truncation():
    series = bs.load_method("rk4").series(3)
    for beyond in lambda: series[1, 2, 2, 2], lambda: bs.modified_equation(series, 4):
        with pytest.raises(bs.BSeriesError, match="through order 3 only"):
            beyond()
    assert (series + bs.load_method("rk4").series(5)).truncation == 3


def test_trees_and_colours():
    series = bs.load_method("stormer_verlet").series(3)
    assert series.coefficient([1, 2, 2], [2, 1, 1]) == HALF
    assert series.coefficient([1, 2, 2], [1, 1, 2]) == series.coefficient([1, 2, 2], [1, 2, 1])
    tree = next(tree for tree in series if (tree.levels, tree.colors) == ((1, 2, 2), (2, 1, 1)))
    assert (tree.order, tree.symmetry, tree.density, [c.colors for c in tree.children]) == (3, 2, 3, [(1,), (1,)])


def test_a_series_shows_as_mathematics_and_as_json(tmp_path):
    series = bs.modified_equation(bs.load_method("midpoint"), 3)
    assert r"\frac{1}{24}\,h^{2}\,f''(f, f)" in series._repr_latex_()
    assert "- 1/6   f'f'f" in str(series)
    (tmp_path / "field.json").write_text(series.to_json())
    assert bs.load_method(tmp_path / "field.json").series(3) == series


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: bs.load_method(Path("rk4")),
        lambda: bs.load_method("rk22", {"beta": 1}),
        lambda: bs.make_method(A=[[float("nan")]], b=[1]),
        lambda: bs.make_method(A=[[float("inf")]], b=[1]),
        lambda: bs.make_ode(variables=["y"], rhs=[sympy.I]),
        lambda: bs.make_method(A=[[0]], b=[1, 0, 0]),
        lambda: bs.make_method(A=[[0]], weights=[1]),
        lambda: bs.load_method("rk4").series(0),
        lambda: bs.load_method("rk4").series(40),
        lambda: bs.modified_equation(bs.load_method("rk4")),
        lambda: bs.load_method("strang").series(2)[1, 2],
        lambda: bs.load_method("rk4").series(2) / 0,
        lambda: bs.series_from_rule(lambda tree, known: None, 2),
        lambda: bs.series_from_rule(lambda tree, known: float("nan"), 2),
        lambda: bs.load_method("rk4").series(2) * float("inf"),
        lambda: bs.load_method("rk22", {"alpha": None}),
    ],
)
def test_mistakes_raise_the_one_error(mistake):
    with pytest.raises(bs.BSeriesError):
        mistake()
