"""Faulty loops, each with one planted fault. The report must name that one, and no other."""

import re
from functools import partial

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from support.loops import adams, euler, looped, multistep, rk4

import bseries_cli as bs

CAUSES = {
    "first steps": "start-up",
    "last step": "The last step, or the last few",
    "miscount": "The last step is missing",
    "both ends": "a fault at each end",
    "every step": "every step",
    "backward": "Only the backward direction",
    "starting time": "starting time is ignored",
    "drift": "clock drifts",
    "stage times": "times of the stages",
    "instability": "unstable",
    "shared arrays": "Arrays are shared",
    "single precision": "single precision",
    "tolerance": "The code iterates",
}


def named_causes(report):
    return {key for key, words in CAUSES.items() if words in report}


def rk4_loop(clock=lambda t, k, h: t + k * h, steps=lambda n: n, step=lambda k, n: rk4):
    def solve(f, t, y, h, n):
        for k in range(steps(n)):
            y = step(k, n)(f, clock(t, k, h), y, h)
        return y

    return solve


def until_the_end(f, t, y, h, n):
    end = t + n * h
    while t < end:
        y, t = rk4(f, t, y, h), t + h
    return y


def single_clock(f, t, y, h, n):
    for _ in range(n):
        y, t = rk4(f, t, y, h), float(np.float32(t + h))
    return y


def midpoint_in_place(f, t, y, h):
    start = y
    y += h / 2 * f(t, y)
    return start + h * f(t + h / 2, y)


def loose_midpoint(f, t, y, h):
    z = y
    while np.abs(change := y + h * f(t + h / 2, (y + z) / 2) - z).max() > 1e-5:
        z = z + 0.7 * change
    return z


def with_root(root):
    """An explicit two-step method of order 2, whose second root is this one."""
    return multistep([root, -1 - root, 1], [-(1 + root) / 2, (3 - root) / 2], rk4)


FAULTS = {
    "Euler first": (rk4_loop(step=lambda k, n: euler if k == 0 else rk4), 4, 2, "first steps"),
    "AB6 after RK4": (adams(6, rk4), 6, 5, "first steps"),
    "a history of zeros": (multistep([1 / 3, -4 / 3, 1], [0, 0, 2 / 3], lambda f, t, y, h: 0 * y), 2, 0, "first steps"),
    "Euler last": (rk4_loop(step=lambda k, n: euler if k == n - 1 else rk4), 4, 2, "last step"),
    "one step too few": (rk4_loop(steps=lambda n: n - 1), 4, 1, "miscount"),
    "one too few at every fourth n": (rk4_loop(steps=lambda n: n - (n % 4 == 0)), 4, 1, "miscount"),
    "Euler at both ends": (rk4_loop(step=lambda k, n: rk4 if 0 < k < n - 1 else euler), 4, 2, "both ends"),
    "Euler at every tenth step": (rk4_loop(step=lambda k, n: euler if k % 10 == 9 else rk4), 4, 1, "every step"),
    "Euler at every 100th step": (rk4_loop(step=lambda k, n: rk4 if k % 100 else euler), 4, 1, "every step"),
    "a wrong Adams weight": (multistep([0, -1, 1], [-0.5001, 1.5001], euler), 2, 1, "every step"),
    "abs(h)": (looped(lambda f, t, y, h: rk4(f, t, y, abs(h))), 4, 0, "backward"),
    "a root of h": (looped(lambda f, t, y, h: rk4(f, t, y, np.sqrt(h) ** 2)), 4, 0, "backward"),
    "a clock from 0": (rk4_loop(clock=lambda t, k, h: k * h), 4, 0, "starting time"),
    "a clock from 0 after one step": (rk4_loop(clock=lambda t, k, h: k * h if k else t), 4, 0, "starting time"),
    "a slow clock": (rk4_loop(clock=lambda t, k, h: t + 0.9999 * k * h), 4, 0, "drift"),
    "a clock that resets": (rk4_loop(clock=lambda t, k, h: t + k % 1000 * h), 4, 0, "drift"),
    "a clock one step ahead": (rk4_loop(clock=lambda t, k, h: t + (k + 1) * h), 4, 1, "stage times"),
    "a stage time without h": (looped(partial(rk4, middle=lambda h: 0.5)), 4, 0, "stage times"),
    "a double root": (multistep([-1, -1, 1, 1], [2 / 3, 2 / 3, 8 / 3], rk4), 3, 0, "instability"),
    "a root just outside": (with_root(-1.002), 2, 0, "instability"),
    "y changed in place": (looped(midpoint_in_place), 2, 0, "shared arrays"),
    "single constants": (multistep([0, 0, -1, 1], (np.float32([5, -16, 23]) / 12).tolist()), 3, 0, "single precision"),
    "a step size in single precision": (
        looped(lambda f, t, y, h: rk4(f, t, y, float(np.float32(h)))),
        4,
        0,
        "single precision",
    ),
    "a loose iteration": (looped(loose_midpoint), 2, 0, "tolerance"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_the_cause_is_named(name):
    solve, claimed, order, cause = FAULTS[name]
    check = bs.check_order(bs.probe_solver(solve, claimed))
    assert not check and check.order == order and named_causes(check.report) == {cause}, check
    assert re.search(r"from t = [\d.]+ to [\d.]+, .* with [\d, ]+ steps|in 600 steps on y' = 0", check.report)


def over_a_range(f, t, y, h, n):
    return rk4_loop()(f, t, y, h, len(np.arange(t, t + n * h, h)))


def truncated_count(f, t, y, h, n):
    return rk4_loop()(f, t, y, h, int((t + n * h - t) / h))


@pytest.mark.parametrize("solve", [until_the_end, truncated_count, over_a_range])
def test_an_end_that_round_off_decides(solve):
    check = bs.check_order(bs.probe_solver(solve, 4, backward=False))
    assert not check and check.order == 1 and "The last step is missing" in check.report, check


@pytest.mark.parametrize("period", [100, 500])
def test_restarts_are_not_blamed_on_the_start(period):
    def solve(f, t, y, h, n):
        for k in range(0, n, period):
            y = multistep([0, -1, 1], [-0.5, 1.5], euler)(f, t + k * h, y, h, min(period, n - k))
        return y

    check = bs.check_order(bs.probe_solver(solve, 2))
    assert not check and check.order == 1 and named_causes(check.report) <= {"every step"}, check


@pytest.mark.parametrize(("sign", "start", "cause"), [(-1, 1, "every step"), (1, 0, "starting time")])
def test_a_magnus_loop(sign, start, cause):
    def step(f, t, y, h):
        first, second = (f.matrix(t + h * (1 / 2 + side * 3**0.5 / 6)) for side in (-1, 1))
        return expm(h / 2 * (first + second) + sign * 3**0.5 / 12 * h * h * (second @ first - first @ second)) @ y

    def solve(f, t, y, h, n):
        return looped(step)(f, start * t, y, h, n)

    report = bs.check_order(bs.probe_solver(solve, 4, "linear-varying")).report
    assert named_causes(report) == {cause}, report


def test_a_clock_in_single_precision():
    check = bs.check_order(bs.probe_solver(single_clock, 4))
    assert check.order == 0 and CAUSES["drift"] in check.report and CAUSES["single precision"] in check.report, check


def stages(buffers, rate=lambda f, t, y, first: f(t, y), b3=1 / 3):
    """RK4, with its slopes in these arrays."""

    def step(f, t, y, h):
        k = [np.zeros_like(y) for _ in range(4)]
        k = [k[place] for place in buffers]
        k[0][:] = f(t, y)
        for i, c in (1, 0.5), (2, 0.5), (3, 1):
            k[i][:] = rate(f, t + c * h, y + c * h * k[i - 1], k[0])
        return y + h * (k[0] / 6 + k[1] / 3 + b3 * k[2] + k[3] / 6)

    return looped(step)


@pytest.mark.parametrize(
    ("solve", "words"),
    [
        (stages([0, 1, 2, 3], b3=0.3), "b[3] should be 1/3"),
        (stages([0, 1, 2, 1]), "Stage 4 overwrites stage 2"),
        (stages([0, 1, 2, 3], rate=lambda f, t, y, first: first), "never called at a later stage"),
    ],
)
def test_a_loop_of_one_step_gets_the_diagnosis_of_that_step(solve, words):
    assert words in bs.check_order(bs.probe_solver(solve, 4)).report


def test_instability_where_f_is_given_no_state():
    def solve(f, t, y, h, n):
        return with_root(-1.002)(lambda t, y: f.matrix(t) @ y, t, y, h, n)

    assert named_causes(bs.check_order(bs.probe_solver(solve, 2, "linear-varying")).report) == {"instability"}


def test_one_bad_step_in_the_middle():
    def step(f, t, y, h):
        return (euler if min(t, t + h) < 1.2 <= max(t, t + h) else rk4)(f, t, y, h)

    check = bs.check_order(bs.probe_solver(looped(step), 4))
    assert check.order == 2 and "the steps in between" in check.report and "A step calls" not in check.report, check


def test_newtons_method_with_a_loose_residual():
    def trapezoidal(f, t, y, h):
        z, known = y, y + h / 2 * f(t, y)
        while np.linalg.norm(residual := z - known - h / 2 * f(t + h, z)) > 1e-6:
            z = z - np.linalg.solve(np.eye(len(y)) - h / 2 * f.jacobian(t + h, z), residual)
        return z

    assert named_causes(bs.check_order(bs.probe_solver(looped(trapezoidal), 2)).report) == {"tolerance"}
    assert bs.check_order(bs.probe_solver(looped(trapezoidal), 2, noise=1e-6))


@pytest.mark.parametrize("decimals", [4, 6])
def test_a_state_that_is_rounded_to_decimals(decimals):
    check = bs.check_order(bs.probe_solver(looped(lambda *arguments: np.round(rk4(*arguments), decimals)), 4))
    assert not check and f"to {decimals} decimals" in check.report, check


def test_an_index_that_wraps_around():
    def solve(f, times, y):
        for k in range(len(times)):
            y = rk4(f, times[k - 1], y, times[k] - times[k - 1])
        return y

    report = bs.check_order(bs.probe_solver(solve, 4, steps="unequal")).report
    assert "from 0.6 to 2.5 among the first calls" in report and not named_causes(report), report


@pytest.mark.parametrize("problem", ["linear-varying", "semilinear"])
def test_the_exponential_of_each_entry(problem):
    def step(f, t, y, h):
        if problem == "semilinear":
            return np.exp(h * f.linear) @ (y + h * f.nonlinear(t, y))
        return np.exp(h * f.matrix(t + h / 2)) @ y

    assert named_causes(bs.check_order(bs.probe_solver(looped(step), 1, problem)).report) == {"instability"}


def test_a_clock_that_resets_is_no_step_size_control():
    solve = rk4_loop(clock=lambda t, k, h: t + k % 100 * h, step=lambda k, n: loose_midpoint)
    report = bs.check_order(bs.probe_solver(solve, 2, noise=1e-5)).report
    assert named_causes(report) == {"drift"} and "its own steps" not in report, report


def test_the_passes_of_an_iteration_are_no_stages():
    def trapezoidal(f, t, y, h):
        z, known = y, y + h / 2 * f(t, y)
        for _ in range(100):
            z, before = known + h / 2 * f(t, z), z
            if np.abs(z - before).max() < 1e-10:
                break
        return z

    report = bs.check_order(bs.probe_solver(looped(trapezoidal), 2)).report
    assert named_causes(report) == {"stage times"} and "should be" not in report, report


def test_momenta_at_half_steps():
    def leapfrog(f, t, q, p, h):
        p = p + h * f.force(t, q)
        return q + h * p, p

    check = bs.check_order(bs.probe_solver(looped(leapfrog), 2, "second-order"))
    assert check.order == 1 and "half a step behind" in check.report, check


def test_the_place_is_found_without_a_clock():
    check = bs.check_order(bs.probe_solver(FAULTS["Euler last"][0], 4, autonomous=True))
    assert CAUSES["last step"] in check.report, check


def test_two_faults_at_once():
    solve = looped(lambda f, t, y, h: rk4(f, 0, y, abs(h)))
    check = bs.check_order(bs.probe_solver(solve, 4))
    assert not check and "none of that applies, it is 4" in check.report


@pytest.mark.parametrize("tolerance", [1e-3, 1e-12])
def test_a_solver_that_chooses_its_steps_gets_no_order(tolerance):
    def solve(f, t, y, h, n):
        return solve_ivp(f, (t, t + n * h), y, "DOP853", rtol=tolerance, atol=tolerance).y[:, -1]

    check = bs.check_order(bs.probe_solver(solve, 8))
    assert not check and "chooses its own steps" in check.report, check


@pytest.mark.parametrize(("largest", "claimed"), [(0.01, 4), (0.025, 5)])
def test_a_largest_internal_step_gives_no_false_order(largest, claimed):
    def step(f, t, y, h):
        count = int(np.ceil(abs(h) / largest))
        return looped(rk4)(f, t, y, h / count, count)

    check = bs.check_order(bs.probe_solver(looped(step), claimed))
    assert not check and "chooses its own steps" in check.report, check


def test_a_loop_that_keeps_state_gets_no_order():
    kept = {}

    def solve(f, t, y, h, n):
        for k in range(n):
            slope = f(t + k * h, y)
            y = y + h * (1.5 * slope - 0.5 * kept.get(len(y), slope))
            kept[len(y)] = slope
        return y

    check = bs.check_order(bs.probe_solver(solve, 2))
    assert not check and "keeps state" in check.report, check


def test_an_exception_says_which_run_raised_it():
    def solve(f, t, y, h, n):
        return [rk4_loop()(f, t, y, h, n)][n // 1000]

    with pytest.raises(IndexError, match=r"with [12],[0-9]{3} steps"):
        bs.probe_solver(solve)


def test_a_loop_that_never_ends():
    def solve(f, t, y, h, n):
        while True:
            y = y + 0 * f(t, y)

    with pytest.raises(bs.BSeriesError, match="does not return"):
        bs.probe_solver(solve)


def test_a_refusal_of_negative_steps_is_no_fault():
    def solve(f, t, y, h, n):
        if h < 0:
            raise ValueError("h must be positive")
        return rk4_loop()(f, t, y, h, n)

    check = bs.check_order(bs.probe_solver(solve, 4))
    assert check and "not probed backward" in check.report
