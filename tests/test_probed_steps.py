"""What the probe of one step says beyond the order: its class, its digits, its direction, and the cause of a fault."""

import math
import runpy
from functools import partial

import numpy as np
import pytest
from scipy.integrate import RK45

import bseries_cli as bs

RK4 = [[], [1 / 2], [0, 1 / 2], [0, 0, 1]], [1 / 6, 1 / 3, 1 / 3, 1 / 6]
THREE_EIGHTHS = [[], [1 / 3], [-1 / 3, 1], [1, -1, 1]], [1 / 8, 3 / 8, 3 / 8, 1 / 8]
DORMAND_PRINCE = [row[:i] for i, row in enumerate(RK45.A.tolist())], RK45.B.tolist()


def explicit(A, b, c=None, shared=()):
    """Each pair in `shared` has a stage, and an earlier one whose array it takes. They count from 1."""

    def step(f, t, y, h):
        slopes = [np.zeros_like(y) for _ in b]
        for later, earlier in shared:
            slopes[later - 1] = slopes[earlier - 1]
        for slope, row, node in zip(slopes, A, c or map(sum, A), strict=True):
            slope[:] = f(t + node * h, y + h * sum(a * k for a, k in zip(row, slopes, strict=False)))
        return y + h * sum(weight * k for weight, k in zip(b, slopes, strict=True))

    return step


rk4 = explicit(*RK4)


def triple_jumps(order):
    """Yoshida's composition of velocity Verlet."""
    shares = [1.0]
    for lower in range(2, order, 2):
        outer = 1 / (2 - 2 ** (1 / (lower + 1)))
        shares = [factor * share for factor in (outer, 1 - 2 * outer, outer) for share in shares]

    def step(f, t, q, p, h):
        for share in shares:
            p = p + share * h / 2 * f.force(t, q)
            q, t = q + share * h * f.velocity(p), t + share * h
            p = p + share * h / 2 * f.force(t, q)
        return q, p

    return step


def notes_of(step, **options):
    return " ".join(bs.check_order(bs.probe(step, **options), diagnose=False).data["notes"])


@pytest.mark.parametrize(("problem", "special_cases"), [("second-order", {}), ("separable", {"second-order": 2})])
def test_only_the_probed_class_is_spoken_of(problem, special_cases):
    method = bs.probe(triple_jumps(2), problem=problem)
    assert bs.analyze(method).properties["order_by_problem"] == special_cases
    assert f"probed on {problem} problems only" in method.to_yaml()
    for wider in "general", "velocity-dependent", "semilinear":
        with pytest.raises(bs.BSeriesError, match=f"probed on {problem} problems only"):
            bs.check_order(method, problem=wider)


def test_a_splitting_in_a_file_has_exact_flows_on_any_class():
    steps = [{"part": 2, "step": "1/2"}, {"part": 1, "step": 1}, {"part": 2, "step": "1/2"}]
    assert bs.check_order(bs.make_method(steps=steps, problem="second-order"), problem="velocity-dependent").order == 2


def test_code_without_time_has_no_order_on_problems_with_time():
    method = bs.probe(lambda f, t, y, h: rk4(f, 0, y, h), autonomous=True)
    assert set(bs.analyze(method).properties["order_by_problem"]) == {"linear", "quadratic", "scalar-autonomous"}
    with pytest.raises(bs.BSeriesError, match="autonomous problems only"):
        bs.check_order(method, problem="linear-forced")


def test_round_off_that_a_composition_amplifies():
    check = bs.check_order(bs.probe(triple_jumps(6), problem="second-order", order=6, dtype=np.float32))
    assert check and check.order == 6, check


def test_round_off_refutes_no_right_step():
    # Stages 1 and 2 are h/10,000 apart, and their difference gives the term of order 2.
    step = explicit([[], [1e-4]], [1 - 5e3, 5e3])
    assert bs.check_order(bs.probe(step, order=2))
    check = bs.check_order(bs.probe(step, parts=2, order=2, dtype=np.float32))
    assert check or "too few digits" in check.report, check


def test_single_precision_hides_no_typo():
    A, b = RK4
    check = bs.check_order(bs.probe(explicit([*A[:3], [0.01, 0, 0.99]], b), order=4, dtype=np.float32))
    assert not check and check.order == 2


def test_only_the_backward_direction_fails():
    def step(f, t, y, h):
        return rk4(f, t, y, abs(h))

    check = bs.check_order(bs.probe(step, order=4))
    assert not check and "h < 0" in check.report and "backward=False" in check.report
    assert bs.check_order(bs.probe(step, order=4, backward=False))
    assert (check.order, check.data["backward_order"]) == (4, 0)
    assert "b_embedded" in bs.probe(step, embedded=step, embedded_order=4).to_yaml()


@pytest.mark.parametrize(("node", "order"), [(1, 3), (0, 1)])
def test_a_dense_output_is_judged_with_time(node, order):
    def hermite(f, t, y, h, theta):
        end = rk4(f, t, y, h)
        bend = (1 - 2 * theta) * (end - y) + (theta - 1) * h * f(t, y) + theta * h * f(t + node * h, end)
        return (1 - theta) * y + theta * end + theta * (theta - 1) * bend

    assert bs.check_order(bs.probe(rk4, dense=hermite)).data["dense_order"] == order


def test_analyze_says_that_time_may_spoil_the_properties():
    late = bs.probe(lambda f, t, y, h: y + h * f(t + h, y + h / 2 * f(t, y)))
    assert "non-autonomous" in str(bs.analyze(late)) and "non-autonomous" not in str(bs.analyze(bs.probe(rk4)))


def test_a_negative_power_of_the_linear_part():
    def step(f, t, y, h):
        z = h * np.diag(f.linear)
        a = np.exp(z) * y + h * np.expm1(z) / z * f.nonlinear(t, y)
        return a + h * np.expm1(z) / z**2 * (f.nonlinear(t + h, a) - f.nonlinear(t, y))

    check = bs.check_order(bs.probe(step, problem="semilinear", diagonal=True, order=1))
    assert not check and check.order == 0, check


def test_a_code_may_refuse_negative_steps():
    check = bs.check_order(bs.probe(lambda f, t, y, h: rk4(f, t, y, math.sqrt(h) ** 2), order=4))
    assert check and "not probed backward" in check.report


def test_an_estimate_may_ignore_the_sign_of_h():
    def error(f, t, y, h):
        return rk4(f, t, y, abs(h)) - y - abs(h) * f(t, y)

    assert bs.check_order(bs.probe(rk4, error=error, order=4, embedded_order=1))


def fitted_midpoint(f, t, y, h):
    return y + 2 * np.sin(h / 2) * f(t + h / 2, y + h / 2 * f(t, y))


def sampler(f, sigma, x, h):
    """A midpoint rule in log(sigma), for x' = (x − D(sigma, x))/sigma. It fails at sigma = 0."""

    def advanced(target, denoised):
        return target / sigma * x + (1 - target / sigma) * denoised

    middle = math.sqrt(sigma * (sigma + h))
    stage = advanced(middle, x - sigma * f(sigma, x))
    return advanced(sigma + h, stage - middle * f(middle, stage))


@pytest.mark.parametrize("step", [fitted_midpoint, sampler])
def test_weights_that_depend_on_h_or_t(step):
    check = bs.check_order(bs.probe(step, order=2))
    assert check and check.order == 2, check


def test_a_limiter_is_not_taken_for_such_weights():
    with pytest.raises(bs.BSeriesError, match="no B-series"):
        bs.probe(lambda *arguments: np.maximum(fitted_midpoint(*arguments), 0))


def test_a_stage_that_forgets_t():
    assert "time of call 2" in notes_of(lambda f, t, y, h: y + h * f(h / 2, y + h / 2 * f(t, y)), order=2)


def test_stages_that_never_call_f_at_their_own_state():
    notes = notes_of(lambda f, t, y, h: y + h / 2 * (f(t, y) + f(t + h, y)), order=2)
    assert "2 times, at t, t + h," in notes and "at most order 1" in notes
    assert "at most order 4" in notes_of(rk4, order=5)


def test_enough_calls_are_not_blamed():
    assert "at most" not in notes_of(explicit(RK4[0], [1 / 4] * 4), order=4)
    assert "at most" not in notes_of(triple_jumps(2), problem="second-order", order=4)


@pytest.mark.parametrize(
    ("tableau", "order", "shared", "named"),
    [
        (RK4, 4, [(4, 1)], "Stage 4 overwrites stage 1:"),
        (THREE_EIGHTHS, 4, [(3, 2)], "Stage 3 overwrites stage 2:"),  # there two weights cancel
        (RK4, 4, [(2, 1), (3, 1), (4, 1)], "stage 3 overwrites stage 2, and stage 4 overwrites stage 3:"),
        (DORMAND_PRINCE, 5, [(5, 3), (6, 1)], "Stage 6 overwrites stage 1, and stage 5 overwrites stage 3:"),
        (([[], [1]], [1 / 2, 1 / 2]), 2, [(2, 1)], "Stage 2 may overwrite stage 1:"),  # one condition confirms nothing
    ],
)
def test_shared_arrays_are_named(tableau, order, shared, named):
    suggestions = bs.check_order(bs.probe(explicit(*tableau, shared=shared)), expect=order).data["suggestions"]
    assert named in suggestions[0]["message"]


def test_shared_arrays_that_only_the_estimate_needs():
    A = [[], [1 / 2], [0, 3 / 4], [2 / 9, 1 / 3, 4 / 9]]  # Bogacki and Shampine's
    main, embedded = (explicit(A, b, shared=[(4, 2)]) for b in ([*A[3], 0], [7 / 24, 1 / 4, 1 / 3, 1 / 8]))
    method = bs.probe(main, embedded=embedded, order=3, embedded_order=2)
    assert "Stage 4 overwrites stage 2" in bs.check_order(method).data["suggestions"][0]["message"]


def test_shared_arrays_in_a_nystrom_step():
    def step(f, t, q, p, h):
        first = f.force(t, q)
        second = f.force(t + h / 2, q + h / 2 * p + h * h / 8 * first)
        first = third = f.force(t + h, q + h * p + h * h / 2 * second)
        return q + h * p + h * h / 6 * (first + 2 * second), p + h / 6 * (first + 4 * second + third)

    check = bs.check_order(bs.probe(step, problem="second-order", order=4))
    assert "Stage 3 overwrites stage 1" in check.data["suggestions"][0]["message"]


def test_arithmetic_in_place_on_a_state_that_is_still_needed():
    def midpoint(f, t, y, h):
        start = y
        y += h / 2 * f(t, y)
        return start + h * f(t + h / 2, y)

    assert "makes a new array, the order is 2" in notes_of(midpoint, order=2)


def single(value):
    return float(np.float32(value))


def printed_notes(cli, step):
    cli("probe --order 4 --shifted -o problem.py")
    names = runpy.run_path("problem.py")
    y = np.array(names["bseries_probe_initial"](np.zeros(names["BSERIES_PROBE_SIZE"])))
    result = step(names["bseries_probe_rhs"], names["BSERIES_PROBE_T0"], y, names["BSERIES_PROBE_H"])
    return " ".join(bs.check_order(bs.probe_result(result.tolist(), shifted=True), 4).data["notes"])


def test_printed_results_of_constants_in_single_precision(cli):
    A, b = THREE_EIGHTHS
    nodes = list(map(sum, A))
    assert "1.0000000298 is a sum of single" in printed_notes(cli, explicit(RK4[0], list(map(single, RK4[1]))))
    for step in explicit([list(map(single, row)) for row in A], b, nodes), explicit(A, b, list(map(single, nodes))):
        notes = printed_notes(cli, step)
        assert "single precision" in notes and "allowed, the order is 4" in notes
    assert "single" not in printed_notes(cli, explicit(RK4[0], [0.16667, 0.33333, 0.33333, 0.16667]))


def test_an_implicit_step_with_a_constant_in_single_precision():
    def gauss(f, t, y, h, root):
        first = second = f(t, y)
        for _ in range(110):  # too many calls for a tableau to be read off
            first, second = (
                f(t + (1 / 2 - root) * h, y + h * (first / 4 + (1 / 4 - root) * second)),
                f(t + (1 / 2 + root) * h, y + h * (second / 4 + (1 / 4 + root) * first)),
            )
        return y + h / 2 * (first + second)

    assert "allowed, the order is 4" in notes_of(partial(gauss, root=single(3**0.5 / 6)), order=4)
    assert "single" not in notes_of(partial(gauss, root=3**0.5 / 6), order=5)


@pytest.mark.parametrize("problem", ["general", "linear-varying"])
def test_a_step_that_returns_only_the_increment(problem):
    with pytest.raises(bs.BSeriesError, match="the initial y") as raised:
        bs.probe(lambda f, t, y, h: rk4(f, t, y, h) - y, problem=problem)
    assert "has order" not in str(raised.value)
