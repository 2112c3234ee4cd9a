"""A solver's code, and what has been seen of it."""

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.arrays import CopiedOnWrite, to_numpy
from bseries_cli.core.probing.measured import DOUBLE, SINGLE
from bseries_cli.core.probing.right_hand_side import Function, Usage
from bseries_cli.core.trees.kinds import SECOND_ORDER, SEPARABLE


class Code:
    """One output of a step, or of a loop. An error estimate `is_difference`, and holds no y."""

    def __init__(
        self, step: Callable[..., Any], problem: str, dtype: Any, noise: float, is_difference: bool = False
    ) -> None:
        self._step, self._is_split, self.dtype = step, problem in (SEPARABLE, SECOND_ORDER), dtype
        self.noise, self.is_difference = noise, is_difference
        self.epsilon = SINGLE if np.dtype(dtype) == np.float32 else DOUBLE
        self.usages: list[Usage] = []

    @property
    def is_foreign(self) -> bool:
        """Whether it computes with other arrays than NumPy's. Then each run may have to be compiled."""
        return any(one.is_foreign for one in self.usages)

    @property
    def may_iterate(self) -> bool:
        comes_back = any(one.has_derivatives and len(set(one.times)) < len(one.times) for one in self.usages)
        return bool(self.noise) or comes_back or self.is_foreign or len({len(one.times) for one in self.usages}) > 1

    def without_in_place_arithmetic(self) -> "Code":
        """The same code, given a state and values of f for which `y += x` makes a new array."""

        def copied_on_write(value: Any) -> Any:
            return value.view(CopiedOnWrite) if type(value) is np.ndarray else value

        def step(function: Function, *arguments: Any) -> Any:
            return self._step(function.mapped(copied_on_write), *map(copied_on_write, arguments))

        return self._with_step(step)

    def between_half_kicks(self, sign: int) -> "Code":
        """The same loop, for momenta that it keeps half a step behind the positions, or with the sign −1 ahead."""

        def solve(function: Any, time: float, q: Array, p: Array, step: float, count: int) -> Any:
            q, p = self._step(function, time, q, p - sign * step / 2 * function.force(time, q), step, count)
            return q, p + sign * step / 2 * function.force(time + count * step, q)

        return self._with_step(solve)

    def _with_step(self, step: Callable[..., Any]) -> "Code":
        changed = copy(self)
        changed._step = step
        changed.usages = []
        return changed

    def __call__(self, function: Function, time: float, state: Array, step: float, *more: Any) -> Array:
        """Its result less the state, which may have NaN in it."""
        state = np.array(state, dtype=self.dtype)
        output = self._step(function, time, *np.split(state.copy(), 2 if self._is_split else 1), step, *more)
        try:
            result = np.concatenate(list(map(to_numpy, output))) if self._is_split else to_numpy(output)
            result = result.astype(np.result_type(result, float)) if result.dtype.kind in "fciu" else np.array([])
        except (TypeError, ValueError):
            result = np.array([])
        if result.shape != state.shape:
            wanted = "a pair of arrays like (q, p)" if self._is_split else f"an array like y, of shape {state.shape}"
            raise BSeriesError(f"the code must return {wanted}, and nothing else")
        result = result if result.imag.any() else result.real
        with np.errstate(all="ignore"):
            is_long = np.any(result * 1024 != np.round(result.real * 1024))
            if is_long and step * 64 % 1 and np.all(result.astype(np.complex64) == result):
                self.epsilon = SINGLE
            return result if self.is_difference else result - state


def finite(values: Array) -> Array:
    if not np.all(np.isfinite(values)):
        raise BSeriesError(
            "the code returned NaN or infinity. The test problem may start at y = 0: does it divide by y?"
        )
    return values
