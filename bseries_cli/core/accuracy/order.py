"""Finds the order by growing the table until a condition fails."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeAlias

from flint import arb

from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE, Leeway, Tolerance
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.notation.sums import Statement
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Number, is_zero
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.series.laws import require_map
from bseries_cli.core.trees.kinds import DEEPEST, GENERAL, LINEAR, MAX_TREES, TreeKind, highest_order
from bseries_cli.core.trees.table import TreeTable, tree_table

View: TypeAlias = Callable[[Method], Method]  # picks a row of weights, or a part, from the method as it was typed
_ROUNDOFF = 1e-12  # lets a residual that equals the tolerance hold, though both are floats
_DOUBTFUL_TREES = 3000


def whole(method: Method) -> Method:
    return method


def embedded_row(method: Method) -> Method:
    return method.embedded() or method


class Failure(NamedTuple):
    """A condition that does not hold: that of a tree, or precondition k at ~k."""

    table: TreeTable
    tree: int
    defect: Number  # γ(τ) u(τ) − span^|τ|
    residual: float
    is_sure: bool = True  # False if rounding can explain the miss, which is too large to confirm anything

    @property
    def order(self) -> int:
        return self.table.order[self.tree] if self.tree >= 0 else 0

    def statement(self, method: Method, span: Number = ONE) -> Statement:
        if self.tree < 0:
            return method.preconditions()[~self.tree]
        density, target = self.table.density[self.tree], span**self.order
        statement = method.statement(self.table, self.tree, (self.defect + target) / density)
        return statement._replace(wanted=statement.wanted * target)


class Order(NamedTuple):
    value: int
    is_lower_bound: bool  # a limit stopped the search before any condition failed
    exact: bool  # every condition through `value` holds exactly
    residual: float  # the largest among those conditions
    table: TreeTable
    allowed: float  # how far that condition was allowed to miss
    possible: int | None  # the highest order that the digits do not rule out; None if they rule out none

    @property
    def is_decided(self) -> bool:
        return self.possible == self.value

    def may_be(self, order: int) -> bool:
        return self.possible is None or order <= self.possible


class Conditions:
    """The relative residuals γ(τ) u(τ) / span^|τ| − 1 of a method that steps over span·h.

    They are exact while they vanish. After one that is small but not zero, exactness is lost anyway,
    and the rest are computed in balls, which is far faster for long decimals.
    """

    def __init__(
        self, method: Method, tolerance: Tolerance, kind: TreeKind | None = None, span: Number = ONE, view: View = whole
    ) -> None:
        self.method, self._floor, self._span = view(method), tolerance.floor, span
        require_map(self.method.empty, "the order")
        self.table = tree_table(kind or self.method.condition_kind)
        self._residuals = self.method.residuals(self.table, span)
        self._leeway = Leeway(method, tolerance.moves, lambda one: view(one).in_balls().residuals(self.table, span))
        self.exact, self.worst = True, Failure(self.table, 0, ZERO, 0.0)

    def failures(self, order: int) -> Iterator[Failure]:
        """The failing conditions of one order. `exact` and `worst` take note of those that hold."""
        scale = magnitude(self._span**order) or 1.0
        for tree in self.method.conditions_of(self.table, order):
            defect = self._residuals(tree)
            if is_zero(defect):
                continue
            residual = magnitude(defect) / scale
            if isinstance(defect, arb) and _is_undecided(residual, float(defect.rad()) / scale, self._floor):
                raise BSeriesError("too many digits cancel to decide at this tolerance: use --exact or a larger --tol")
            if not residual <= self._floor * (1 + _ROUNDOFF) or self._floor == 0:
                is_rounding = self._floor > 0 and self._leeway.explains(tree, defect, defect)
                if not is_rounding or residual > LOOSEST_TOLERANCE * (1 + _ROUNDOFF):
                    yield Failure(self.table, tree, defect, residual, not is_rounding)
                    continue
            if residual > self.worst.residual:
                self.worst = Failure(self.table, tree, defect, residual)
            if self.exact:
                self.go_on_in_balls()

    def go_on_in_balls(self) -> None:
        self.exact = False
        self._residuals = self.method.in_balls().residuals(self.table, self._span)

    def sure_failures(self, order: int) -> Iterator[Failure]:
        return (failure for failure in self.failures(order) if failure.is_sure)

    def allowed(self, condition: Failure) -> float:
        """How far a condition may miss."""
        scale = magnitude(self._span**condition.order) or 1.0
        return max(self._floor, self._leeway.reach(condition.tree, condition.defect) / scale)


def _is_undecided(residual: float, uncertainty: float, tolerance: float) -> bool:
    return uncertainty > tolerance * _ROUNDOFF and abs(residual - tolerance) <= uncertainty


def find_order(
    method: Method,
    tolerance: Tolerance,
    *,
    kind: TreeKind | None = None,
    span: Number = ONE,
    max_trees: int = MAX_TREES,
    view: View = whole,
    through: int = DEEPEST,
) -> Order:
    """The search ends at the order `through`."""
    with high_precision():
        conditions = Conditions(method, tolerance, kind, span, view)
        table, ceiling = conditions.table, conditions.method.highest_possible_order()
        limit = min(highest_order(table.kind, max_trees), conditions.method.truncation or through, through)
        known = Order(0, True, True, 0.0, table, tolerance.floor, 0)
        if conditions.method.stand_in(table.kind):
            fewer = partial(_stand_in, view, table.kind)
            known = find_order(method, tolerance, span=span, max_trees=max_trees, view=fewer, through=through)
            if table.kind.problem == GENERAL and known.value < through:
                # The next order may have too many trees, and most often fails on one without branches.
                words = Conditions(method, tolerance, table.kind._replace(problem=LINEAR), span, view)
                if next(words.sure_failures(known.value + 1), None):
                    return known._replace(is_lower_bound=False, table=words.table, possible=known.value)
            if not known.exact:
                conditions.go_on_in_balls()
        value, exact, worst, failure = known.value, known.exact, conditions.worst, None
        while value < limit and value != ceiling and not (failure := next(conditions.failures(value + 1), None)):
            value, exact, worst = value + 1, conditions.exact, conditions.worst
        possible: int | None = value
        if failure and not failure.is_sure:
            last = min(limit, max(value + 1, highest_order(table.kind, _DOUBTFUL_TREES)), ceiling or limit)
            possible = next((n for n in range(value, last) if next(conditions.sure_failures(n + 1), None)), ceiling)
        allowed = max(conditions.allowed(worst) if worst.residual > tolerance.floor else 0.0, known.allowed)
    return Order(
        value, not failure and value != ceiling, exact, max(worst.residual, known.residual), table, allowed, possible
    )


def _stand_in(view: View, kind: TreeKind, method: Method) -> Method:
    return view(method).stand_in(kind) or view(method)


def failing_conditions(
    method: Method, tolerance: Tolerance, found: Order, most: int | None = None, view: View = whole, span: Number = ONE
) -> list[Failure]:
    """The conditions that keep the method from the next order, or the first few of them."""
    if found.is_lower_bound:
        return []
    with high_precision():
        failures = Conditions(method, tolerance, found.table.kind, span, view).failures(found.value + 1)
        first = list(islice(failures, most))
    # Where a precondition fails, the other conditions have no meaning.
    return [failure for failure in first if failure.tree < 0] or first
