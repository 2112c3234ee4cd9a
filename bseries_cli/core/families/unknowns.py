"""Methods whose numbers are all unknowns, for their order conditions as equations."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

from bseries_cli.core.families.rosenbrock import Rosenbrock
from bseries_cli.core.families.runge_kutta import AdditiveRungeKutta, RungeKutta
from bseries_cli.core.methods.base import Arrays, Method
from bseries_cli.core.numbers.base import ZERO, Matrix, Vector
from bseries_cli.core.numbers.rational_functions import unified, variable
from bseries_cli.core.trees.kinds import TreeKind


def largest_condition(family: str, size: int, explicit: bool, order: int) -> int:
    """About how many terms the longest polynomial condition has."""
    if explicit or family == "rosenbrock":
        return comb(size + order - 2, order) * 2 ** (order - 2) if order > 1 else size
    return int(size**order)


class Shape(NamedTuple):
    """Its symbols are a21 and b1, or a2_21 and b2_1 in part 2; from ten stages on, a10_1."""

    size: int
    explicit: bool
    kind: TreeKind
    order: int

    def vector(self, prefix: str) -> Vector:
        return [variable(f"{prefix}{i}") for i in range(1, self.size + 1)]

    def matrix(self, prefix: str, above: int | None = None) -> Matrix:
        """Entries may stand up to `above` places above the diagonal."""
        rows, separator = range(1, self.size + 1), "_" if self.size > 9 else ""
        above = above if above is not None else -1 if self.explicit else self.size
        return [[variable(f"{prefix}{i}{separator}{j}") if j - i <= above else ZERO for j in rows] for i in rows]

    def tableau(self, part: str = "") -> Arrays:
        return {"A": self.matrix(f"a{part}"), "b": self.vector(f"b{part}")}


def _rosenbrock(shape: Shape) -> Arrays:
    return {"A": shape.matrix("a", -1), "b": shape.vector("b"), "Gamma": shape.matrix("gamma", 0)}


UNKNOWN_METHODS: dict[str, Callable[[Shape], Method]] = {
    "rk": lambda shape: RungeKutta(shape.tableau()),
    "ark": lambda shape: AdditiveRungeKutta(
        [shape.tableau(f"{k}_") for k in range(1, shape.kind.colors + 1)], shape.kind.problem
    ),
    "rosenbrock": lambda shape: Rosenbrock(_rosenbrock(shape)),
}


def unknown_method(family: str, shape: Shape) -> Method:
    method = UNKNOWN_METHODS[family](shape)
    return method.with_values(unified([value for _, value in method.entries()]))
