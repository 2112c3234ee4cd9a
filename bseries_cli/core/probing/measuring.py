"""Runs a step on the test problems, in several frames. They agree for a B-series, up to the noise of its arithmetic."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.problem import Problem, problem_for, small_problems
from bseries_cli.core.probing.right_hand_side import Frame, FramedProblem, Function, additive
from bseries_cli.core.probing.weights import DOUBLE, SINGLE, Measured, Measurements
from bseries_cli.core.trees.kinds import TreeKind
from bseries_cli.core.trees.table import tree_table

Step: TypeAlias = Callable[[Function, float, Array, float], Array]

_PLAIN = Frame("")
_FRAMES = (
    Frame("the step size is 0.7 and the state has the other sign", 0.7, -1.3),
    Frame("the step size is 0.9 and the state is 100 times as large", 0.9, 100.0),
)
_FAR_FRAMES = (
    Frame("the step starts at another time than 0", 0.8, start=0.375),
    Frame("the variables are shifted and mixed linearly", 0.8, mixes=True),
    Frame("the step size is 1/32", 1 / 32),
)
_PROBLEM_SIZE, _FAR_ORDER = 180, 4
_ITERATION_NOISE = 1e-7
_CAUSES = (
    "A limiter, a change of the step size, state that is kept between steps, or an iteration that stops early can "
    "cause that. For an implicit step, tighten the iteration's tolerance"
)


class NoBSeries(BSeriesError):
    def __init__(self, seen: str) -> None:
        super().__init__(f"this step is no B-series method: {seen}. {_CAUSES}")


class Meter:
    """Measures one output of a step. An error estimate is a `difference_from` the result, and holds no y."""

    def __init__(self, step: Step, colors: int, dtype: Any, difference_from: "Meter | None" = None) -> None:
        self._step, self._dtype, self.is_difference = step, dtype, difference_from is not None
        self.table = tree_table(TreeKind(colors, timed=True))
        self.found: Measurements = {}
        self.call_counts: set[int] = set()
        self.epsilon: float = difference_from.epsilon if difference_from else DOUBLE
        self._check_frames()

    def call(self, function: Function, time: float, state: Array, step: float) -> Array:
        """The step's result, less the state."""
        state = np.array(state, dtype=self._dtype)
        output = self._step(function, time, state.copy(), step)
        try:
            result = np.asarray(output, dtype=float)
        except (TypeError, ValueError):
            result = np.array([])
        if output is None or result.shape != state.shape:
            raise BSeriesError(f"the step must return an array like y, of shape {state.shape}, and nothing else")
        if not np.all(np.isfinite(result)):
            raise BSeriesError(
                "the step returned NaN or infinity. The test problem starts at y = 0: does it divide by y?"
            )
        return result if self.is_difference else result - state

    def _run(self, problem: Problem, frame: Frame) -> tuple[Array, Array]:
        """The weights, and for each the size of the slopes that it was summed from."""
        framed = FramedProblem(problem, frame)
        offset = self.call(framed.function, frame.start, framed.origin, frame.step)
        self.call_counts.add(framed.calls)
        if frame is _FRAMES[0] and not self.is_difference and offset[0] and np.all(offset.astype(np.float32) == offset):
            self.epsilon = SINGLE
        return framed.unknowns(offset) / framed.powers, framed.largest_slopes * frame.step / framed.powers

    def _allowed(self, sizes: Array) -> Array:
        return max(_ITERATION_NOISE, 2000 * self.epsilon) * sizes

    def _compare(self, problem: Problem, frame: Frame, first: Array, second: Array, allowed: Array) -> None:
        if len(wrong := np.flatnonzero(~(np.abs(first - second) <= allowed))):
            k = wrong[0]
            raise NoBSeries(
                f"a weight of order {self.table.order[problem.trees[k]]} is {first[k]:.9g}, but {second[k]:.9g} when "
                f"{frame.change}"
            )

    def _check_frames(self) -> None:
        problem = problem_for(self.table, self.table.through(_FAR_ORDER - (self.table.kind.colors > 2)))
        first, sizes = self._run(problem, _PLAIN)
        others = [(frame, self._run(problem, frame)[0]) for frame in (*_FRAMES, *_FAR_FRAMES)]
        allowed = self._allowed(np.full(len(first), max(sizes.max(), 1.0)))
        self._run(problem, _FRAMES[0])
        again = Frame("the same step is taken again, so it keeps state between calls")
        for frame, values in [(again, self._run(problem, _PLAIN)[0]), *others]:
            self._compare(problem, frame, first, values, allowed)

    def measure(self, trees: Iterable[int]) -> None:
        for problem in small_problems(self.table, (tree for tree in trees if tree not in self.found), _PROBLEM_SIZE):
            try:
                (values, sizes), *others = (self._run(problem, frame) for frame in (_PLAIN, *_FRAMES))
            except (ValueError, IndexError) as error:
                if isinstance(error, BSeriesError):
                    raise
                raise NoBSeries(f"it fails on a problem of another size than its first ({error})") from error
            sizes, orders = np.maximum(sizes, np.abs(values)), np.array([self.table.order[t] for t in problem.trees])
            # A tree inherits the round-off of its children, so one whose own slopes vanish is still uncertain.
            wide = np.array([max(sizes[k], 1e-3 * sizes[orders <= orders[k]].max()) for k in range(len(sizes))])
            for frame, (other, _) in zip(_FRAMES, others, strict=True):
                self._compare(problem, frame, values, other, self._allowed(wide))
            noise = 4 * np.max([np.abs(other - values) for other, _ in others], axis=0) + 8 * self.epsilon * sizes
            for tree, value, own in zip(problem.trees, values.tolist(), noise.tolist(), strict=True):
                self.found.setdefault(tree, Measured(value, own))

    def check_linear_problem(self, depth: int) -> None:
        """A step that uses the Jacobian's trace or diagonal shows only where those are not 0."""
        rate, tall, predicted, term = -1 / 32, 0, 0.0, 0.0
        for order in range(1, depth + 1):
            predicted += (term := self.found[tall].value * rate**order)
            tall = self.table.graft(0, tall) if order < depth else tall
        parts = [
            Function(lambda t, y, k=k: -y * (k == 0), lambda t, y, k=k: np.array([[-1.0 * (k == 0), 0]]))  # type: ignore[misc]
            for k in range(self.table.kind.colors)
        ]
        found = self.call(additive(parts), 0.0, np.ones(1), -rate)[0]
        if abs(found - predicted) > self._allowed(1.0) + abs(term) + abs(rate) ** depth:
            raise NoBSeries(f"on y' = −y it adds {found:.9g} to y = 1, where its weights predict {predicted:.9g}")
