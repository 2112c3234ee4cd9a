"""Measures one step, order after order, in several frames. They agree for a B-series, up to its arithmetic."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from itertools import accumulate
from math import factorial
from typing import Any

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import ERROR, MAIN
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.numbers.base import ONE
from bseries_cli.core.probing.arrays import Namespace
from bseries_cli.core.probing.benches import Bench, Reading
from bseries_cli.core.probing.code import Code, finite
from bseries_cli.core.probing.measured import measured_series, observed
from bseries_cli.core.probing.right_hand_side import Frame, Function
from bseries_cli.core.trees.kinds import (
    GENERAL,
    LINEAR_VARYING,
    MAX_TREES,
    SEMILINEAR,
    highest_order,
    require_few_trees,
)

DENSE_TIMES = (0.4375, 0.71875, 0.90625, 1.0)
_PLAIN = Frame("")
_NEAR = Frame("the step size is 0.7 and the state is large and has the other sign", 0.7, -97.3)
_FAR = Frame("it starts at another time and place", 0.8, 1.0, 0.375, mixes=True)
# Each of these differs in one way, to tell what the step depends on.
_CAUSES = (
    Frame("the step size is 0.7", 0.7),
    Frame("the state has the other sign", scale=-1.3),
    Frame("the state is 100 times as large", scale=100.0),
    Frame("the step starts at another time than 0", start=0.375),
    Frame("the variables are shifted and mixed linearly", mixes=True),
)
_UNSTATED_NOISE, _ROUNDINGS = 1e-7, 2000  # what may differ between frames: absolutely, and in units of the round-off
_USUAL_DEPTH, _USUAL_TREES = 8, 1500
_FAR_ORDER = 4  # a shifted state costs the higher orders their digits


class NoBSeries(BSeriesError):
    def __init__(self, seen: str, code: Code) -> None:
        iteration = (
            " So can an iteration that stops early: tighten its tolerance, or state it as `noise`."
            if code.may_iterate
            else ""
        )
        super().__init__(
            f"this step is no B-series method: {seen}. A limiter, a change of the step size, or state that is kept "
            f"between steps can cause that.{iteration} Code for one class of problems needs `problem`"
        )


class Meter:
    """The ratios that one output of a step gives, each with its radius."""

    def __init__(self, code: Code, bench: Bench) -> None:
        self.code, self._bench = code, bench
        self.found: dict[Any, tuple[Any, float]] = {}
        self._disagreements: dict[Any, tuple[tuple[Any, ...], Frame, Any]] = {}
        # The low orders share one problem, since each run may have to be compiled.
        with_time = (key for order in range(1, bench.deepest + 1) for key in bench.keys(order, True))
        first = next(bench.batches(with_time))
        again = _PLAIN._replace(change="the same step is taken again, so it keeps state between calls")
        self._measure(first, (_NEAR, _FAR, again))

    def _differs(self, first: Reading, second: Reading) -> Array:
        round_off = np.fmax(first.round_off, second.round_off)
        allowed = (
            _UNSTATED_NOISE * round_off / self.code.epsilon
            + _ROUNDINGS * round_off
            + 10 * (first.errors + second.errors)
        )
        return ~(np.abs(first.ratios - second.ratios) <= allowed)

    def _measure(self, batch: tuple[Any, ...], frames: Sequence[Frame]) -> None:
        plain, *others = (self._bench.read(self.code, batch, frame) for frame in (_PLAIN, *frames))
        finite(plain.ratios)
        is_low = np.array([self._bench.order(key) <= _FAR_ORDER for key in batch])
        scatter = np.zeros(len(batch))
        for frame, other in zip(frames, others, strict=True):
            counts = is_low if frame.mixes else np.ones(len(batch), bool)
            scatter = scatter if frame.mixes else np.fmax(scatter, np.abs(other.ratios - plain.ratios))
            for k in np.flatnonzero(counts & self._differs(plain, other)):
                self._disagreements[batch[k]] = batch, frame, other.ratios[k]
        radii = 4 * scatter + 8 * plain.round_off + plain.errors
        for key, ratio, radius in zip(batch, plain.ratios.tolist(), radii.tolist(), strict=True):
            self.found.setdefault(key, (ratio, radius))

    def measure(self, keys: Sequence[Any]) -> None:
        for batch in self._bench.batches(key for key in keys if key not in self.found):
            try:
                self._measure(batch, [_NEAR])
            except (ValueError, IndexError) as error:
                if isinstance(error, BSeriesError):
                    raise
                raise NoBSeries(f"it fails on a problem of another size than its first ({error})", self.code) from error
        for key in filter(self._disagreements.__contains__, keys):
            raise NoBSeries(self._disagreement(key), self.code)

    def _disagreement(self, key: Any) -> str:
        batch, frame, value = self._disagreements[key]
        k, plain = batch.index(key), self._bench.read(self.code, batch, _PLAIN)
        for cause in _CAUSES if frame in (_NEAR, _FAR) else ():
            if self._differs(plain, other := self._bench.read(self.code, batch, cause))[k]:
                frame, value = cause, other.ratios[k]
                break
        order = self._bench.order(key)
        usual = f"a weight of order {order} is {self.found[key][0]:.9g} times the exact one"
        return f"{usual}, but {value:.9g} times when {frame.change}"

    def check_linear_problem(self, depth: int) -> None:
        """A step that uses the Jacobian's trace or diagonal shows only where those are not 0."""
        rate, table = -1 / 32, self._bench.table
        chains = accumulate(range(depth - 1), lambda tree, _: table.graft(0, tree), initial=0)
        terms = [self.found[tree][0] * rate**n / factorial(n) for n, tree in enumerate(chains, 1)]

        def times(factor: float) -> Function:
            return Function(lambda t, y: y * factor, lambda t, y: Namespace(y, t).array([[factor, 0.0]]))

        function = times(-1.0)
        function.parts = [function, *[times(0.0)] * (table.kind.colors - 1)]
        found = finite(self.code(function, 0.0, np.ones(1), -rate))[0]
        allowed = _UNSTATED_NOISE + _ROUNDINGS * self.code.epsilon + 100 * self.code.noise
        if abs(found - sum(terms)) > allowed + abs(terms[-1]) + 10 * abs(rate) ** (depth + 1):
            raise NoBSeries(
                f"on y' = −y it adds {found:.9g} to y = 1, where its weights predict {sum(terms):.9g}", self.code
            )


def explored(
    codes: Mapping[str, Code], bench: Bench, least: int = 0, truncation: int | None = None, span: float = 1.0
) -> Definition:
    """`codes` are by their row of weights. It goes beyond the order if that is cheap, so that `analyze` sees more."""
    meters = {row: Meter(code, bench) for row, code in codes.items()}
    main, plain, is_series = (
        meters[MAIN],
        bench.table.kind._replace(timed=False),
        bench.problem not in (SEMILINEAR, LINEAR_VARYING),
    )
    require_few_trees(plain, truncation or 1, MAX_TREES)

    def measure(order: int, with_time: bool = bench.problem == LINEAR_VARYING) -> list[Any]:
        keys = bench.keys(order, with_time)
        for meter in meters.values():
            meter.measure(keys)
        return keys

    def misses(row: str, key: Any) -> bool:
        ratio, radius = meters[row].found[key]
        if row == ERROR:
            ratio, radius = main.found[key][0] - ratio, main.found[key][1] + radius
        return bool(abs(ratio - span ** bench.order(key)) > 10 * radius + 1e-6 * span ** bench.order(key))

    depth, open_rows, limit = 0, set(meters), truncation if truncation and is_series else bench.deepest
    while open_rows and depth < limit:
        keys = measure(depth := depth + 1)
        open_rows = {row for row in open_rows if not any(misses(row, key) for key in keys)}
    timed_depth = min(depth, bench.deepest_with_time)
    for order in range(1, timed_depth + 1):
        measure(order, with_time=True)
    usual = (
        0
        if span != 1 or main.code.is_foreign
        else min(max(_USUAL_DEPTH, depth + 1), highest_order(plain, _USUAL_TREES))
    )
    # An iteration may converge far enough for the order, and no further.
    with nullcontext() if truncation else suppress(NoBSeries):
        while is_series and depth < (truncation or min(max(usual, least), limit)):
            measure(depth + 1)
            depth += 1
    if bench.problem == GENERAL:
        main.check_linear_problem(depth)
    found = {row: meter.found for row, meter in meters.items()}
    definition = measured_series(found, bench.table, depth, timed_depth) if is_series else observed(found, bench, depth)
    return definition._replace(
        span=from_float(span) if span != 1 else ONE, remarks=(ITERATION_REMARK,) if main.code.may_iterate else ()
    )


ITERATION_REMARK = (
    "If the step solves its equations by iteration, an iteration that stops early lowers the order: "
    "tighten the iteration's tolerance, and allow it more steps."
)
