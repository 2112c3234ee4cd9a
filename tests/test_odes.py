"""Formulas on an ODE: the two routes against each other, against SymPy, and against numerical flows."""

from pathlib import Path

import mpmath
import pytest
import sympy
from support.random_methods import random_method
from support.reading import are_equal, formulas

ODES = {
    "polynomial": {"parameters": ["k"], "parts": [["k*x*y", "-y"], ["y^2", "x + 1"]]},
    "rational": {"parts": [["y/(1 + x^2)", "0"], ["1/y", "x/(x + y)"]]},
    "roots": {"parts": [["sqrt(x + y^2)", "sqrt(2)*x"], ["0", "y^(2/3)"]]},
    "exponential": {"parts": [["exp(-y)", "log(x)"], ["exp(2*y)", "0"]]},
    "trigonometric": {"parts": [["tan(y)", "0"], ["cos(2*y)", "-sin(x)"]]},
    "hyperbolic": {"parts": [["tanh(y)", "sinh(x)"], ["0", "atan(x)"]]},
    "powers": {"parameters": ["k"], "parts": [["y^k", "0"], ["0", "2^x"]]},
    "towers": {"parameters": ["k"], "parts": [["(y^k)^x", "0"], ["0", "sqrt(2^x)^k"]]},
    "timed": {"time": "t", "parts": [["t*y", "t^2"], ["cos(t)", "x*t"]]},
}
POINT = {"x": sympy.Rational(3, 5), "y": sympy.Rational(4, 7), "t": sympy.Rational(1, 3), "k": sympy.Rational(5, 2)}


def ode_file(cli, name):
    return cli.file({"variables": ["x", "y"], **ODES[name]}, "ode.yaml")


def values(report):
    return [[term.subs(POINT).n(40) for term in terms] for terms in formulas(report).values()]


def assert_close(found, wanted):
    pairs = [pair for rows in zip(found, wanted, strict=True) for pair in zip(*rows, strict=True)]
    assert all(abs(a - b) < 1e-30 for a, b in pairs) and any(abs(b) > 1e-6 for _, b in pairs)


@pytest.mark.parametrize("name", ODES)
def test_the_exact_flow_is_sympys_taylor_series(cli, name):
    x, y, t = sympy.symbols("x y t")
    f = [sum(map(sympy.sympify, column)) for column in zip(*ODES[name]["parts"], strict=True)]
    rows = [[x], [y]]
    for row in rows:
        for k in range(1, 5):
            row.append((row[-1].diff(x) * f[0] + row[-1].diff(y) * f[1] + row[-1].diff(t)) / k)
    wanted = [[term.subs(POINT).n(40) for term in row] for row in rows]
    assert_close(values(cli.json(f"series exact --ode {ode_file(cli, name)}")), wanted)


@pytest.mark.parametrize("name", ODES)
@pytest.mark.parametrize("method", ["sdirk3", "rk22", "ark"])
@pytest.mark.parametrize("command", ["series", "series --error", "modified"])
def test_the_two_routes_agree(cli, monkeypatch, command, method, name):
    method = cli.file(random_method("ark2", 1)) if method == "ark" else method
    reports = []
    for treeless in False, True:
        monkeypatch.setattr("bseries_cli.core.odes.formulas._prefers_treeless", lambda *_, choice=treeless: choice)
        reports.append(cli.json(f"{command} {method} --ode {ode_file(cli, name)}"))
    assert reports[0] == reports[1]


def step_of(keys, parts, h, state):
    """One step of an additive method, by fixed-point iteration. Each part has its own times."""
    tableaux, size = keys["parts"], len(keys["parts"][0]["b"])

    def advanced(rows, stages):
        return state + h * sum(
            (
                mpmath.mpf(1)
                * row[j]
                * f(*stages[j], 1 / mpmath.mpf(3) + h * one.get("c", list(map(sum, one["A"])))[j])
                for one, row, f in zip(tableaux, rows, parts, strict=True)
                for j in range(size)
            ),
            0 * state,
        )

    stages = [state] * size
    for _ in range(20):
        stages = [advanced([one["A"][i] for one in tableaux], stages) for i in range(size)]
    return advanced([one["b"] for one in tableaux], stages)


def flow_of(f, h, state):
    """Classical Runge-Kutta steps, so short that their error is far below the one that is measured."""
    dt = h / 50
    for t in (1 / mpmath.mpf(3) + k * dt for k in range(50)):
        k1 = f(*state, t)
        k2 = f(*(state + dt / 2 * k1), t + dt / 2)
        k3 = f(*(state + dt / 2 * k2), t + dt / 2)
        state = state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + f(*(state + dt * k3), t + dt))
    return state


def numerical(expressions):
    return sympy.lambdify(sympy.symbols("x y t"), sympy.Matrix(expressions).subs("k", 2), "mpmath")


def at_step(components, h):
    return numerical([sum(term * h**k for k, term in enumerate(row)) for row in formulas(components).values()])


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("name", ["polynomial", "roots", "trigonometric", "timed"])
@pytest.mark.parametrize("command", ["modified", "modifying"])
def test_a_step_and_a_flow_differ_at_the_next_power_of_h(cli, command, name, order):
    keys = random_method("ark2", 2)
    keys["parts"][1]["c"] = [1, -2]
    report = cli.json(f"{command} {cli.file(keys)} --ode {ode_file(cli, name)} --order {order}")
    parts, errors = list(map(numerical, ODES[name]["parts"])), []
    with mpmath.workdps(40):
        start = mpmath.matrix([0.6, 0.5])
        for h in sympy.Rational(1, 20000), sympy.Rational(1, 40000):
            size = mpmath.mpf(h.p) / h.q
            if command == "modified":
                step, f = step_of(keys, parts, size, start), at_step(report, h)
            else:
                step = step_of(keys, [at_step(part, h) for part in report["parts"]], size, start)
                f = numerical(sympy.Matrix(ODES[name]["parts"][0]) + sympy.Matrix(ODES[name]["parts"][1]))
            errors.append(mpmath.norm(step - flow_of(f, size, start)))
        assert float(mpmath.log(errors[0] / errors[1], 2)) == pytest.approx(order + 1, abs=0.05)


def test_the_parts_sum_to_the_components(cli):
    report = cli.json("modified symplectic_euler --ode kepler --order 3")
    first, second = map(formulas, report["parts"])
    for name, terms in formulas(report).items():
        assert are_equal(terms, [a + b for a, b in zip(first[name], second[name], strict=True)])


def test_terms_that_cancel_are_gone(cli):
    text = cli.text("modified midpoint --ode nonlinear_oscillator --order 4")
    assert "p' = -q/(p² + q²) + h² q/(12 (p² + q²)³) + O(h⁴)" in " ".join(text.split())
    circle = cli.file("variables: [x]\nrhs: [sin(x)^2 + cos(x)^2]")
    assert formulas(cli.json(f"modified euler --ode {circle}"))["x"] == [1, 0, 0, 0]


def test_at_is_exact_and_may_be_partial(cli):
    found = formulas(cli.json("modified euler --ode pendulum --order 2 --at q=pi/3"))
    assert are_equal(found["q"], ["p", "sqrt(3)/4"])


def test_at_takes_any_declared_parameter(cli):
    file = cli.file("variables: [y]\nparameters: [k]\nrhs: [y]")
    assert formulas(cli.json(f"series euler --ode {file} --order 1 --at y=3,k=2"))["y"] == [3, 3]


def test_a_rounded_method_leaves_no_noise_in_formulas(cli):
    file = cli.file("A: [[], [0.66666667]]\nb: [0.25, 0.75]")
    rounded, exact = (formulas(cli.json(f"modified {name} --ode van_der_pol"))["v"] for name in (file, "ralston2"))
    assert rounded[1] == 0
    for a, b in zip(rounded, exact, strict=True):
        assert a.expand().as_coefficients_dict().keys() == b.expand().as_coefficients_dict().keys()
        assert abs((a - b).subs({"x": 2, "v": 3, "mu": 5})) <= 1e-6 * abs(b.subs({"x": 2, "v": 3, "mu": 5}))


@pytest.mark.parametrize(
    "command", ["compose euler euler", "inverse euler", "adjoint euler", "substitute f.json euler"]
)
def test_every_law_takes_an_ode(cli, command):
    cli("modifying euler --order 3 -o f.json")
    decay = cli.file("variables: [y]\nrhs: [-y]")
    factor = {"compose": "(1 - h/2)**2", "inverse": "1/(1 - h)", "adjoint": "1/(1 + h)", "substitute": "exp(-h)"}
    wanted = sympy.series(sympy.sympify(factor[command.split()[0]]), n=4).removeO()
    found = formulas(cli.json(f"{command} --ode {decay} --order 3 --at y=1"))["y"]
    assert found == [wanted.coeff("h", k) for k in range(4)]


def test_an_ode_that_uses_h_needs_another_step_symbol(cli):
    file = cli.file("variables: [h]\nrhs: [-h]")
    assert "--step-symbol" in cli.error(f"modified euler --ode {file}")
    cli(f"modified euler --ode {file} --order 2 --step-symbol dt -o out.txt")
    assert "- dt h/2" in Path("out.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("treeless", [False, True])
def test_dense_output_on_an_ode(cli, monkeypatch, treeless):
    monkeypatch.setattr("bseries_cli.core.odes.formulas._prefers_treeless", lambda *_: treeless)
    file = cli.file("A: [[0]]\nb: [1]\nb_dense: [theta]")
    ode = ode_file(cli, "timed")
    # Euler's interpolant is Euler's step over theta·h.
    whole, dense = (formulas(cli.json(f"modified {file} --ode {ode} {flag}"))["y"] for flag in ("", "--dense"))
    assert are_equal(dense, [term * sympy.Symbol("theta") ** k for k, term in enumerate(whole)])
    error = formulas(cli.json(f"series {file} --ode {ode} --dense --error --order 2 --at x=0,y=1,t=0"))["x"]
    assert are_equal(error, [0, "-theta**2/2"])  # there x'' = y + t y' − sin(t) is 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("variables: [x, y]\nrhs: [x]", "rhs has 1 entries, but there are 2 variables"),
        ("variables: [x]\nrhs: [x]\nparts: [[x]]", "either `rhs` or `parts`"),
        ("variables: [x]\nrhs: [t*x]", "unknown name 't'"),
        ("variables: [x, x]\nrhs: [1, 1]", "declared twice"),
        ("variables: [alpha]\nrhs: [1]", "both a parameter of the method and a variable"),
        ("variables: [x]\nrhs: [1/(sin(x)^2 + cos(x)^2 - 1)]", "identically zero"),
    ],
)
def test_a_faulty_ode(cli, text, cause):
    assert cause in cli.error(f"modified rk22 --ode {cli.file(text)}")
