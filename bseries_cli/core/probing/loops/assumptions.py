"""Tests whether a loop is what the theory of trees assumes: a B-series with constant weights, on the given steps."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.loops.errors import CLEAR
from bseries_cli.core.probing.loops.grids import CENTRE, COUNTS, END, SCREENING, START, TEST_STEPS
from bseries_cli.core.probing.loops.runs import FORWARD, Allowance, Course, LoopRuns, Run
from bseries_cli.core.probing.measured import DOUBLE, SINGLE
from bseries_cli.core.probing.right_hand_side import Usage

_WORK_COUNTS = (TEST_STEPS, 33, 60, 128)  # substeps that fill the interval add no calls between some of these
_MODERATE_COUNTS = (23, 28, 33)  # neither cancellation in weights nor a Jacobian by differences costs many digits here
_FIRST_COUNTS = (13, 14, 15)  # the fewest that a code must take
_FIRST_ROUGHNESS = SINGLE / 100
_MODERATE = 30  # the ordinary problem has slopes of up to 3
_MOST_DECIMALS = 8  # with more, the errors stay within the tolerance
_SUBTRACTION = 1e-14  # what taking the solution away and adding it again may lose
_SMALL_SCALE = 2.0**-8
_MOST_ROUNDINGS = 1e4  # beyond so many times the precision, a difference is no round-off
_GROSS = 0.1  # an error that no weight which is smooth in h makes in a short run and hides in a longer one
_SHRUNK = 0.7
# For each, the factor on s, and a course in which constant weights give the same errors up to powers of that factor.
_CHANGES = {
    "t": (1.0, Course(START + 0.4, END + 0.4, CENTRE + 0.4)),
    "h": (_SHRUNK, Course(_SHRUNK * START, _SHRUNK * END, _SHRUNK * CENTRE)),
    "the sign or size of y": (1.0, FORWARD._replace(scale=-0.37)),
}
_TIME_DIGITS = 6  # that t += h keeps in single precision
_FEW_TIMES = 4
_MORE_TIMES = 1.25  # a numerical derivative by t adds a few times, and a change of the step size many


def _noise(runs: LoopRuns, allowance: Allowance) -> Array:
    highest = int(runs.problem.orders.max())
    runs.measure_scatter(runs.errors([TEST_STEPS], highest, allowance))
    return CLEAR * runs.errors([TEST_STEPS], highest, allowance).noise[0]


def _run(runs: LoopRuns, count: int = TEST_STEPS) -> Run:
    run = runs.run(count)
    assert run, "only shorter runs may be refused"
    return run


def _stays_moderate(witness: LoopRuns) -> bool:
    """Whether its numbers are so small that the round-off of doubles cannot be taken for a coarser one."""
    runs = [_run(witness, count) for count in (TEST_STEPS, *_MODERATE_COUNTS)]
    return all(np.all(np.abs(run.errors) + run.sizes < _MODERATE) for run in runs)


def returns_numbers(trees: LoopRuns) -> bool:
    return bool(np.isfinite(_run(trees).errors).all())


def failed_short_runs(trees: LoopRuns, allowance: Allowance) -> list[int]:
    """The short runs that raise an exception, or that get y' = 1 wrong although longer ones get it right."""
    errors = trees.errors(SCREENING, 1, allowance)
    wrong = set() if errors.is_clear[-1] else set(errors.counts[errors.sizes > _GROSS].tolist())
    return sorted(wrong | {count for count in SCREENING if trees.run(count) is None})


def kept_decimals(witness: LoopRuns) -> int | None:
    """To how many decimals the code rounds its result, if it does."""
    if not _stays_moderate(witness):
        return None
    result = _run(witness).errors + witness.problem.solution(END - CENTRE)
    for decimals in range(_MOST_DECIMALS + 1):
        if np.all(np.abs(result - np.round(result, decimals)) < _SUBTRACTION):
            return decimals or None  # whole numbers come from a code that does nothing
    return None


def is_repeatable(runs: LoopRuns) -> bool:
    """Whether the same run gives the same result again."""
    first = _run(runs)
    again = runs.run_anew(TEST_STEPS, runs.course)
    return not np.any(np.abs(again.errors - first.errors) > _MOST_ROUNDINGS * runs.code.epsilon * first.sizes)


def dependences(trees: LoopRuns, allowance: Allowance) -> Iterator[str]:
    """What the weights depend on."""
    noise = _noise(trees, allowance)
    for name, (factor, course) in _CHANGES.items():
        powers = factor**trees.problem.orders
        try:
            errors = trees.run_anew(TEST_STEPS, course).errors
        except Exception:  # the code need not work outside the interval that the manual names
            continue
        if np.any(np.abs(errors - powers * _run(trees).errors) > noise):
            yield name


def rounds_to_singles(witness: LoopRuns, moves_step: bool) -> bool:
    """Whether a code that returns doubles rounds its state to single precision, or with `moves_step` any number."""
    if witness.code.epsilon != DOUBLE or not _stays_moderate(witness):
        return False
    stated = CLEAR * _MODERATE_COUNTS[-1] * witness.code.noise

    def roughness(scale: float) -> float:
        return float(np.median([witness.roughness(count, moves_step, scale) for count in _MODERATE_COUNTS]))

    usual = roughness(1.0)
    if not max(DEFAULT_TOLERANCE, stated) < usual < _MOST_ROUNDINGS * SINGLE:
        return False
    # An instability on long steps amplifies the round-off of doubles too, but not within the first few steps.
    if max(witness.roughness(count, moves_step, 1.0) for count in _FIRST_COUNTS) < _FIRST_ROUGHNESS:
        return False
    # A power of 2 leaves the round-off of floating point as it is, unlike that of a fixed number of decimals.
    return math.isclose(roughness(_SMALL_SCALE), usual, rel_tol=0.5)


def iterates(trees: LoopRuns, witness: LoopRuns) -> bool:
    """Whether it works to a tolerance: the calls of f depend on the problem, or those of Newton's method on h."""
    if any(len(_run(trees, n).usage.times) != len(_run(witness, n).usage.times) for n in _WORK_COUNTS[:2]):
        return True
    return _run(witness).usage.has_derivatives and _varies_with_h(witness, len)


def chooses_its_steps(trees: LoopRuns, witness: LoopRuns) -> bool:
    """Whether the work of a step changes with the problem or with h, other than by iterating at the same times."""
    # A start-up may use a solver with step-size control, so only the later times count.
    late_times = [{time for time in _run(runs).usage.times if time.real > CENTRE} for runs in (trees, witness)]
    if len(late_times[0] | late_times[1]) > _MORE_TIMES * len(late_times[0] & late_times[1]) + 2 * _FEW_TIMES:
        return True
    return _varies_with_h(witness, _distinct if iterates(trees, witness) else len)


def _varies_with_h(witness: LoopRuns, work: Callable[[list[complex]], int]) -> bool:
    """Whether a further step adds other work in short runs than in long ones. The times of the calls give the work."""

    def work_a_step(fewer: int, more: int) -> float:
        return (work(_run(witness, more).usage.times) - work(_run(witness, fewer).usage.times)) / (more - fewer)

    settled = work_a_step(*COUNTS[-2:])
    if settled < 1 / _MORE_TIMES:  # a clock that stands or resets gives no new times, so they show no work
        return False
    early = [work_a_step(*counts) for counts in pairwise(_WORK_COUNTS)]
    return not all(settled / _MORE_TIMES <= rate <= settled * _MORE_TIMES for rate in early)


def repeats_a_step(trees: LoopRuns) -> bool:
    """Whether the loop is one step, the same at all times, that is repeated. It then has no start-up or memory."""
    whole = _run(trees)
    if whole.usage.is_foreign or not whole.usage.times:  # each further run may have to be compiled
        return False
    start, end, centre, _ = trees.course
    field = trees.problem.right_hand_side(centre, 1.0)
    field.usage = Usage()
    state = trees.problem.solution(start - centre)
    try:
        with np.errstate(all="ignore"):
            for time, following in pairwise(trees.grid.times(start, end - start, TEST_STEPS).tolist()):
                state = state + trees.code(field.function, time, state, following - time, 1)
    except Exception:  # a multistep code may need more steps than one
        return False
    errors = state - trees.problem.solution(end - centre)
    noise = CLEAR * trees.errors([TEST_STEPS], int(trees.problem.orders.max()), Allowance()).noise[0]
    # An accurate start-up and an accurate multistep formula agree on low orders, but call f at other times.
    if np.any(~(np.abs(errors - whole.errors) <= noise)) or not _same_times(field.usage, whole.usage):
        return False
    return "t" not in dependences(trees, Allowance())


def _same_times(first: Usage, second: Usage) -> bool:
    """Up to a few, since round-off may split a time in two, or a loop may call f once more at its end."""
    return abs(_distinct(first.times) - _distinct(second.times)) <= _FEW_TIMES


def _distinct(times: list[complex]) -> int:
    return len(np.unique(np.round(times, _TIME_DIGITS)))
