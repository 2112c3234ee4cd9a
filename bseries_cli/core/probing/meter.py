"""Measures the weights of one step in several frames. They agree for a B-series, up to its arithmetic."""

from collections.abc import Sequence
from itertools import accumulate
from math import factorial
from typing import Any

import numpy as np

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.probing.arrays import Namespace
from bseries_cli.core.probing.benches import Bench
from bseries_cli.core.probing.code import Code, finite
from bseries_cli.core.probing.right_hand_side import Frame, Function
from bseries_cli.core.probing.runs import DEVIATIONS, ROUNDINGS, UNSTATED_NOISE, Batch, Runs, nudges

PLAIN = Frame("")
_NEAR = Frame("the step size is 0.7 and the state is large and has the other sign", 0.7, -97.3)
_FAR = Frame("it starts at another time and place", 0.8, 1.0, 0.375, mixes=True)
_AGAIN = Frame("the same step is taken again, so it keeps state between calls")

_LIMITER = "A limiter or an absolute tolerance can cause that: switch it off"
_ANY_CAUSE = "A limiter or a control of the step size can cause that: switch it off"
_STATE = "Give the whole loop to `probe_solver`, which allows state"
# Each of these differs in one way from the plain frame, to tell what the step depends on.
_ADVICE = {
    Frame("the step size is 0.7", 0.7): "A control of the step size or a limiter can cause that: switch it off",
    Frame("the state has the other sign", scale=-1.3): _LIMITER,
    Frame("the state is 100 times as large", scale=100.0): _LIMITER,
    Frame("the step starts at another time than 0", start=0.375): "See that f is called at the times t + c h",
    Frame("the variables are shifted and mixed linearly", mixes=True): (
        "A limiter can cause that, or a formula that treats each unknown by itself, or one that loses the initial y"
    ),
}
_SMALL_GAP = 1e-4
_FAR_ORDER = 4  # a shifted state costs the higher orders their digits
_HARMLESS_SCATTER = DEFAULT_TOLERANCE / 100  # round-off of this size decides nothing, so it need not be measured


class NoBSeries(BSeriesError):
    """`keys` are those through the order at which two frames disagree, if that is what was seen."""

    def __init__(self, seen: str, advice: str, code: Code, keys: Batch = ()) -> None:
        if code.may_iterate:
            advice += ". If an iteration stops early, tighten its tolerance, or state it as `noise`"
        super().__init__(
            f"this step is no B-series method: {seen}. {advice}. Code for one class of problems needs `problem`, "
            "and `probe_solver` measures a loop of any steps"
        )
        self.code, self.keys = code, keys


def first_batch(bench: Bench) -> Batch:
    """The low orders share one problem, since each run may have to be compiled."""
    return next(bench.batches(key for order in range(1, bench.deepest + 1) for key in bench.keys(order, True)))


class Meter:
    """The ratios that one output of a step gives, each with its radius."""

    def __init__(self, code: Code, bench: Bench) -> None:
        self.code, self._bench, self._runs = code, bench, Runs(code, bench)
        self.ratios: dict[Any, tuple[Any, float]] = {}
        self._disagreements: dict[Any, tuple[Batch, Frame]] = {}
        self._measure(first_batch(bench), (_NEAR, _FAR, _AGAIN))

    def _measure(self, batch: Batch, frames: Sequence[Frame]) -> None:
        runs = self._runs
        plain, near = runs.read(batch, PLAIN), runs.read(batch, _NEAR)
        finite(plain.ratios)
        for frame in frames:
            for k in np.flatnonzero(runs.differ(batch, PLAIN, frame, _FAR_ORDER if frame.mixes else None)):
                self._disagreements[batch[k]] = batch, frame
        scatter = np.nan_to_num(np.abs(near.ratios - plain.ratios))
        # With h = 1, a result does not yet show that it is in single precision.
        radii = 4 * scatter + 8 * np.fmax(plain.round_off, near.round_off) + plain.errors
        if np.any(scatter > _HARMLESS_SCATTER + plain.errors):
            radii = radii + DEVIATIONS * np.nan_to_num(runs.round_off(batch, PLAIN))
        for key, ratio, radius in zip(batch, plain.ratios.tolist(), radii.tolist(), strict=True):
            self.ratios.setdefault(key, (ratio, radius))

    def measure(self, keys: Sequence[Any]) -> None:
        for batch in self._bench.batches(key for key in keys if key not in self.ratios):
            try:
                self._measure(batch, [_NEAR])
            except (ValueError, IndexError) as error:
                if isinstance(error, BSeriesError):
                    raise
                seen = f"it fails on a problem of another size than its first ({error})"
                raise NoBSeries(seen, f"It may keep state between calls. {_STATE}", self.code) from error
        for key in filter(self._disagreements.__contains__, keys):
            raise self._disagreement(key)

    def _disagreement(self, key: Any) -> NoBSeries:
        batch, frame = self._disagreements[key]
        place, order = batch.index(key), self._bench.order(key)
        advice = _STATE
        if frame != _AGAIN:
            frame = next((cause for cause in _ADVICE if self._runs.differ(batch, PLAIN, cause)[place]), frame)
            advice = _ADVICE.get(frame, _ANY_CAUSE)
        usual, changed = self.ratios[key][0], self._runs.read(batch, frame).ratios[place]
        if abs(usual - changed) < _SMALL_GAP:
            advice += ". So small a difference can also come from a Jacobian by differences: state its size as `noise`"
        seen = (
            f"a weight of order {order} is {usual:.9g} times the exact one, but {changed:.9g} times when {frame.change}"
        )
        return NoBSeries(seen, advice, self.code, tuple(other for other in batch if self._bench.order(other) <= order))

    def check_linear_problem(self, depth: int) -> None:
        """A step that uses the Jacobian's trace or diagonal shows only where those are not 0.

        On y' = A(t) y, this is also the only run that shows whether the step keeps the initial y.
        """
        step, table = 1 / 32, self._bench.table
        chains = list(accumulate(range(depth - 1), lambda tree, _: table.graft(0, tree), initial=0))
        exact_terms = np.array([(-step) ** n / factorial(n) for n in range(1, depth + 1)])
        ratios, radii = np.array([self.ratios[tree] for tree in chains]).T
        terms = ratios * exact_terms

        def times(factor: float) -> Function:
            return Function(
                lambda t, y: Namespace(y).like(y, Namespace(y).array(y) * factor),
                lambda t, y: Namespace(y, t).array([[factor, 0.0]]),
                matrix=lambda t: Namespace(t).array([[factor]]),
            )

        function = times(-1.0)
        function.parts = [function, *[times(0.0)] * (table.kind.colors - 1)]

        def increment(start: float) -> Any:
            return finite(self.code(function, 0.0, np.full(1, start), step))[0] / start

        added, predicted = increment(1.0), terms.sum()
        allowed = UNSTATED_NOISE + ROUNDINGS * self.code.epsilon + 100 * self.code.noise
        allowed += np.abs(radii * exact_terms).sum() + abs(terms[-1]) + 10 * step ** (depth + 1)
        miss = abs(added - predicted)
        if miss > allowed and miss > 2 * DEVIATIONS * np.std(list(map(increment, nudges())), ddof=1):
            raise NoBSeries(
                f"on y' = −y it adds {added:.9g} to y = 1, where its weights predict {predicted:.9g}",
                "The Jacobian's trace or diagonal in a formula can cause that, or a result that lacks the initial y",
                self.code,
            )
