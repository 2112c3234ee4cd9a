"""Computes with whatever arrays a solver uses: NumPy's, also complex, JAX's and PyTorch's, also under tracing.

Neither library is imported. Nothing here reads a value or writes in place.
"""

import sys
from functools import reduce
from typing import Any

import numpy as np

from bseries_cli.core.methods.stepping import Array


class Namespace:
    def __init__(self, *values: Any) -> None:
        """That of the first value which is no NumPy array or plain number."""
        foreign = [
            one for one in values if not isinstance(one, np.ndarray | np.generic | int | float | complex | list | tuple)
        ]
        self.is_numpy = not foreign
        self._like: Any = foreign[0] if foreign else None
        is_torch = type(self._like).__module__.startswith("torch")
        self._torch: Any = sys.modules["torch"] if is_torch else None
        self._module: Any = self._torch or getattr(self._like, "__array_namespace__", lambda: np)()
        if self._torch:
            self._dtype = reduce(self._torch.promote_types, (one.dtype for one in foreign), self._torch.float64)

    def array(self, values: Any) -> Array:
        """Numbers become at least doubles, where the library has them."""
        if not self._torch:
            return self._module.asarray(values) * np.float64(1)
        return self._torch.as_tensor(values, dtype=self._dtype, device=self._like.device)

    def taken(self, vector: Array, places: Array) -> Array:
        return vector[self._torch.as_tensor(places, device=vector.device) if self._torch else places]

    def joined(self, *pieces: Array) -> Array:
        return self._module.concatenate([self.array(one).reshape(-1) for one in pieces])

    def like(self, state: Any, values: Array) -> Array:
        """In the precision of the state."""
        single = self._torch.float32 if self._torch else np.float32
        if getattr(state, "dtype", None) != single or "complex" in str(values.dtype):
            return values
        return values.to(single) if self._torch else values.astype(single)


def to_numpy(result: Any) -> Array:
    return np.asarray(result.detach().cpu() if hasattr(result, "detach") else result)
