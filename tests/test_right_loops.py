"""Right loops that are no B-series with constant weights, or that are hard to measure. None may fail."""

import math
from functools import partial

import numpy as np
import pytest
from scipy.integrate import DOP853, RK45
from support.loops import accurate, adams, bdf, euler, looped, multistep, rk4

import bseries_cli as bs


def explicit(A, b, c):
    def step(f, t, y, h):
        slopes = []
        for row, node in zip(A.tolist(), c.tolist(), strict=True):
            slopes.append(f(t + node * h, y + h * sum(a * k for a, k in zip(row, slopes, strict=False))))
        return y + h * sum(weight * k for weight, k in zip(b.tolist(), slopes, strict=True))

    return step


def cox_matthews(f, t, y, h):
    """ETDRK4 on y' = −y + g, with the formulas as printed, which cancel for small h."""

    def g(t, y):
        return f(t, y) + y

    z, half = -h, math.exp(-h / 2)
    a = half * y + (1 - half) * (g1 := g(t, y))
    b = half * y + (1 - half) * (g2 := g(t + h / 2, a))
    g3 = g(t + h / 2, b)
    g4 = g(t + h, half * a + (1 - half) * (2 * g3 - g1))
    e = math.exp(z)
    weights = -4 - z + e * (4 - 3 * z + z * z), 2 * (2 + z + e * (z - 2)), -4 - 3 * z - z * z + e * (4 - z)
    return e * y + h / z**3 * (weights[0] * g1 + weights[1] * (g2 + g3) + weights[2] * g4)


def fitted(f, t, y, h, frequency=1):
    return y + 2 * math.sin(frequency * h / 2) / frequency * f(t + h / 2, euler(f, t, y, h / 2))


def lawson(step, rate=1):
    def transformed(f, t, y, h):
        def g(s, v):
            return math.exp(rate * (s - t)) * f(s, math.exp(rate * (t - s)) * v) + rate * v

        return math.exp(-rate * h) * step(g, t, y, h)

    return transformed


def dpm_solver_2m(f, times, x):
    """DPM-Solver++(2M) on x' = (x − D)/σ, whose weights depend on σ and on the ratio of the steps."""
    earlier = None
    for sigma, following in zip(times[:-1].tolist(), times[1:].tolist(), strict=True):
        denoised = used = x - sigma * f(sigma, x)
        h = math.log(sigma / following)
        if earlier:
            used = denoised + h / (2 * earlier[0]) * (denoised - earlier[1])
        x, earlier = following / sigma * x - math.expm1(-h) * used, (h, denoised)
    return x


def filtered_leapfrog(nu, starter):
    """With the filter of Robert, Asselin and Williams, at α = 1/2."""

    def solve(f, t, y, h, n):
        old, now = y, starter(f, t, y, h)
        for k in range(1, n):
            new = old + 2 * h * f(t + k * h, now)
            change = nu / 4 * (old - 2 * now + new)
            old, now = now + change, new - change
        return now

    return solve


ADAMS4 = adams(4, rk4)
DORMAND_PRINCE = explicit(RK45.A, RK45.B, RK45.C)
TEN_DIGITS = explicit(*(np.round(array, 10) for array in (RK45.A, RK45.B, RK45.C)))
SINGLE = {"dtype": np.float32}
LOOPS = {
    "fitted": (looped(fitted), 2, {}),
    "Cox-Matthews": (looped(cox_matthews), 4, {}),
    "Lawson 5": (looped(lawson(DORMAND_PRINCE)), 5, {}),
    "Lawson 4, which overflows on long steps": (looped(lawson(rk4, 15)), 4, {}),
    "fitted to a high frequency": (looped(partial(fitted, frequency=13)), 2, {"autonomous": True}),
    "Lawson 4 in singles": (looped(lawson(rk4)), 4, SINGLE),
    "DPM-Solver++": (dpm_solver_2m, 2, {"steps": "unequal"}),
    "DPM-Solver++ in singles": (dpm_solver_2m, 2, {"steps": "unequal"} | SINGLE),
    "a weak filter": (filtered_leapfrog(0.01, euler), 2, {}),
    "a very weak filter": (filtered_leapfrog(0.0005, rk4), 2, {}),
    "a weak filter in singles": (filtered_leapfrog(0.01, euler), 2, SINGLE),
    "a root near 1": (multistep([0.98, -1.98, 1], [-0.99, 1.01], euler), 2, {}),
    "DOP853": (looped(explicit(DOP853.A, DOP853.B, DOP853.C)), 8, {}),
    "ten digits": (looped(TEN_DIGITS), 5, {}),
    "BDF3, 12 digits": (multistep([-0.181818181818, 0.818181818181, -1.636363636364, 1], [0, 0, 0, 6 / 11]), 3, {}),
    "AB3 with ten digits": (multistep([0, 0, -1, 1], [0.4166666667, -1.333333333, 1.916666667]), 3, {}),
    "Dormand-Prince in singles": (looped(DORMAND_PRINCE), 5, SINGLE),
    "AB5 after RK4 in singles": (adams(5, rk4), 5, SINGLE),
    "AB8": (adams(8), 8, {}),
    "AB11 after RK4, unstable on long steps": (adams(11, rk4), 5, {}),
    "a state that is cast": (looped(lambda f, t, y, h: euler(f, t, y.astype(np.float32), h) / np.float64(1)), 1, {}),
    "BDF6": (bdf(6), 6, {}),
    "at least four steps": (lambda f, t, y, h, n: ADAMS4(f, t, y, h, max(n, 4)), 4, {}),
}


@pytest.mark.parametrize("name", LOOPS)
def test_a_right_loop_has_its_order(name):
    solve, order, options = LOOPS[name]
    check = bs.check_order(bs.probe_solver(solve, order, **options))
    assert check and check.order == order, check
    assert "order_is_lower_bound" not in check.data or "dtype" in options, check
    if "dtype" not in options:
        assert ("no B-series" in check.report) == name.startswith(("fitted", "Cox", "Lawson", "DPM")), check
    assert "problem, with 8 to 2,100" in check.report
    assert ("With 2, 3 steps it raises an exception or gives a wrong" in check.report) == name.startswith("at least")


def test_a_small_fault_in_weights_that_depend_on_h():
    def faulty(f, t, y, h):
        return rk4(f, t, y, h, middle=lambda h: h * 0.5001)

    assert bs.check_order(bs.probe_solver(looped(lawson(faulty)))).order == 1


def interpolation_weights(nodes, moments):
    return np.linalg.solve(np.vander(nodes, increasing=True).T, moments).tolist()


def variable_adams(size, nodes=lambda times: times):
    def solve(f, times, y):
        slopes = []
        for k, h in enumerate(np.diff(times).tolist()):
            slopes.append(f(times[k], y))
            if k + 1 < size:
                y = accurate(f, times[k], y, h)
                continue
            earlier = nodes((times[k + 1 - size : k + 1] - times[k]) / h)
            weights = interpolation_weights(earlier, 1 / np.arange(1, size + 1))
            y = y + h * sum(w * slope for w, slope in zip(weights, slopes[-size:], strict=True))
        return y

    return solve


def variable_bdf(size):
    def solve(f, times, y):
        values = [y]
        for k, h in enumerate(np.diff(times).tolist()):
            if k + 1 < size:
                values.append(accurate(f, times[k], values[-1], h))
                continue
            *older, own = interpolation_weights((times[k + 1 - size : k + 2] - times[k + 1]) / h, np.eye(size + 1)[1])
            known, y = sum(w * value for w, value in zip(older, values[-size:], strict=True)), values[-1]
            for _ in range(size + 3):
                y = (h * f(times[k + 1], y) - known) / own
            values.append(y)
        return values[-1]

    return solve


@pytest.mark.parametrize(("solve", "order"), [(variable_adams(4), 4), (variable_bdf(6), 6)])
def test_weights_that_follow_the_steps(solve, order):
    check = bs.check_order(bs.probe_solver(solve, order, steps="unequal"))
    assert check and check.order == order and "equal steps the order" not in check.report, check


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_constant_weights_lose_order_on_unequal_steps(dtype):
    solve = variable_adams(3, nodes=lambda times: np.arange(-2.0, 1.0))
    for claimed in 1, 3:
        check = bs.check_order(bs.probe_solver(solve, claimed, steps="unequal", dtype=dtype))
        assert bool(check) == (claimed == 1) and check.order == 1, check
        assert "On equal steps the order is 3" in check.report, check


def test_errors_that_alternate_with_the_steps_add_up():
    def leapfrog(f, times, y):
        old, now = y, rk4(f, times[0], y, times[1] - times[0])
        for before, t, after in zip(times, times[1:], times[2:], strict=False):
            old, now = now, old + (after - before) * f(t, now)
        return now

    check = bs.check_order(bs.probe_solver(leapfrog, steps="unequal"))
    assert check.order == 1 and "On equal steps the order is 2" in check.report, check


def verlet(f, t, q, p, h):
    p = p + h / 2 * f.force(t, q)
    q = q + h * f.velocity(p)
    return q, p + h / 2 * f.force(t + h, q)


def strang(f, t, y, h):
    for part, start, share in (0, 0, 0.5), (1, 0, 1), (0, 0.5, 0.5):
        y = rk4(f.parts[part], t + start * h, y, share * h)
    return (y,)


def exponential_euler(f, t, y, h):
    rates = np.diag(f.linear)
    return (np.exp(h * rates) * y + np.expm1(h * rates) / rates * f.nonlinear(t, y),)


def cayley(f, t, y, h):
    half = h / 2 * f.matrix(t + h / 2)
    return (np.linalg.solve(np.eye(len(y)) - half, y + half @ y),)


@pytest.mark.parametrize(
    ("step", "order", "options"),
    [
        (verlet, 2, {"problem": "separable"}),
        (verlet, 2, {"problem": "second-order"}),
        (strang, 2, {"parts": 2}),
        (exponential_euler, 1, {"problem": "semilinear", "diagonal": True}),
        (cayley, 2, {"problem": "linear-varying"}),
    ],
)
def test_unequal_steps_on_every_class(step, order, options):
    def solve(f, times, *state):
        steps = np.diff(times)
        assert np.all(np.abs(np.log(steps[1:] / steps[:-1])) > 0.1)
        for t, h in zip(times, steps, strict=False):
            state = step(f, t, *state, h)
        return state if state[1:] else state[0]

    check = bs.check_order(bs.probe_solver(solve, order, steps="unequal", **options))
    assert check and check.order == order and "order_is_lower_bound" not in check.data, check


def test_an_unknown_kind_of_steps():
    with pytest.raises(bs.BSeriesError, match='"equal" or "unequal"'):
        bs.probe_solver(dpm_solver_2m, steps="variable")
