"""Tests whether a loop is what the theory of trees assumes: a B-series with constant weights, on the given steps."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.loops.grids import CENTRE, END, START
from bseries_cli.core.probing.loops.growth import CLEAR
from bseries_cli.core.probing.loops.runs import FORWARD, Allowance, Course, Run, Runs
from bseries_cli.core.probing.measured import DOUBLE, SINGLE
from bseries_cli.core.probing.right_hand_side import Usage

TEST_STEPS = 16  # past any start-up, and few enough for the errors to be large
_LONG_STEPS = 33
_MODERATE_COUNTS = (23, 28, 33)  # neither cancellation in weights nor a Jacobian by differences costs many digits here
_MOST_ROUNDINGS = 1e4
_SHRUNK = 0.7
# For each, the factor on s, and a course in which constant weights give the same errors up to powers of that factor.
_CHANGES = {
    "t": (1.0, Course(START + 0.4, END + 0.4, CENTRE + 0.4)),
    "h": (_SHRUNK, Course(_SHRUNK * START, _SHRUNK * END, _SHRUNK * CENTRE)),
    "the sign or size of y": (1.0, FORWARD._replace(scale=-0.37)),
}
_MORE_TIMES = 1.25  # a numerical derivative by t adds a few times, and a change of the step size many


def _noise(runs: Runs, allowance: Allowance) -> Array:
    runs.measure_scatter([TEST_STEPS])
    return CLEAR * runs.errors([TEST_STEPS], int(runs.problem.orders.max()), allowance).noise[0]


def _run(runs: Runs, count: int = TEST_STEPS) -> Run:
    run = runs.run(count)
    assert run, "only shorter runs may be refused"
    return run


def is_repeatable(runs: Runs) -> bool:
    """Whether the same run gives the same result again."""
    first = _run(runs)
    again = runs.run_anew(TEST_STEPS, runs.course)
    return not np.any(np.abs(again.errors - first.errors) > 1e3 * runs.code.epsilon * first.sizes)


def dependences(trees: Runs, allowance: Allowance) -> Iterator[str]:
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


def rounds_to_singles(witness: Runs, moves_step: bool) -> bool:
    """Whether a code that returns doubles rounds its state to single precision, or with `moves_step` any number."""
    if witness.code.epsilon != DOUBLE:
        return False
    stated = CLEAR * _MODERATE_COUNTS[-1] * witness.code.noise
    roughness = float(np.median([witness.roughness(count, moves_step) for count in _MODERATE_COUNTS]))
    return max(DEFAULT_TOLERANCE, stated) < roughness < _MOST_ROUNDINGS * SINGLE


def iterates(trees: Runs, witness: Runs) -> bool:
    """Whether the number of calls of f depends on the problem, as it does if the code works to a tolerance."""
    return any(len(_run(trees, n).usage.times) != len(_run(witness, n).usage.times) for n in (TEST_STEPS, _LONG_STEPS))


def chooses_its_steps(trees: Runs, witness: Runs) -> bool:
    """Whether the times at which it calls f depend on the problem. A start-up may do so, and is left out."""
    late_times = [{time for time in _run(runs).usage.times if time.real > CENTRE} for runs in (trees, witness)]
    return len(late_times[0] | late_times[1]) > _MORE_TIMES * len(late_times[0] & late_times[1]) + TEST_STEPS / 2


def repeats_a_step(trees: Runs) -> bool:
    """Whether the loop gives what its first step gives when that is repeated, so that it has no start-up or memory."""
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
    return bool(np.all(np.abs(errors - whole.errors) <= noise)) and _same_times(field.usage, whole.usage)


def _same_times(first: Usage, second: Usage) -> bool:
    distinct = [np.unique(np.round(usage.times, 5)) for usage in (first, second)]
    return abs(len(distinct[0]) - len(distinct[1])) <= TEST_STEPS / 4
