"""An explicit step gives up its numbers to a right-hand side that returns the i-th unit vector at its i-th call.

The result counts only once it has been checked against the measured weights.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bseries_cli.core.methods.base import Method, embedded_row
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, ORDER, Definition
from bseries_cli.core.methods.entries import MAIN, Entry, row_key
from bseries_cli.core.methods.given import TIME_TERMS
from bseries_cli.core.methods.rounding import uniform_rounding
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ZERO
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.probing.arrays import Namespace, to_numpy
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.measured import SINGLE
from bseries_cli.core.probing.right_hand_side import Function
from bseries_cli.core.trees.kinds import DEEPEST, GENERAL, SECOND_ORDER, SEPARABLE
from bseries_cli.core.trees.table import tree_table
from bseries_cli.core.verdicts.verdict import Request, Trial

_MOST_STAGES = 200
_ROUNDINGS_OF_AN_ENTRY = 16  # how many times its precision a recorded coefficient may be off
Keys: TypeAlias = dict[str, Any]


class _NotExplicit(Exception):
    pass


class _Record(NamedTuple):
    times: Array
    stages: Array  # what f was called with
    result: Array


def _recorded(code: Code, problem: str) -> _Record | None:
    """With positions, unknown 0 moves freely, and the force of the i-th call acts on unknown i."""
    calls, first = list[tuple[Any, Array]](), int(problem != GENERAL)

    def slope(time: Any, state: Array) -> Array:
        if len(calls) + first == _MOST_STAGES:
            raise _NotExplicit
        calls.append((to_numpy(time).item(), to_numpy(state).copy()))
        arrays = Namespace(state, time)
        return arrays.array(np.eye(_MOST_STAGES)[len(calls) - 1 + first])

    def derivatives(time: Any, state: Array) -> Array:
        raise _NotExplicit

    start = np.concatenate([np.zeros(_MOST_STAGES), np.eye(_MOST_STAGES)[0]]) if first else np.zeros(_MOST_STAGES)
    try:
        result = code(Function(slope, derivatives, force=slope, velocity=lambda p: p), 0.0, start, 1.0)
    except Exception:  # a solver may fail in any way on a right-hand side that is no function
        return None
    times, stages = zip(*calls, strict=True) if calls else ((), ())
    return _Record(np.array(times), np.array(stages), result) if calls and np.isfinite(result).all() else None


def recovered(codes: Mapping[str, Code], problem: str, is_autonomous: bool) -> Iterator[Keys]:
    """The keys of method files that the code may be."""
    if problem not in (GENERAL, SEPARABLE, SECOND_ORDER) or any(
        one.may_iterate and not one.is_foreign for one in codes.values()
    ):
        return
    records = {row: found for row, code in codes.items() if (found := _recorded(code, problem))}
    if len(records) < len(codes):
        return
    epsilon = max(code.epsilon for code in codes.values())
    times, stages, _ = max(records.values(), key=lambda one: len(one.times))
    size = len(times)

    def spelled(values: Iterable[Any]) -> list[str]:
        return [_spelled(value, epsilon) for value in values]

    if problem == GENERAL:
        weights = {row_key("b", row): spelled(one.result[:size]) for row, one in records.items()}
        yield {
            "A": [spelled(line[:i]) for i, line in enumerate(stages)],
            **weights,
            "c": None if is_autonomous else spelled(times),
        }
    elif len(records) == 1:
        q, p = np.split(records[MAIN].result, 2)
        drifts = np.diff([0, *stages[:, 0], q[0]])
        steps = [
            (part, step)
            for pair in zip_longest(spelled(drifts), spelled(p[1 : size + 1]))
            for part, step in enumerate(pair, 1)
        ]
        if _is_kick_drift(stages, records[MAIN].result, epsilon):
            yield {
                "steps": [{"part": part, "step": step} for part, step in steps if step not in (None, "0")],
                "problem": problem,
            }
        if problem == SECOND_ORDER:
            A = [spelled(line[1 : i + 1]) for i, line in enumerate(stages)]
            yield {
                "c": spelled(stages[:, 0]),
                "A": A,
                "b": spelled(q[1 : size + 1]),
                "b_velocity": spelled(p[1 : size + 1]),
            }


def _is_kick_drift(stages: Array, result: Array, epsilon: float) -> bool:
    """Return whether each kick moves the later positions by its size times the drift since.

    Agreement of the series through some order would not show that, and a splitting is symplectic at every order.
    """
    q, p = np.split(result, 2)
    size = len(stages)
    positions = np.vstack([stages, q])
    drifts = positions[:, 0]
    expected = np.tril(drifts[:, None] - drifts[None, :size], -1) * p[1 : size + 1]
    allowed = _ROUNDINGS_OF_AN_ENTRY * epsilon * size * max(np.abs(expected).max(), 1)
    return bool(np.abs(positions[:, 1 : size + 1] - expected).max() <= allowed)


def _spelled(value: Any, epsilon: float) -> str:
    """As a fraction if one is so near that this is no accident."""
    if value.imag:
        return f"{_spelled(value.real, epsilon)} + ({_spelled(value.imag, epsilon)})*I"
    value = float(value.real)
    fraction = Fraction(value).limit_denominator(int(0.01 / (epsilon * max(abs(value), 0.01)) ** 0.5) + 1)
    if abs(fraction - Fraction(value)) <= _ROUNDINGS_OF_AN_ENTRY * epsilon * (abs(value) if fraction else 1):
        return str(fraction)
    return np.format_float_positional(np.float32(value)) if epsilon == SINGLE else repr(value)


def checked(candidate: Definition, measured: Definition, epsilon: float) -> Definition | None:
    """Return a recovered method with the rounding of its entries, or None if the measurements do not bear it out."""
    if not _agrees(candidate.method, measured, epsilon):
        return None
    if epsilon != SINGLE:
        return candidate
    if candidate.rounding:  # an entry went through several roundings
        radii = {entry: 4 * epsilon * magnitude(candidate.method[entry]) for entry in candidate.rounding.entries()}
        candidate = candidate._replace(rounding=uniform_rounding(radii, 7))
    # Where terms cancel, an entry has lost more digits than that. Only the measurements know their round-off.
    pairs = zip(_possible_orders(candidate), _possible_orders(measured), strict=True)
    return candidate if all(of_tableau >= of_weights for of_tableau, of_weights in pairs) else None


def _possible_orders(definition: Definition) -> list[int]:
    """Return for the main and the embedded row the highest order that the digits do not rule out."""
    with high_precision():
        trial = Trial(definition, Request())
        answers = [trial.answer(asked) for asked in trial.questions if asked.claim in (ORDER, EMBEDDED_ORDER)]
    return [
        min(DEEPEST if order.possible is None else order.possible for order in (answer.order, answer.lowest))
        for answer in answers
    ]


def _agrees(candidate: Method, measured: Definition, epsilon: float) -> bool:
    """Whether a recovered method has the weights that were measured, in each row and with time."""
    series, radii = (
        measured.method,
        dict(item for move in measured.rounding.moves for item in move.items()) if measured.rounding else {},
    )
    if candidate.kind.colors != series.kind.colors:
        return False
    with high_precision():
        for view in (lambda one: one, embedded_row)[: 1 + bool(series.embedded())]:
            for key in series.row(MAIN):
                table = tree_table(series.kind._replace(timed=key == TIME_TERMS))
                if table.kind.timed and not candidate.has_own_times():
                    return False
                weights = view(candidate.in_balls()).weights(table)
                for tree, value in enumerate(view(series).arrays[key]):
                    radius = magnitude(radii.get(Entry(key, (tree,)), ZERO))
                    if tree != table.time_leaf and magnitude(weights(tree) - value) > 100 * (radius + epsilon):
                        return False
    return True
