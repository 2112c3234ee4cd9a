"""Finds the order by growing the table until a condition fails."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from flint import arb

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.laws import require_map
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers.approximation import high_precision, magnitude
from bseries_cli.core.numbers.base import ONE, Number, is_zero
from bseries_cli.core.progress import tracked
from bseries_cli.core.tree_kinds import MAX_TREES, TreeKind, highest_order
from bseries_cli.core.trees import TreeTable, tree_table

DEFAULT_TOLERANCE = 1e-9
_ROUNDOFF = 1e-12  # lets a residual that equals the tolerance hold, though both are floats


class Failure(NamedTuple):
    """A condition u(tree) = 1/γ(tree) that does not hold."""

    tree: int
    found: Number
    residual: float


class Order(NamedTuple):
    value: int
    is_lower_bound: bool  # a limit stopped the search before any condition failed
    exact: bool  # every condition through `value` holds exactly
    residual: float  # the largest among those conditions
    table: TreeTable


class Conditions:
    """The relative residuals γ(τ) u(τ) / span^|τ| − 1 of a method that steps over span·h.

    They are exact while they vanish. After one that is small but not zero, exactness is lost anyway,
    and the rest are computed in balls, which is far faster for long decimals.
    """

    def __init__(self, method: Method, tolerance: float, kind: TreeKind | None = None, span: Number = ONE) -> None:
        require_map(method.empty, "the order")
        self.table = tree_table(kind or method.kind)
        self._method, self._tolerance, self._span = method, tolerance, span
        self._weights = method.weights(self.table)
        self.exact, self.largest = True, 0.0

    def failures(self, order: int) -> Iterator[Failure]:
        """The failing conditions of one order. `exact` and `largest` take note of those that hold."""
        target, density = self._span**order, self.table.density
        scale = magnitude(target) or 1.0
        for tree in tracked(self.table.of_order(order), f"order {order}"):
            found = self._weights(tree)
            defect = found * density[tree] - target
            if is_zero(defect):
                continue
            residual = magnitude(defect) / scale
            if isinstance(defect, arb) and _is_undecided(residual, float(defect.rad()) / scale, self._tolerance):
                raise BSeriesError("too many digits cancel to decide at this tolerance: use --exact or a larger --tol")
            if not residual <= self._tolerance * (1 + _ROUNDOFF) or self._tolerance == 0:
                yield Failure(tree, found, residual)
                continue
            self.largest = max(self.largest, residual)
            if self.exact:
                self.exact = False
                self._weights = self._method.in_balls().weights(self.table)


def _is_undecided(residual: float, uncertainty: float, tolerance: float) -> bool:
    return uncertainty > tolerance * _ROUNDOFF and abs(residual - tolerance) <= uncertainty


def find_order(
    method: Method, tolerance: float, *, kind: TreeKind | None = None, span: Number = ONE, max_trees: int = MAX_TREES
) -> Order:
    limit = highest_order(kind or method.kind, max_trees)
    if method.truncation is not None:
        limit = min(limit, method.truncation)
    with high_precision():
        conditions = Conditions(method, tolerance, kind, span)
        for order in range(limit):
            reached = Order(order, False, conditions.exact, conditions.largest, conditions.table)
            if next(conditions.failures(order + 1), None):
                return reached
    return Order(limit, True, conditions.exact, conditions.largest, conditions.table)


def failing_conditions(method: Method, tolerance: float, found: Order, most: int | None = None) -> list[Failure]:
    """The conditions that keep the method from the next order, or the first few of them."""
    if found.is_lower_bound:
        return []
    with high_precision():
        failures = Conditions(method, tolerance, found.table.kind).failures(found.value + 1)
        return list(islice(failures, most))
