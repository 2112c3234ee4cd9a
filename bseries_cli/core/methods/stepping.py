"""What a method needs of an ODE to take numerical steps on it."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

from bseries_cli.core.methods.stages import Stages

Array: TypeAlias = Any  # NumPy's, which is slow to load
Stepper: TypeAlias = Callable[[float, Array, float], Array]  # (t, y, h) to the next y


class System(Protocol):
    def array(self, numbers: Any) -> Array:
        """A number, vector or matrix in floating point."""

    def slope(self, time: float, state: Array) -> Array: ...

    def second_derivative(self, time: float, state: Array) -> Array: ...

    def flow(self, part: int | None, time: float, state: Array, step: float) -> Array:
        """The exact flow of one part, or of their sum. Time moves with the first part."""

    def implicit(self, update: Callable[[Array, float], Array], start: Array) -> Array:
        """The solution of x = update(x, 1) that continues from start = update(start, 0)."""

    def quadrature(self) -> tuple[Array, Array]:
        """Nodes and weights on [0, 1]."""

    def stage_stepper(self, stages: Stages) -> Stepper: ...
