"""The right-hand side that a probed code is given."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial, reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.arrays import Namespace, to_numpy
from bseries_cli.core.probing.problem import Term, Unknown, terms_of
from bseries_cli.core.trees.kinds import GENERAL, LINEAR_VARYING, SECOND_ORDER, SEPARABLE


class Function:
    """f(t, y), with `jacobian(t, y)` and `time_derivative(t, y)`. An additive one has its `parts`.

    On a class of problems it also has `velocity` and `force`, `linear` and `nonlinear`, or `matrix`.
    """

    def __init__(
        self, slope: Callable[[Any, Array], Array], derivatives: Callable[[Any, Array], Array], **more: Any
    ) -> None:
        """`derivatives` gives the Jacobian with the derivative by t as a last column."""
        self._slope, self._derivatives, self.parts = slope, derivatives, [self]
        vars(self).update(more)

    def __call__(self, t: Any, y: Array) -> Array:
        return self._slope(t, y)

    def jacobian(self, t: Any, y: Array) -> Array:
        return self._derivatives(t, y)[:, :-1]

    def time_derivative(self, t: Any, y: Array) -> Array:
        return self._derivatives(t, y)[:, -1]

    def mapped(self, change: Callable[[Array], Array]) -> "Function":
        """The same f, with each of its slopes passed through `change`."""

        def changed(slope: Callable[..., Array]) -> Callable[..., Array]:
            return lambda *arguments: change(slope(*arguments))

        function = copy(self)
        for name in vars(self).keys() & {"_slope", "force", "velocity", "nonlinear"}:
            setattr(function, name, changed(getattr(self, name)))
        function.parts = [function if part is self else part.mapped(change) for part in self.parts]
        return function


class Frame(NamedTuple):
    """Another view of the same problem, in which a B-series method does the same."""

    change: str
    step: float = 1.0
    scale: float = 1.0
    start: float = 0.0
    mixes: bool = False  # shifts the unknowns and, where the class of problems allows it, mixes them


class Usage:
    """What a code did with f, as far as that can be seen."""

    def __init__(self) -> None:
        self.times: list[complex] = []
        self.has_derivatives = self.is_foreign = False
        self.most_calls = math.inf

    def record(self, time: Any) -> None:
        try:
            self.times.append(time if isinstance(time, float) else complex(to_numpy(time).item()))
        except (TypeError, RuntimeError):  # under tracing or differentiation, a time has no plain value
            return
        if len(self.times) > self.most_calls:
            raise BSeriesError(
                f"the code has called f {self.most_calls:,} times and does not return. Does it ask an iteration for "
                "more digits than its numbers have, or wait for t to reach the end exactly?"
            )


def mixing(size: int) -> tuple[Array, Array]:
    matrix = np.eye(size) + np.random.default_rng(0).uniform(-0.5, 0.5, (size, size)) / size**0.5
    return matrix, np.linalg.inv(matrix)


class RightHandSide:
    """A polynomial ODE z' = Σ terms, as the code sees it: the state is origin + scale · matrix · z."""

    def __init__(self, terms: Sequence[Term], origin: Array, frame: Frame, problem: str, parts: int = 1) -> None:
        size = len(origin)
        self.origin = origin
        self.frame = frame
        self.usage = Usage()
        self.largest_slopes = np.zeros(size)
        # After the unknowns come a 1, and then the time, which TIME counts from the end.
        width = max(len(term.inputs) for term in terms) or 1
        padded = [[*term.inputs, *[size] * (width - len(term.inputs))] for term in terms]
        self._inputs = np.array(padded).T.copy() % (size + 2)
        self._factors = np.array([term.factor for term in terms], float)
        rows = [term.row for term in terms]
        self._sums: Array | None = None if rows == list(range(size)) else np.eye(size)[:, rows]
        self._matrix: Array | None
        self._inverse: Array | None
        self._matrix, self._inverse = mixing(size) if frame.mixes and problem == GENERAL else (None, None)
        self._is_unframed = frame.scale == 1 and self._matrix is None and not origin.any()
        self._ones = np.ones(size + 2)
        self.function = self._function(self._factors, **self._views(problem))
        if parts > 1:
            part_of_term = np.array([term.part for term in terms])
            self.function.parts = [self._function(self._factors * (part_of_term == part)) for part in range(parts)]

    def _function(self, factors: Array, **more: Any) -> Function:
        return Function(partial(self._slope, factors), partial(self._derivatives, factors), **more)

    def _views(self, problem: str) -> dict[str, Any]:
        half, whole = len(self.origin) // 2, partial(self._slope, self._factors)

        def force(t: Any, q: Array) -> Array:
            arrays = Namespace(q, t)
            return arrays.like(q, whole(t, arrays.joined(q, self.origin[half:]))[half:])

        def velocity(p: Array) -> Array:
            if problem == SECOND_ORDER:
                return p
            arrays = Namespace(p)
            return arrays.like(p, self._slope(self._factors, None, arrays.joined(self.origin[:half], p))[:half])

        def matrix(t: Any) -> Array:
            self.usage.record(t)
            return self._derivatives(self._factors, t, self.origin)[:, :-1]

        if problem == LINEAR_VARYING:
            return {"matrix": matrix}
        return {"force": force, "velocity": velocity} if problem in (SEPARABLE, SECOND_ORDER) else {}

    def unframed(self, offset: Array, arrays: Namespace | None = None) -> Array:
        if self._inverse is not None:
            offset = (arrays or Namespace()).array(self._inverse) @ offset
        return offset / self.frame.scale

    def _framed(self, values: Array, arrays: Namespace) -> Array:
        return (values if self._matrix is None else arrays.array(self._matrix) @ values) * self.frame.scale

    def _columns(self, time: Any, state: Array, arrays: Namespace) -> Array:
        """The first input of each term, the second, and so on. A velocity has no time."""
        state_array = arrays.array(state)
        if (shape := tuple(state_array.shape)) != self.origin.shape:
            raise BSeriesError(f"the code called f with an array of shape {shape}, and y has {self.origin.shape}")
        self.usage.is_foreign |= not arrays.is_numpy
        unknowns = self.unframed(state_array - arrays.array(self.origin), arrays)
        elapsed = 0.0 if time is None else arrays.number(time) - self.frame.start
        return arrays.taken(arrays.appended(unknowns, 1.0, elapsed), self._inputs)

    def _summed(self, terms: Array, arrays: Namespace) -> Array:
        return terms if self._sums is None else arrays.array(self._sums) @ terms

    def _slope(self, factors: Array, time: Any, state: Array) -> Array:
        if self._is_plain(time, state):
            return self._plain_slope(factors, time, state)
        arrays = Namespace(state, time)
        slopes = self._summed(reduce(mul, self._columns(time, state, arrays), arrays.array(factors)), arrays)
        if time is not None:
            self.usage.record(time)
        if arrays.is_numpy:
            np.fmax(self.largest_slopes, np.abs(slopes), out=self.largest_slopes)
        return arrays.like(state, self._framed(slopes, arrays))

    def _is_plain(self, time: Any, state: Array) -> bool:
        is_real_array = isinstance(state, np.ndarray) and state.dtype.char in "df" and state.shape == self.origin.shape
        return is_real_array and isinstance(time, float) and self._is_unframed

    def _plain_slope(self, factors: Array, time: float, state: Array) -> Array:
        """The same as `_slope` in half the time, for the 60,000 calls that a loop in NumPy makes."""
        self.usage.record(time)
        values = self._ones.copy()
        values[:-2] = state
        values[-1] = time - self.frame.start
        slopes = np.multiply.reduce(values.take(self._inputs)) * factors
        if self._sums is not None:
            slopes = self._sums.dot(slopes)
        np.fmax(self.largest_slopes, np.abs(slopes), out=self.largest_slopes)
        return slopes.astype(state.dtype, copy=False)

    def _derivatives(self, factors: Array, time: Any, state: Array) -> Array:
        arrays = Namespace(state, time)
        self.usage.has_derivatives = True
        columns = list(self._columns(time, state, arrays))
        matrix: Array = sum(
            reduce(mul, columns[:k] + columns[k + 1 :], arrays.array(factors))[:, None] * arrays.array(gradients)
            for k, gradients in enumerate(self._gradients)
        )
        return arrays.like(state, self._framed(self._summed(matrix, arrays), arrays))

    @cached_property
    def _gradients(self) -> Array:
        """Of each input, by the state and then by t."""
        size = len(self.origin)
        gradients = np.zeros((size + 2, size + 1))
        gradients[:size, :size] = self.unframed(np.eye(size))
        gradients[-1, -1] = 1
        return gradients[self._inputs]


class FramedProblem(RightHandSide):
    """The ODE of some trees, with its initial state."""

    def __init__(self, unknowns: Sequence[Unknown], frame: Frame, problem: str, parts: int = 1) -> None:
        shifts = np.random.default_rng(1).uniform(-1, 1, len(unknowns))
        origin = shifts * [frame.mixes and unknown.may_shift for unknown in unknowns]
        super().__init__(terms_of(unknowns), origin, frame, problem, parts)
        self.initial = origin + frame.scale * np.array([unknown.start for unknown in unknowns])
