"""Whole loops, and codes for one class of problems. Each expected order is the published one."""

import runpy
import warnings
from functools import partial

import numpy as np
import pytest
from scipy.linalg import expm
from support.loops import adams, bdf, bs3, euler, looped, multistep, rk4

import bseries_cli as bs

LOOPS = {
    "rk4": (looped(rk4), 4, ""),
    "a clock that stands": (looped(rk4, 0), 0, "non-autonomous"),
    "a wrong stage time": (looped(partial(rk4, middle=lambda h: h)), 1, "non-autonomous"),
    "abs(h)": (looped(partial(rk4, middle=lambda h: abs(h) / 2)), 1, "h < 0"),
    "bs3": (bs3, 3, ""),
    "a stage that is never refreshed": (partial(bs3, reused=lambda k1, k3, fresh: k1), 0, ""),
    "the wrong stage reused": (partial(bs3, reused=lambda k1, k3, fresh: k3), 1, ""),
    "ab2 after rk4": (adams(2, rk4), 2, ""),
    "ab2 after euler": (adams(2, euler), 2, ""),
    "ab4 after euler": (adams(4, euler), 2, "start-up"),
    "ab6": (adams(6), 6, ""),
    "leapfrog": (multistep([-1, 0, 1], [0, 2], euler), 2, ""),
    "milne": (multistep([-1, 0, 1], [1 / 3, 4 / 3, 1 / 3]), 4, ""),
    "bdf5": (bdf(5), 5, ""),
    "bdf7": (bdf(7), 0, "unstable"),
    "dahlquist": (multistep([-5, 4, 1], [2, 4]), 0, "unstable"),
}


@pytest.mark.parametrize("name", LOOPS)
def test_a_loop(name):
    solve, order, words = LOOPS[name]
    check = bs.check_order(bs.probe_solver(solve, order + 1))
    assert not check and check.order == order and words in check.report and "iteration" not in check.report, check


def test_what_a_loop_is_not_asked():
    assert bs.check_order(bs.probe_solver(LOOPS["abs(h)"][0], 4, backward=False))
    assert bs.check_order(bs.probe_solver(looped(rk4, 0), 4, autonomous=True))


def test_round_off_gives_no_false_order():
    check = bs.check_order(bs.probe_solver(adams(8), backward=False, autonomous=True))
    assert check.order == 8 or (check.order < 8 and "at least" in check.report), check


W = 1 / (2 - 2 ** (1 / 3))


def kick_drift(f, t, q, p, h, shares=(W, 1 - 2 * W, W), velocity=None):
    for share in shares:
        p = p + share * h / 2 * f.force(t, q)
        q, t = q + share * h * (velocity or f.velocity)(p), t + share * h
        p = p + share * h / 2 * f.force(t, q)
    return q, p


@pytest.mark.parametrize("problem", ["separable", "second-order"])
def test_a_kick_drift_code(problem):
    assert bs.check_order(bs.probe(kick_drift, problem=problem)).order == 4
    assert bs.check_order(bs.probe_solver(looped(kick_drift), problem=problem)).order == 4


def test_a_wrong_drift_is_named():
    def ruth(f, t, q, p, h):
        for drift, kick in (7 / 24, 2 / 3), (3 / 5, -2 / 3), (-1 / 24, 1):
            q, t = q + drift * h * p, t + drift * h
            p = p + kick * h * f.force(t, q)
        return q, p

    check = bs.check_order(bs.probe(ruth, problem="second-order", order=3))
    assert check.data["suggestions"][0]["message"] == "steps[3].step should be 3/4, not 3/5."


def test_a_code_that_is_right_on_a_narrower_class_is_pointed_there():
    def verlet(f, t, y, h):
        for part, share in (1, 0.5), (0, 1), (1, 0.5):
            y = y + share * h * f.parts[part](t, y)
        return y

    assert "separable" in bs.check_order(bs.probe(verlet, parts=2, order=2, autonomous=True)).data["holds_on"]
    with pytest.raises(bs.BSeriesError, match='"linear-varying", this code has order 4'):
        bs.probe(partial(magnus, matrix=lambda f, t, y: f.jacobian(t, y)))


def magnus(f, t, y, h, matrix=lambda f, t, y: f.matrix(t), sign=1):
    first, second = (matrix(f, t + h * (1 / 2 + side * 3**0.5 / 6), y) for side in (-1, 1))
    return expm(h / 2 * (first + second) + sign * 3**0.5 / 12 * h * h * (second @ first - first @ second)) @ y


def test_a_magnus_method():
    orders = [bs.check_order(bs.probe(partial(magnus, sign=sign), problem="linear-varying")).order for sign in (1, -1)]
    assert orders == [4, 2] and bs.check_order(bs.probe_solver(looped(magnus), 4, "linear-varying"))


def etd4(f, t, y, h, sign=1):
    """Krogstad's, with the functions of hL by inversion."""

    def phis(z):
        found = [expm(z)]
        for k in 1, 1, 2:
            found.append(np.linalg.solve(z, found[-1] - np.eye(len(y)) / k))
        return found

    (e, p1, p2, p3), (half, h1, h2, _), g = phis(h * f.linear), phis(h / 2 * f.linear), f.nonlinear
    a = (half if sign > 0 else np.linalg.inv(half)) @ y + h / 2 * h1 @ (g1 := g(t, y))
    g2 = g(t + h / 2, a)
    g3 = g(t + h / 2, a + h * h2 @ (g2 - g1))
    g4 = g(t + h, e @ y + h * p1 @ g1 + 2 * h * p2 @ (g3 - g1))
    return e @ y + h * ((p1 - 3 * p2 + 4 * p3) @ g1 + (2 * p2 - 4 * p3) @ (g2 + g3) + (4 * p3 - p2) @ g4)


def etd2_diagonal(f, t, y, h):
    z = h * np.diag(f.linear)
    a = np.exp(z) * y + h * np.expm1(z) / z * f.nonlinear(t, y)
    return a + h * (np.expm1(z) - z) / z**2 * (f.nonlinear(t + h, a) - f.nonlinear(t, y))


def test_an_exponential_integrator():
    assert [bs.check_order(bs.probe(partial(etd4, sign=sign), problem="semilinear")).order for sign in (1, -1)] == [
        4,
        1,
    ]
    assert bs.check_order(bs.probe(etd2_diagonal, problem="semilinear", diagonal=True)).order == 2
    assert bs.check_order(bs.probe_solver(looped(etd2_diagonal), problem="semilinear", diagonal=True)).order == 2


def midpoint(f, t, y, h, tolerance):
    z = y
    while np.abs(change := y + h * f(t + h / 2, (y + z) / 2) - z).max() > tolerance:
        z = z + 0.7 * change
    return z


@pytest.mark.parametrize(("tolerance", "noise"), [(1e-9, 0), (1e-10, 0), (1e-6, 1e-6)])
def test_an_implicit_solve(tolerance, noise):
    step = partial(midpoint, tolerance=tolerance)
    assert bs.check_order(bs.probe(step, noise=noise)).order == 2
    assert bs.check_order(bs.probe_solver(looped(step), noise=tolerance)).order == 2


def test_complex_steps_on_a_real_problem():
    def step(f, t, y, h):
        for share in 0.5 + 3**0.5 / 6 * 1j, 0.5 - 3**0.5 / 6 * 1j:
            slope = f(t, y)
            y, t = y + share * h / 2 * (slope + f(t + share * h, y + share * h * slope)), t + share * h
        return y.real

    with warnings.catch_warnings(action="error"):
        assert bs.check_order(bs.probe(step)).order == 3


def test_the_order_warns_where_time_lowers_it(cli):
    method = bs.probe(lambda f, t, y, h: rk4(lambda _, y: f(t, y), t, y, h))
    with pytest.warns(UserWarning, match="on others it is 1"):
        assert bs.check_order(method).order == 4
    result = cli(f"order {cli.file(method.to_yaml())} --quiet")
    assert result.stdout == "4\n" and "warning:" in result.stderr
    assert "iteration" not in bs.check_order(method, 4).report


def test_an_estimate_from_the_wrong_stage():
    def kutta(f, t, y, h):
        k2 = f(t + h / 2, y + h / 2 * (k1 := f(t, y)))
        return y + h / 6 * (k1 + 4 * k2 + f(t + h, y - h * k1 + 2 * h * k2)), y + h * k1

    method = bs.probe(lambda *a: kutta(*a)[0], error=lambda *a: np.subtract(*kutta(*a)), order=3, embedded_order=2)
    assert "stages 1 and 2 are exchanged" in bs.check_order(method).data["suggestions"][0]["message"]


def through_text(cli, step, options, status=0):
    cli(f"probe --order 4 {options} -o problem.py")
    names = runpy.run_path("problem.py")
    f = partial(names["bseries_probe_rhs"])
    f.parts = [partial(names["bseries_probe_rhs_part"], k) for k in (1, 2)]
    f.force = names.get("bseries_probe_force")
    y = names["bseries_probe_initial"](np.zeros(names["BSERIES_PROBE_SIZE"]))
    numbers = " ".join(map("{:.17g}".format, step(f, names["BSERIES_PROBE_T0"], y, names["BSERIES_PROBE_H"])))
    return cli.json(f"probe - {options} --expect 4", status, numbers)["results"][0]


@pytest.mark.parametrize(
    "broken",
    [
        lambda f, t, y, h: rk4(f, 0, y, h),
        lambda f, t, y, h: rk4(f, t, y, h) - y,
        lambda f, t, y, h: y + rk4(f, t, 0 * y, h),
        lambda f, t, y, h: rk4(f, t, y, 1),
        lambda f, t, y, h: rk4(lambda *a: h * f(*a), t, y, h),
    ],
)
def test_the_shifted_text_sees_what_the_plain_one_cannot(cli, broken):
    assert "cannot show" in " ".join(through_text(cli, broken, "")["notes"])
    assert not through_text(cli, broken, "--shifted", status=1)["ok"]


@pytest.mark.parametrize("shift", ["", "--shifted"])
def test_parts_and_second_order_problems_in_text(cli, shift):
    def jump(f, t, y, h):
        return np.concatenate(kick_drift(f, t, *np.split(y, 2), h, velocity=lambda p: p))

    assert through_text(cli, rk4, shift)["order"] == through_text(cli, rk4, f"{shift} --parts 2")["order"] == 4
    assert through_text(cli, jump, f"{shift} --problem second-order")["order"] == 4
    lie = through_text(cli, lambda f, t, y, h: rk4(f.parts[1], t, rk4(f.parts[0], t, y, h), h), f"{shift} --parts 2", 1)
    assert lie["order"] == 1
