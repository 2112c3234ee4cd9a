"""Methods whose numbers are all unknowns, for their order conditions as equations."""

from collections.abc import Callable
from math import comb

from bseries_cli.core.families.rosenbrock import Rosenbrock
from bseries_cli.core.families.runge_kutta import AdditiveRungeKutta, RungeKutta
from bseries_cli.core.methods.base import Arrays, Method
from bseries_cli.core.numbers.base import ZERO, Matrix
from bseries_cli.core.numbers.rational_functions import unified, variable
from bseries_cli.core.trees.kinds import TreeKind


def largest_condition(family: str, size: int, explicit: bool, order: int) -> int:
    """About how many terms the longest polynomial condition has."""
    if explicit or family == "rosenbrock":
        return comb(size + order - 2, order) * 2 ** (order - 2) if order > 1 else size
    return int(size**order)


def unknown_method(family: str, size: int, explicit: bool, kind: TreeKind) -> Method:
    """A tableau of symbols: a21 and b1, or a2_21 and b2_1 in part 2; from ten stages on, a10_1."""
    separator = "_" if size > 9 else ""

    def matrix(prefix: str, is_free: Callable[[int, int], bool]) -> Matrix:
        rows = range(1, size + 1)
        return [[variable(f"{prefix}{i}{separator}{j}") if is_free(i, j) else ZERO for j in rows] for i in rows]

    def tableau(part: str, strictly_lower: bool) -> Arrays:
        weights = [variable(f"b{part}{i}") for i in range(1, size + 1)]
        return {"A": matrix(f"a{part}", lambda i, j: j < i or not strictly_lower), "b": weights}

    method: Method
    if family == "ark":
        method = AdditiveRungeKutta([tableau(f"{k}_", explicit) for k in range(1, kind.colors + 1)], kind.problem)
    elif family == "rosenbrock":
        method = Rosenbrock(tableau("", True) | {"Gamma": matrix("gamma", lambda i, j: j <= i)})
    else:
        method = RungeKutta(tableau("", explicit))
    return method.with_values(unified([value for _, value in method.entries()]))
