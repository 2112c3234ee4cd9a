"""How often and where a step calls f, and the order that this allows at most.

Without derivatives, s values of f give at most order s on y' = f(y), since the tallest tree of order s + 1 needs
s + 1 calls within one another. For q'' = g(q) they give at most order 2s, that of Gauss's quadrature.
"""

from typing import Any, NamedTuple

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.right_hand_side import Function
from bseries_cli.core.trees.kinds import GENERAL, SECOND_ORDER, SEPARABLE

_START, _STEP = 0.75, 0.5
_STATE = np.array([0.3, -0.7, 1.1, 0.45])  # or two positions and two momenta
_LISTED_TIMES = 8


class _Call(NamedTuple):
    time: Any
    state: tuple[Any, ...]


def _calls_in_a_step(code: Code, problem: str, start: float = _START) -> list[_Call]:
    """On a nonlinear problem, where two stages agree only if their formulas do. Empty if the code needs more of f."""
    if problem not in (GENERAL, SEPARABLE, SECOND_ORDER) or code.may_iterate:
        return []
    calls = []

    def slope(time: Any, state: Array) -> Array:
        calls.append(_Call(np.asarray(time).item(), tuple(state.tolist())))
        return 3 * np.cos(2 * state[::-1] + time)

    def derivatives(time: Any, state: Array) -> Array:
        raise NotImplementedError

    try:
        code(Function(slope, derivatives, force=slope, velocity=lambda p: p), start, _STATE, _STEP)
    except Exception:  # the code may fail in any way on a problem that lacks what it needs
        return []
    return calls


def remark_on_calls(code: Code, problem: str, claimed: int | None, has_time: bool) -> str:
    """Return why the calls of f rule out the claimed order, or without a claim, every order above 1. Else ""."""
    calls = _calls_in_a_step(code, problem)
    if not calls:
        return ""
    states = {call.state for call in calls}
    initial = tuple(_STATE[: len(calls[0].state)])
    is_at_start = all(np.allclose(state, initial, rtol=code.epsilon, atol=0) for state in states)
    highest = len(states) if problem == GENERAL else 2 * len(states)
    if is_at_start:
        highest = 1
    if highest >= (2 if claimed is None else claimed):
        return ""

    name, variable = ("f", "y") if problem == GENERAL else ("f.force", "q")
    how_often = "once" if len(calls) == 1 else f"{len(calls)} times"
    times = ", ".join(_spelled_time(call.time) for call in calls[:_LISTED_TIMES])
    seen = f"A step calls {name} {how_often}"
    if has_time:
        seen += f", at {times}{', ...' if calls[_LISTED_TIMES:] else ''}"
    advice = f"Each stage must call {name} at its own {variable}."
    if is_at_start:
        seen += f", and only with the {variable} that it starts from: {name} is never called at a later stage"
    elif len(states) < len(calls):
        seen += f", but with only {len(states)} different values of {variable}"
    else:
        advice = "A higher order needs more stages."
    limit = f"{seen}. Without derivatives, that allows at most order {highest}."
    return limit if claimed is None else f"{limit} {advice}"


def remark_on_fixed_times(code: Code, problem: str) -> str:
    """Return the first call of f whose time stays the same when the step starts later. Else ""."""
    pairs = zip(_calls_in_a_step(code, problem), _calls_in_a_step(code, problem, 2 * _START), strict=False)
    for number, (call, later) in enumerate(pairs, 1):
        if call.time == later.time:
            return f"The time of call {number} of f in a step does not move with t. It should be t + c h."
    return ""


def _spelled_time(time: Any) -> str:
    node = (time - _START) / _STEP
    if node == 0:
        return "t"
    return "t + h" if node == 1 else f"t + {node:.4g} h".replace("+ -", "− ")
