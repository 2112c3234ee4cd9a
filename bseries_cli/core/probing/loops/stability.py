"""Tests zero-stability: after a short kick, f is 0, and the disturbance that the kick has left must not grow.

The errors alone would miss a root just outside the unit circle, which needs very many steps to outgrow a good start.
"""

from typing import Any

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.arrays import Namespace, to_numpy
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops.grids import START, TEST_STEPS
from bseries_cli.core.probing.loops.problems import ProblemClass, add_linear_part
from bseries_cli.core.probing.right_hand_side import Function
from bseries_cli.core.trees.kinds import LINEAR_VARYING

STEPS = 600
_STEP = 1.7e-4  # so short that growth like exp(t), which is no instability, does not show
_KICK_STEPS = 1.37  # no stage lies on the end of the kick
_LOOKS = (150, 375, STEPS)  # at the disturbance, after so many steps
_RISE = 1.2  # from one look to the next. A root of size 1.001 gives 1.25
_FIRST_RISE_OF_POSITIONS = 3.0  # Störmer's methods may have double roots, which give 2.5 and then 1.6
_VISIBLE = 1e-3  # as a share of the kick


def growth_of_a_disturbance(code: Code, problem_class: ProblemClass) -> float | None:
    """Return the factor by which it grows, or 1 if it does not keep growing. None if the test cannot run."""
    try:
        with np.errstate(all="ignore"):
            jumps = _in_results(code) if problem_class.name == LINEAR_VARYING else _in_states(code, problem_class)
    except (OverflowError, FloatingPointError):
        return np.inf
    except Exception:  # this f is no smooth function, and cannot be traced
        return None
    early, middle, late = np.nan_to_num(jumps, nan=np.inf, posinf=np.inf).tolist()
    if late == np.inf:
        return np.inf
    first_rise = _FIRST_RISE_OF_POSITIONS if problem_class.has_momenta else _RISE
    keeps_growing = middle > first_rise * early > 0 and late > _RISE * middle
    return late / early if keeps_growing and late > _VISIBLE * _STEP else 1.0


def _in_states(code: Code, problem_class: ProblemClass) -> list[float]:
    """Return for each look the largest jump between the states that f is given, over the eighth of the run before."""
    seen: list[Any] = []
    function, initial = _kicked(problem_class, seen)
    code(function, START, initial, _STEP, STEPS)
    jumps = np.abs(np.diff(seen))
    if len(jumps) < STEPS - 1 or not np.isfinite(jumps[0]):
        raise ValueError("the code does not take these steps")
    eighths = np.array_split(jumps, 8)
    return [eighths[8 * look // STEPS - 1].max() for look in _LOOKS]


def _in_results(code: Code) -> list[float]:
    """A matrix is given no state, so the jumps are those between runs of neighbouring lengths."""

    def matrix(t: Any) -> Array:
        return Namespace(t).array([[0.0, 0.0], [float(abs(t - START) < _KICK_STEPS * _STEP), 0.0]])

    function = Function(lambda t, y: matrix(t) @ y, lambda t, y: np.pad(matrix(t), ((0, 0), (0, 1))), matrix=matrix)
    if not np.isfinite(code(function, START, np.array([1.0, 0.0]), _STEP, TEST_STEPS)).all():
        raise ValueError("the code does not take these steps")
    jumps = []
    for look in _LOOKS:
        results = [code(function, START, np.array([1.0, 0.0]), _STEP, count)[1] for count in range(look - 2, look + 1)]
        jumps.append(np.abs(np.diff(results)).max())
    return jumps


def _kicked(problem_class: ProblemClass, seen: list[Any]) -> tuple[Function, Array]:
    """The unknowns are a clock and the one that is kicked, whose values go into `seen`."""

    def kick(state: Array) -> float:
        clock, kicked = to_numpy(state).tolist()
        seen.append(kicked)
        return float(abs(clock) < _KICK_STEPS * _STEP)

    def like(state: Array, values: Any) -> Array:
        arrays = Namespace(state)
        return arrays.like(state, arrays.array(values))

    def force(t: Any, q: Array) -> Array:
        return like(q, [0.0, kick(q) / _STEP])

    def derivatives(t: Any, y: Array) -> Array:
        return like(y, np.zeros((len(y), len(y) + 1)))

    def with_momenta(t: Any, y: Array) -> Array:
        return like(y, Namespace(y).joined(y[2:], force(t, y[:2])))

    if problem_class.has_momenta:
        return Function(with_momenta, derivatives, force=force, velocity=lambda p: p), np.array([0.0, 0.0, 1.0, 0.0])
    function = Function(lambda t, y: like(y, [1.0, kick(y)]), derivatives)
    if problem_class.parts > 1:
        part = function.mapped(lambda slope: slope / problem_class.parts)
        function.parts = [part] * problem_class.parts
    add_linear_part(function, 2, is_diagonal=True)
    return function, np.zeros(2)
