"""The right-hand side that a probed step is given."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.problem import Problem


class Function:
    """f(t, y), with `jacobian(t, y)` and `time_derivative(t, y)`. An additive one has its `parts`."""

    def __init__(self, slope: Callable[[float, Array], Array], derivatives: Callable[[float, Array], Array]) -> None:
        """`derivatives` gives the Jacobian with the derivative by t as a last column."""
        self._slope, self._derivatives = slope, derivatives
        self.parts = [self]

    def __call__(self, t: float, y: Array) -> Array:
        return _like(y, self._slope(float(t), np.asarray(y, float)))

    def jacobian(self, t: float, y: Array) -> Array:
        return _like(y, self._derivatives(float(t), np.asarray(y, float))[:, :-1])

    def time_derivative(self, t: float, y: Array) -> Array:
        return _like(y, self._derivatives(float(t), np.asarray(y, float))[:, -1])


def _like(state: Array, values: Array) -> Array:
    return np.array(values, dtype=np.float32 if getattr(state, "dtype", None) == np.float32 else float)


def additive(parts: list[Function]) -> Function:
    whole = Function(
        lambda t, y: sum(part._slope(t, y) for part in parts),
        lambda t, y: sum(part._derivatives(t, y) for part in parts),
    )
    whole.parts = parts
    return whole


class Frame(NamedTuple):
    """Another view of the same problem, in which a B-series method does the same. The state is origin + matrix·y."""

    change: str
    step: float = 1.0
    scale: float = 1.0
    start: float = 0.0
    mixes: bool = False


class FramedProblem:
    def __init__(self, problem: Problem, frame: Frame) -> None:
        size, table, self.frame = len(problem.trees), problem.table, frame
        # After the unknowns come the time, which TIME counts from the end, and before it a 1.
        width = max(map(len, problem.factors)) or 1
        self._factors = np.array([row + [size] * (width - len(row)) for row in problem.factors])
        self.powers = frame.step ** np.array([table.order[tree] for tree in problem.trees])
        random = np.random.default_rng(0)
        self._matrix = np.eye(size) + random.uniform(-0.5, 0.5, (size, size)) / size**0.5 if frame.mixes else None
        self._inverse = None if self._matrix is None else np.linalg.inv(self._matrix)
        self.origin = random.uniform(-1, 1, size) * frame.mixes
        self.largest_slopes, self.calls = np.zeros(size), 0
        colors = np.array([table.color[tree] for tree in problem.trees])
        masks = [colors == color for color in range(table.kind.colors)]
        self.function = additive([Function(partial(self._slope, m), partial(self._derivatives, m)) for m in masks])

    def unknowns(self, offset: Array) -> Array:
        return (offset if self._inverse is None else self._inverse @ offset) / self.frame.scale

    def _framed(self, values: Array) -> Array:
        return (values if self._matrix is None else self._matrix @ values) * self.frame.scale

    def _values(self, time: float, state: Array) -> Array:
        if state.shape != self.origin.shape:
            raise BSeriesError(f"the step called f with an array of shape {state.shape}, and y has {self.origin.shape}")
        return np.append(self.unknowns(state - self.origin), [1.0, time - self.frame.start])[self._factors]

    def _slope(self, mask: Array, time: float, state: Array) -> Array:
        slopes = self._values(time, state).prod(axis=1) * mask
        self.calls += 1
        np.fmax(self.largest_slopes, np.abs(slopes), out=self.largest_slopes)
        return self._framed(slopes)

    def _derivatives(self, mask: Array, time: float, state: Array) -> Array:
        values, size = self._values(time, state), len(state)
        matrix = np.zeros((size, size + 2))
        for k, column in enumerate(self._factors.T):
            matrix[np.arange(size), column] += np.delete(values, k, axis=1).prod(axis=1) * mask
        by_state = matrix[:, :size] if self._inverse is None else matrix[:, :size] @ self._inverse
        return self._framed(np.column_stack([by_state / self.frame.scale, matrix[:, -1]]))
