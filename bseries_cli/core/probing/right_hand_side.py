"""The right-hand side that a probed code is given."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.arrays import Namespace
from bseries_cli.core.probing.problem import Unknown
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


def mixing(size: int) -> tuple[Array, Array]:
    matrix = np.eye(size) + np.random.default_rng(0).uniform(-0.5, 0.5, (size, size)) / size**0.5
    return matrix, np.linalg.inv(matrix)


class FramedProblem:
    """The state is origin + scale · matrix · z."""

    def __init__(self, unknowns: Sequence[Unknown], frame: Frame, problem: str, parts: int = 1) -> None:
        size, self.frame, self.usage = len(unknowns), frame, Usage()
        # After the unknowns come a 1, and then the time, which TIME counts from the end.
        width = max(len(one.inputs) for one in unknowns) or 1
        self._inputs = np.array([[*one.inputs, *[size] * (width - len(one.inputs))] for one in unknowns]) % (size + 2)
        self._factors = np.array([float(one.factor) for one in unknowns])
        self._matrix: Array | None
        self._inverse: Array | None
        self._matrix, self._inverse = mixing(size) if frame.mixes and problem == GENERAL else (None, None)
        self.origin = np.random.default_rng(1).uniform(-1, 1, size) * [
            frame.mixes and one.may_shift for one in unknowns
        ]
        self.initial = self.origin + frame.scale * np.array([one.start for one in unknowns])
        self.largest_slopes = np.zeros(size)
        self.function = self._function(self._factors, **self._views(problem))
        if parts > 1:
            own = np.array([one.part for one in unknowns])
            self.function.parts = [self._function(self._factors * (own == part)) for part in range(parts)]

    def _function(self, factors: Array, **more: Any) -> Function:
        return Function(partial(self._slope, factors), partial(self._derivatives, factors), **more)

    def _views(self, problem: str) -> dict[str, Any]:
        half, whole = len(self.initial) // 2, partial(self._slope, self._factors)

        def force(t: Any, q: Array) -> Array:
            arrays = Namespace(q, t)
            return arrays.like(q, whole(t, arrays.joined(q, self.initial[half:]))[half:])

        def velocity(p: Array) -> Array:
            arrays = Namespace(p)
            return (
                p
                if problem == SECOND_ORDER
                else arrays.like(p, whole(0.0, arrays.joined(self.initial[:half], p))[:half])
            )

        if problem == LINEAR_VARYING:
            return {"matrix": lambda t: self._derivatives(self._factors, t, self.initial)[:, :-1]}
        return {"force": force, "velocity": velocity} if problem in (SEPARABLE, SECOND_ORDER) else {}

    def unframed(self, offset: Array, arrays: Namespace | None = None) -> Array:
        if self._inverse is not None:
            offset = (arrays or Namespace()).array(self._inverse) @ offset
        return offset / self.frame.scale

    def _framed(self, values: Array, arrays: Namespace) -> Array:
        return (values if self._matrix is None else arrays.array(self._matrix) @ values) * self.frame.scale

    def _columns(self, time: Any, state: Array, arrays: Namespace) -> list[Array]:
        """The first input of each unknown, the second, and so on."""
        if (shape := tuple(np.shape(state) if arrays.is_numpy else arrays.array(state).shape)) != self.origin.shape:
            raise BSeriesError(f"the code called f with an array of shape {shape}, and y has {self.origin.shape}")
        self.usage.is_foreign |= not arrays.is_numpy
        own = self.unframed(arrays.array(state) - arrays.array(self.origin), arrays)
        values = arrays.joined(own, 1.0, arrays.array(time) - self.frame.start)
        return [arrays.taken(values, column) for column in self._inputs.T]

    def _slope(self, factors: Array, time: Any, state: Array) -> Array:
        arrays = Namespace(state, time)
        slopes = reduce(mul, self._columns(time, state, arrays), arrays.array(factors))
        if arrays.is_numpy:
            self.usage.times.append(complex(np.ravel(time)[0]))
            np.fmax(self.largest_slopes, np.abs(slopes), out=self.largest_slopes)
        return arrays.like(state, self._framed(slopes, arrays))

    def _derivatives(self, factors: Array, time: Any, state: Array) -> Array:
        arrays, size = Namespace(state, time), len(factors)
        self.usage.has_derivatives = True
        columns = self._columns(time, state, arrays)
        # Column `size` of this is the derivative by t. The constant 1 has none.
        basis = np.delete(np.eye(size + 2), size, axis=1)
        matrix: Array = sum(
            reduce(mul, columns[:k] + columns[k + 1 :], arrays.array(factors))[:, None] * arrays.array(basis[places])
            for k, places in enumerate(self._inputs.T)
        )
        change = np.diag([*[1 / self.frame.scale] * size, 1.0])
        if self._inverse is not None:
            change[:size, :size] = self._inverse / self.frame.scale
            matrix = matrix @ arrays.array(change)
        else:
            matrix = matrix * arrays.array(np.diag(change).copy())
        return arrays.like(state, self._framed(matrix, arrays))
