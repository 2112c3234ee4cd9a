"""The order of real code: SciPy's, Boost's, and small steps with planted faults."""

import runpy
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy.integrate as solvers
from scipy.integrate._ivp import radau
from support.readers import needs

import bseries_cli as bs


def stepped(solver_class, f, t, y, h):
    solver = solver_class(
        f,
        t,
        y,
        t + h,
        first_step=(t + h) - t,
        rtol=1e9,
        atol=1e9,
        **({"jac": f.jacobian} if solver_class is solvers.Radau else {}),
    )
    solver.newton_tol = NEWTON["tolerance"]
    solver.step()
    return solver


NEWTON = {"tolerance": 1e-21}


@pytest.mark.parametrize(
    ("name", "order", "dense"), [("RK23", 3, 3), ("RK45", 5, 4), ("DOP853", 8, 7), ("Radau", 5, 3)]
)
def test_scipy(name, order, dense, monkeypatch):
    monkeypatch.setattr(radau, "NEWTON_MAXITER", 300)
    run = partial(stepped, getattr(solvers, name))
    method = bs.probe(
        lambda *a: run(*a).y, dense=lambda f, t, y, h, theta: run(f, t, y, h).dense_output()(t + theta * h)
    )
    check = bs.check_order(method, expect=order)
    assert check and (check.order, check.data["dense_order"]) == (order, dense), check


def test_a_newton_iteration_that_stops_early(monkeypatch):
    monkeypatch.setitem(NEWTON, "tolerance", 0.1)
    check = bs.check_order(bs.probe(lambda *a: stepped(solvers.Radau, *a).y), expect=5)
    assert not check and "iteration's tolerance" in check.report


def test_scipys_error_estimate():
    run = partial(stepped, solvers.RK45)
    method = bs.probe(lambda *a: run(*a).y, error=lambda *a: a[3] * run(*a).K.T @ solvers.RK45.E, embedded_order=4)
    assert bs.check_order(method).embedded_order == 4 and "-25360/2187" in method.to_yaml()


def rk4(f, t, y, h, a42=0.0, c3=0.5):
    k1 = f(t, y)
    k2 = f(t + h / 2, y + h / 2 * k1)
    k3 = f(t + c3 * h, y + h / 2 * k2)
    return y + h / 6 * (k1 + 2 * k2 + 2 * k3 + f(t + h, y + h * (k3 + a42 * k2)))


@pytest.mark.parametrize(("fault", "entry", "value"), [({"a42": 0.5}, "A[4,2]", "0"), ({"c3": 1.0}, "c[3]", "1/2")])
def test_the_wrong_coefficient_is_named(fault, entry, value):
    first = bs.check_order(bs.probe(partial(rk4, **fault)), expect=4).data["suggestions"][0]
    assert (first["entry"], first["value"]) == (entry, value)


def test_a_recovered_tableau_is_a_method_file(cli):
    cli.file(bs.probe(rk4, order=4).to_yaml())
    assert bs.load_method("m.yaml").series(6) == bs.load_method("rk4").series(6)


def implicit_midpoint(f, t, y, h):
    k = f(t, y)
    for _ in range(20):
        middle = (t + h / 2, y + h / 2 * k)
        k = k + np.linalg.solve(np.eye(len(y), dtype=y.dtype) - h / 2 * f.jacobian(*middle), f(*middle) - k)
    return y + h * k


def iterated(f, t, y, h, tolerance=1e-14):
    k = f(t, y)
    while np.abs((following := f(t + h / 2, y + h / 2 * k)) - k).max() > tolerance:
        k = following
    return y + h * following


def rosenbrock(f, t, y, h, time=1):
    return y + h * np.linalg.solve(
        np.eye(len(y)) - h / 2 * f.jacobian(t, y), f(t, y) + time * h / 2 * f.time_derivative(t, y)
    )


def extrapolated(f, t, y, h):
    return (4 * rosenbrock(f, t + h / 2, rosenbrock(f, t, y, h / 2), h / 2) - rosenbrock(f, t, y, h)) / 3


def strang(f, t, y, h):
    for part, start, share in (0, 0, 0.5), (1, 0, 1), (0, 0.5, 0.5):
        y = rk4(f.parts[part], t + start * h, y, share * h)
    return y


@pytest.mark.parametrize(
    ("step", "options", "order", "timed"),
    [
        (implicit_midpoint, {}, 2, None),
        (implicit_midpoint, {"dtype": np.float32}, 2, None),
        (rk4, {"dtype": np.float32}, 4, None),
        (lambda *a: stepped(solvers.RK45, *a).y.astype(np.float32), {}, 5, None),
        (iterated, {}, 2, None),
        (rosenbrock, {}, 2, None),
        (partial(rosenbrock, time=0), {}, 2, 1),
        (extrapolated, {}, 3, None),
        (strang, {"parts": 2}, 2, 2),
    ],
)
def test_other_steps(step, options, order, timed):
    data = bs.check_order(bs.probe(step, **options)).data
    assert (data["order"], data.get("nonautonomous_order")) == (order, timed)


def test_a_probed_method_is_a_method_like_any_other():
    method = bs.probe(implicit_midpoint)
    assert bs.modified_equation(method, 7) == bs.modified_equation(bs.load_method("implicit_midpoint"), 7)
    assert bs.analyze(method).properties["symplectic_order"] == 8


def with_memory():
    kept = {}

    def step(f, t, y, h):
        slope = f(t, y)
        before, kept["slope"] = kept.get("slope", slope), slope
        return y + h * (1.5 * slope - 0.5 * before)

    return step


@pytest.mark.parametrize(
    ("step", "seen"),
    [
        (lambda *a: np.maximum(rk4(*a), 0), "other sign"),
        (lambda f, *a: rk4(lambda t, y: np.clip(f(t, y), -10, 10), *a), "100 times"),
        (lambda f, t, y, h: solvers.solve_ivp(f, (t, t + h), y, "RK23").y[:, -1], "step size is"),
        (lambda f, t, y, h: solvers.solve_ivp(f, (t, t + h), y, rtol=1e-6, atol=1e-9).y[:, -1], "step size is"),
        (lambda f, t, y, h: rk4(f, 0, y, h), "ignores the time"),
        (lambda f, t, y, h: y + h * f(t, y) * (1 + h * np.trace(f.jacobian(t, y))), "y' = −y"),
        (partial(iterated, tolerance=1e-3), "stops early"),
        (with_memory(), "keeps state"),
        (lambda f, t, y, h: y * np.nan, "NaN"),
        (lambda f, t, y, h: None, "must return"),
    ],
)
def test_what_is_no_b_series_gets_no_order(step, seen):
    with pytest.raises(bs.BSeriesError, match=seen):
        bs.probe(step)


def printed(cli, step, order, form="{:.17g}", h=1.0):
    cli(f"probe --order {order} -o problem.py")
    names = runpy.run_path("problem.py")
    f = partial(names["bseries_probe_rhs"])
    f.jacobian, f.time_derivative = (lambda t, y, k=k: names["bseries_probe_jacobian"](t, y)[k] for k in (0, 1))
    return cli.file("\n".join(map(form.format, step(f, 0.0, np.zeros(names["BSERIES_PROBE_SIZE"]), h))), "result.txt")


def test_printed_results(cli):
    def result(*step, flags="", status=0, **options):
        return cli.json(f"probe {printed(cli, *step, **options)} {flags}", status)["results"][0]

    assert result(extrapolated, 4, flags="--expect 3")["order"] == 3
    assert result(rk4, 4, h=0.1, flags="--step 0.1 --expect 5", status=1)["order"] == 4
    assert result(lambda *a: rk4(*a).astype(np.float32), 5, "{:.9g}")["order"] == 4
    assert result(partial(rk4, c3=1), 4, flags="--expect 4", status=1)["nonautonomous_order"] == 1
    assert result(rk4, 2)["order_is_lower_bound"]
    for form in "{:g}", "{:f}", "{:.2f}":
        assert "too few" in cli.error(f"probe {printed(cli, rk4, 4, form)}")
    assert "no B-series" in cli.error(f"probe {printed(cli, lambda *a: np.maximum(rk4(*a), 0), 4)}")
    assert "has 6" in cli.error(f"probe {cli.file('1 0 0 -4 0')}")
    assert "entry 2" in cli.error(f"probe {cli.file('1 -nan 0 -4 0 0')}")


BOOST = """#include <cstdio>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include "problem.h"
using namespace boost::numeric;
int main(int count, char **) {
    typedef ublas::vector<double> State;
    State y(BSERIES_PROBE_SIZE, 0.0);
    auto f = [](const State &y, State &dy, double t) { bseries_probe_rhs(t, &y[0], &dy[0]); };
    auto J = [](const State &y, ublas::matrix<double> &J, double t, State &dt) {
        bseries_probe_jacobian(t, &y[0], &J(0, 0), &dt[0]);
    };
    STEP;
    for (double value : y) printf("%.17g\\n", value);
}"""
FORTRAN = """program main
  use bseries_probe
  double precision, dimension(bseries_probe_size) :: y = 0, k1, k2, k3
  call bseries_probe_rhs(0d0, y, k1)
  call bseries_probe_rhs(0.5d0, y + k1/2, k2)
  call bseries_probe_rhs(1d0, y - k1 + 2*k2, k3)
  print *, y + (k1 + 4*k2 + k3)/6
end program"""


def judged(cli, *compiler):
    subprocess.run([*compiler, "-o", "solver"], check=True)
    return cli.json("probe -", stdin=subprocess.check_output(["./solver"]))["results"][0]


@needs("g++", Path("/usr/include/boost/numeric"))
@pytest.mark.parametrize(
    ("step", "order"),
    [
        ("odeint::runge_kutta_fehlberg78<State>().do_step(f, y, 0.0, 1.0)", 8),
        ("odeint::rosenbrock4<double>().do_step(std::make_pair(f, J), y, 0.0, 1.0)", 4),
    ],
)
def test_boost_odeint(cli, step, order):
    cli(f"probe --order {order} -o problem.h")
    assert judged(cli, "g++", "-w", "-DNDEBUG", cli.file(BOOST.replace("STEP", step), "main.cpp"))["order"] == order


@needs("gfortran")
def test_a_fortran_step(cli):
    cli("probe --order 4 -o problem.f90")
    assert (
        judged(cli, "gfortran", "-std=f2008", "-Wall", "-Werror", "problem.f90", cli.file(FORTRAN, "main.f90"))["order"]
        == 3
    )
