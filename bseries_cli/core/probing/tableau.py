"""An explicit Runge-Kutta step gives up its tableau to a right-hand side that returns the i-th unit vector at its
i-th call, and records its arguments. The result counts only once it has been checked against the trees.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.measuring import Meter
from bseries_cli.core.probing.problem import small_problems
from bseries_cli.core.probing.right_hand_side import Frame, FramedProblem, Function
from bseries_cli.core.probing.weights import SINGLE

_MOST_STAGES = 200


class Tableau(NamedTuple):
    A: Array
    b: Array
    c: Array

    def step(self, f: Function, t: float, y: Array, h: float) -> Array:
        slopes = np.zeros((len(self.b), len(y)))
        for i, (row, time) in enumerate(zip(self.A, self.c, strict=True)):
            slopes[i] = f(t + time * h, y + h * row @ slopes)
        return y + h * self.b @ slopes


class _NotExplicit(Exception):
    pass


def recovered_tableau(meter: Meter) -> Tableau | None:
    calls: list[tuple[float, Array]] = []

    def slope(time: float, state: Array) -> Array:
        if len(calls) == _MOST_STAGES:
            raise _NotExplicit
        calls.append((time, state.copy()))
        return np.eye(1, _MOST_STAGES, len(calls) - 1)[0]

    def derivatives(time: float, state: Array) -> Array:
        raise _NotExplicit

    try:
        b = meter.call(Function(slope, derivatives), 0.0, np.zeros(_MOST_STAGES), 1.0)
    except Exception:  # a solver may fail in any way on a right-hand side that is no function
        return None
    size = len(calls)
    if meter.call_counts != {size} or not size:  # an iteration takes more calls on some problems
        return None
    tableau = Tableau(np.array([row[:size] for _, row in calls]), b[:size], np.array([time for time, _ in calls]))
    for problem in small_problems(meter.table, meter.found, 5000):
        framed = FramedProblem(problem, Frame(""))
        values = tableau.step(framed.function, 0.0, framed.origin, 1.0)
        allowed = 1000 * meter.epsilon * framed.largest_slopes
        for tree, value, more in zip(problem.trees, values, allowed, strict=True):
            if not abs(value - meter.found[tree].value) <= 10 * meter.found[tree].noise + more + 1e-3 * meter.epsilon:
                return None
    return tableau


def method_keys(tableaux: Mapping[str, Tableau], epsilon: float) -> dict[str, Any] | None:
    """The keys of a method file, from the tableau of each row of weights. None unless they share their stages."""
    A, _, c = max(tableaux.values(), key=lambda one: len(one.b))
    if not all(np.array_equal(one.A, A[: len(one.b), : len(one.b)]) for one in tableaux.values()):
        return None

    def spelled(values: Iterable[float]) -> list[str]:
        return [_spelled(float(value), epsilon) for value in values]

    keys: dict[str, Any] = {"A": [spelled(row[:i]) for i, row in enumerate(A)]}
    keys |= {f"b{suffix}": spelled([*one.b, *[0] * (len(c) - len(one.b))]) for suffix, one in tableaux.items()}
    return keys | {"c": spelled(c)}


def _spelled(value: float, epsilon: float) -> str:
    """As a fraction if one is so near that this is no accident."""
    fraction = Fraction(value).limit_denominator(int(0.02 / (epsilon * max(abs(value), 0.01)) ** 0.5) + 1)
    if abs(fraction - Fraction(value)) <= 4 * epsilon * (abs(value) if fraction else 1):
        return str(fraction)
    return str(np.float32(value)) if epsilon == SINGLE else repr(value)
