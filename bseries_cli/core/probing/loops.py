"""The order of convergence of a whole loop, from runs of n steps over one interval.

On a tree of order m, n^m times the relative error is a polynomial in n, once the start is past. If its degree is d,
the error falls like h^(m − d). Differences remove the constant that the start-up leaves.
"""

import math
from collections.abc import Iterable
from functools import cache
from itertools import groupby, islice, product
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions, Values
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.notation.formulas import Notation, Words
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.probing.benches import Bench
from bseries_cli.core.probing.code import Code, finite
from bseries_cli.core.probing.right_hand_side import Frame
from bseries_cli.core.probing.steps import ITERATION_REMARK
from bseries_cli.core.trees.kinds import TreeKind

_LADDER = (2, 3, 5, 9, 17, 33, 65)  # odd, so that a root −1 keeps its sign
_FORWARD, _BACKWARD = Frame("", 1.25, start=0.375, mixes=True), Frame("", -1.25, start=0.375, mixes=True)
_AGAIN = Frame("", 1.1, 1.3, -0.25, mixes=True)  # shows the noise
_CLEAR = 30  # times the noise
_USUAL_DEPTH = 9  # each further order takes three times as long
_UNSTABLE = "The loop is unstable: on y' = 1 its error grows with the number of steps. So it does not converge."


class Limit(NamedTuple):
    order: int
    case: str  # where it was seen
    is_start_up: bool


class _Ladder:
    """The errors of each n, for the keys of one order at a time."""

    def __init__(self, code: Code, bench: Bench) -> None:
        self._code, self._bench = code, bench
        self._batches: dict[Any, tuple[Any, ...]] = {}
        self._readings = cache(lambda batch, frame: [bench.read(code, batch, frame, n) for n in _LADDER])
        self._add(
            islice(bench.batches(key for order in range(1, bench.deepest + 1) for key in bench.keys(order, True)), 1)
        )

    def _add(self, batches: Iterable[tuple[Any, ...]]) -> None:
        for batch in batches:
            self._batches |= {key: batch for key in batch if key not in self._batches}

    def errors(self, keys: list[Any], frame: Frame) -> tuple[Array, Array]:
        """With a row for each n: the relative errors, and their noise."""
        self._add(self._bench.batches(key for key in keys if key not in self._batches))
        errors, noise = [], []
        for batch, own in groupby(keys, self._batches.__getitem__):
            places = list(map({key: k for k, key in enumerate(batch)}.__getitem__, own))
            ratios, round_off, more = (
                np.array(one)[:, places] for one in zip(*self._readings(batch, frame), strict=True)
            )
            scatter = 10 * round_off  # a second run would have to be compiled
            if not self._code.is_foreign:
                first, second = (
                    np.array([one.ratios[places] for one in self._readings(batch, other)])
                    for other in (_FORWARD, _AGAIN)
                )
                # More than this is no round-off, but a fault that depends on t or h.
                scatter = np.fmin(np.abs(first - second).max(axis=1, keepdims=True), 1e5 * round_off)
            errors.append(finite(ratios) - 1)
            noise.append(scatter + 4 * round_off + more / 10)
        return np.hstack(errors), np.hstack(noise)


def _degree(errors: Array, noise: Array, order: int) -> tuple[int | None, bool]:
    """None where no error shows. And whether the noise may hide a higher degree."""
    powers = np.array(_LADDER, float)[:, None] ** order
    clear = np.flatnonzero((np.abs(errors) > _CLEAR * noise).any(axis=1))
    if not len(clear):
        return None, False
    last = max(clear[-1], 2)
    is_clear = (np.abs(errors) > _CLEAR * noise)[clear[-1]]
    first, second = np.abs(np.diff(errors * powers, axis=0)[last - 2 : last, is_clear])
    grows = second > 3 * (noise * powers)[last, is_clear] + 1e-3 * np.abs(errors * powers)[last, is_clear]
    degree = max(round(math.log2(second[grows].max() / max(first[grows].max(), 1e-300))), 0) if grows.any() else 0
    # The start-up may still be under way, where it takes as many steps as the order.
    return min(degree, order), _LADDER[last] <= order + 1


def _is_unstable(code: Code, bench: Bench) -> bool:
    batch = next(bench.batches(bench.keys(1, False)))
    places = [k for k, key in enumerate(batch) if bench.order(key) == 1]
    with np.errstate(all="ignore"):
        try:
            short, long = (bench.read(code, batch, _FORWARD._replace(step=1.1), n) for n in (9, bench.long_run))
        except (OverflowError, FloatingPointError):
            return True
        allowed = (
            100 * np.abs(finite(short.ratios) - 1)
            + 1e7 * np.fmin(short.round_off, 1e-8)
            + bench.long_run * short.errors
        )
        return not np.all((np.abs(long.ratios - 1) <= allowed)[places])


def convergence(code: Code, bench: Bench, backward: bool, claimed: int) -> Definition:
    if _is_unstable(code, bench):
        return Definition(Loop(bench.problem, [], 0, _UNSTABLE))
    ladder, limits, order, end = _Ladder(code, bench), list[Limit](), 0, min(bench.deepest, max(_USUAL_DEPTH, claimed))
    while order < min([end, *(limit.order for limit in limits)]):
        order += 1
        every = bench.keys(order, order <= bench.deepest_with_time)
        for frame, needs_time in product([_FORWARD, _BACKWARD] if backward else [_FORWARD], (False, True)):
            if keys := [key for key in every if bench.has_time(key) == needs_time]:
                errors, noise = ladder.errors(keys, frame)
                degree, is_hidden = _degree(errors, noise, order)
                case = " ".join(
                    words
                    for words, applies in (
                        ("on non-autonomous problems", needs_time),
                        ("with h < 0", frame is _BACKWARD),
                    )
                    if applies
                )
                if noise[0].max() > LOOSEST_TOLERANCE / _CLEAR and degree is None:
                    end = min(end, order - 1)
                elif degree is not None and is_hidden:
                    end = min(end, order - max(degree, 1))
                elif degree is not None:
                    limits.append(Limit(order - degree, case, degree == 0))
    lowest = min((limit.order for limit in limits), default=end + 1)
    limits = [limit for limit in limits if limit.order == lowest <= end]
    remarks = [ITERATION_REMARK] if code.noise or any(one.has_derivatives for one in code.usages) else []
    if limits and all(limit.is_start_up for limit in limits):
        remarks.insert(
            0, f"The start-up limits the order: the first steps err by O(h^{lowest}), and the later ones by less."
        )
    # Each case that the plainest one implies says nothing new.
    shown = [limit for limit in limits if not any(other.case in limit.case != other.case for other in limits)]
    return Definition(Loop(bench.problem, shown, end if not limits else None), remarks=tuple(remarks))


class Loop(Method):
    family = "loop"
    why_no_series = "it is a loop, of which only the order of convergence is known"

    def __init__(self, problem: str, limits: list[Limit], end: int | None, obstacle: str = "") -> None:
        super().__init__({}, 1, problem)
        self._conditions = _Convergence(limits).but(end=end, obstacle=obstacle)

    def conditions(self, kind: TreeKind) -> Conditions:
        return self._conditions


class _Convergence(Conditions):
    """A key is a limit that was seen. It fails the next order."""

    is_observed = True
    why_it_ends = "Round-off, or the size of the test problem, hides whether the order is higher."

    def __init__(self, limits: list[Limit]) -> None:
        self._limits = limits

    def keys(self, order: int) -> list[Limit]:
        return [limit for limit in self._limits if limit.order + 1 == order]

    def values(self, method: Method) -> Values:
        return lambda limit: fmpq(limit.order)

    def wanted(self, key: Limit) -> Number:
        return fmpq(key.order + 1)

    def left(self, key: Limit) -> Notation:
        return Words(f"the order of convergence {key.case}".strip())
