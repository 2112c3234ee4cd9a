"""Computes with whatever arrays a solver uses: NumPy's, also complex, JAX's and PyTorch's, also under tracing.

Neither library is imported. Nothing here reads a value or writes in place.
"""

import sys
from functools import reduce
from typing import Any

import numpy as np

from bseries_cli.core.methods.stepping import Array

_PLAIN = (np.ndarray, np.generic, int, float, complex, list, tuple, type(None))
_DOUBLE = np.dtype(float)


class Namespace:
    """A loop calls f many thousand times, so NumPy's doubles take short cuts here."""

    _module: Any = np
    _torch: Any = None

    def __init__(self, *values: Any) -> None:
        """That of the first value which is no NumPy array or plain number."""
        foreign = [value for value in values if not isinstance(value, _PLAIN)]
        self.is_numpy = not foreign
        if self.is_numpy:
            return
        self._like = foreign[0]
        if type(self._like).__module__.startswith("torch"):
            self._module = self._torch = sys.modules["torch"]
            self._dtype = reduce(self._torch.promote_types, (value.dtype for value in foreign), self._torch.float64)
        elif hasattr(self._like, "__array_namespace__"):
            self._module = self._like.__array_namespace__()

    def array(self, values: Any) -> Array:
        """Numbers become at least doubles, where the library has them."""
        if self.is_numpy and type(values) is np.ndarray and values.dtype is _DOUBLE:
            return values
        if not self._torch:
            return self._module.asarray(values) * np.float64(1)
        return self._torch.as_tensor(values, dtype=self._dtype, device=self._like.device)

    def number(self, value: Any) -> Any:
        """A time, which may come as an array of one entry."""
        return value if isinstance(value, float) else self.array(value).reshape(-1)[0]

    def taken(self, vector: Array, places: Array) -> Array:
        return vector[self._torch.as_tensor(places, device=vector.device) if self._torch else places]

    def joined(self, *pieces: Array) -> Array:
        return self._module.concatenate([self.array(piece).reshape(-1) for piece in pieces])

    def appended(self, vector: Array, *numbers: Any) -> Array:
        return np.concatenate((vector, numbers)) if self.is_numpy else self.joined(vector, *numbers)

    def like(self, state: Any, values: Array) -> Array:
        """In the precision of the state."""
        if getattr(state, "dtype", _DOUBLE) is _DOUBLE:
            return values
        single = self._torch.float32 if self._torch else np.float32
        if state.dtype != single or self._is_complex(values):
            return values
        return values.to(single) if self._torch else values.astype(single)

    def _is_complex(self, values: Array) -> bool:
        return bool(values.is_complex() if self._torch else values.dtype.kind == "c")


def to_numpy(result: Any) -> Array:
    return np.asarray(result.detach().cpu() if hasattr(result, "detach") else result)


class CopiedOnWrite(np.ndarray):
    """An array for which `y += x` means `y = y + x`, so that no other name for y changes with it."""

    __iadd__: Any = np.ndarray.__add__
    __isub__: Any = np.ndarray.__sub__
    __imul__: Any = np.ndarray.__mul__
    __itruediv__: Any = np.ndarray.__truediv__
