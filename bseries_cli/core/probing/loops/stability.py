"""Tests zero-stability: after a short kick, f is 0, and the disturbance that the kick has left must not grow.

The errors alone would miss a root just outside the unit circle, which needs very many steps to outgrow a good start.
"""

from typing import Any, NamedTuple

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.arrays import Namespace, to_numpy
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops.grids import START
from bseries_cli.core.probing.loops.problems import ProblemClass, add_linear_part
from bseries_cli.core.probing.right_hand_side import Function

STEPS = 600
_STEP = 1.7e-4  # so short that growth like exp(t), which is no instability, does not show
_KICK_STEPS = 1.37
_RISE = 1.2  # from one look to the next, 225 steps later. A root of size 1.001 gives 1.25
_RISE_OF_POSITIONS = 3.0  # Störmer's methods may have double roots, which give up to 2.5
_VISIBLE = 1e-3  # as a share of the kick


class Instability(NamedTuple):
    factor: float  # by which the disturbance grows, between a quarter of the run and its end


def instability(code: Code, problem_class: ProblemClass) -> Instability | None:
    """None if no growth shows, or if the code does not show its states to f."""
    seen: list[Any] = []
    function, initial = _kicked(problem_class, seen)
    try:
        with np.errstate(all="ignore"):
            code(function, START, initial, _STEP, STEPS)
    except (OverflowError, FloatingPointError):
        return Instability(np.inf)
    except Exception:  # this f is no smooth function, and cannot be traced
        return None
    if len(seen) < STEPS:
        return None
    with np.errstate(all="ignore"):
        jumps = np.nan_to_num(np.abs(np.diff(seen)), nan=np.inf, posinf=np.inf)
        eighths = [float(eighth.max()) for eighth in np.array_split(jumps, 8)]
    early, middle, late = eighths[1::3]
    if late == np.inf and np.isfinite(jumps[:8]).all():
        return Instability(np.inf)
    rise = _RISE_OF_POSITIONS if problem_class.has_momenta else _RISE
    if early > 0 and middle > rise * early and late > _RISE * middle and late > _VISIBLE * _STEP:
        return Instability(late / early)
    return None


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
