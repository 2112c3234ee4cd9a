"""Finds the order on a set of conditions, by going on until one fails."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Any, NamedTuple, cast

from flint import arb

from bseries_cli.core.accuracy.noise import Noise
from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE, Tolerance, tolerance_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method, node_defects, order_conditions_of
from bseries_cli.core.methods.conditions import Condition, Conditions, Equation, Equations, Residuals
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.rounding import Rounding
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ZERO, Number, Vector, is_zero
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.trees.kinds import DEEPEST, MAX_TREES

_ROUNDOFF = 1e-12  # lets a residual that equals the tolerance hold, though both are floats
_DOUBTFUL_CONDITIONS = 3000
_LOST_DIGITS = 5
_MANY_MORE_TREES = 1000  # no kind of tree multiplies by so much from one order to the next


class _DigitsCancel(BSeriesError):
    """The working precision does not tell on which side of the tolerance a residual lies."""


class Miss(NamedTuple):
    """A condition that does not hold exactly."""

    condition: Condition
    found: Number
    residual: Number
    size: float
    holds: bool  # within the tolerance
    is_sure: bool  # False if rounding can explain it, even where it is too large to confirm anything


class Order(NamedTuple):
    value: int
    is_lower_bound: bool  # a limit stopped the search before any condition failed
    possible: int | None  # the highest order that the digits do not rule out; None if they rule out none
    worst: Miss | None  # among the conditions through `value`
    conditions: Conditions  # those on which the search ended

    @property
    def exact(self) -> bool:
        return self.worst is None and not self.conditions.is_observed

    @property
    def residual(self) -> float:
        return self.worst.size if self.worst else 0.0

    @property
    def held_digits(self) -> int:
        return max(0, int(-math.log10(max(self.residual, 1e-90))))

    @property
    def is_decided(self) -> bool:
        return self.possible == self.value

    def may_be(self, order: int) -> bool:
        return self.possible is None or order <= self.possible


class Judge:
    """Holds one method's numbers against any conditions.

    Residuals are exact while they vanish. After one that is small but not zero, exactness is lost anyway, and the
    rest are computed in balls, which is far faster for long decimals.
    """

    def __init__(self, method: Method, tolerance: Tolerance, max_trees: int = MAX_TREES) -> None:
        self.method, self.tolerance, self.max_trees = method, tolerance, max_trees
        self._exactly = Residuals(method)
        self._method_in_balls = cache(method.in_balls)
        self._in_balls = cache(lambda: Residuals(self._method_in_balls()))
        self._noise = Noise[Condition](method, tolerance.moves, lambda one: Residuals(one.in_balls()))

    def order(self, conditions: Conditions, through: int = DEEPEST, known: Order | None = None) -> Order:
        """The search ends at the order `through`. It starts after a `known` order that implies its conditions."""
        with high_precision():
            if conditions.obstacle:
                return Order(0, False, 0, None, conditions)
            if not known and conditions.sufficient:
                known = self.order(conditions.sufficient, through)
            found = Order(known.value if known else 0, True, None, known.worst if known else None, conditions)
            limit = min(
                conditions.reach(self.max_trees), through if conditions.end is None else conditions.end, through
            )
            while found.value != conditions.ceiling:
                if found.value < through and known and (quick := conditions.necessary):
                    misses = self._misses(quick.of_order(found.value + 1), found.exact)
                    if any(miss.is_sure for miss in misses):
                        return Order(found.value, False, found.value, found.worst, quick)
                if found.value >= limit:
                    return found._replace(possible=found.value)
                worst = found.worst
                for miss in self._misses(self._next(found), found.exact):
                    if not miss.holds:
                        possible = found.value if miss.is_sure else self._highest_possible(found, limit)
                        return found._replace(is_lower_bound=False, possible=possible)
                    worst = worst if worst and worst.size >= miss.size else miss
                found = found._replace(value=found.value + 1, worst=worst)
            return found._replace(is_lower_bound=False, possible=found.value)

    def _next(self, found: Order) -> Iterator[Condition]:
        return found.conditions.of_order(found.value + 1) if found.value else found.conditions.through(1)

    def _highest_possible(self, found: Order, limit: int) -> int | None:
        conditions = found.conditions
        last = min(limit, max(found.value + 1, conditions.reach(_DOUBTFUL_CONDITIONS)), conditions.ceiling or limit)
        for order in range(found.value, last):
            misses = self._misses(self._next(found._replace(value=order)), exactly=False)
            try:
                if any(miss.is_sure for miss in misses):
                    return order
            except _DigitsCancel:  # nothing is ruled out so far, and higher orders only lose more digits
                break
        return conditions.ceiling

    def failures(self, found: Order, most: int | None = None) -> list[Miss]:
        """The conditions that keep the method from the next order, or the first few of them."""
        if found.is_lower_bound or found.conditions.obstacle:
            return []
        first = self.failing(self._next(found), most, found.exact)
        # Where a precondition fails, the other conditions have no meaning.
        return [miss for miss in first if not miss.condition.order] or first

    def failing(self, conditions: Iterable[Condition], most: int | None = None, exactly: bool = True) -> list[Miss]:
        with high_precision():
            return list(islice((miss for miss in self._misses(conditions, exactly) if not miss.holds), most))

    def _misses(self, conditions: Iterable[Condition], exactly: bool) -> Iterator[Miss]:
        """Of those that are within the tolerance, only each that is the largest so far."""
        floor, residuals = self.tolerance.floor, self._exactly if exactly else self._in_balls()
        largest_small = -1.0
        for condition in conditions:
            found = residuals.found(condition)
            if is_zero(residual := residuals.of_value(condition, found)):
                continue
            size = magnitude(residual)
            is_blurred = isinstance(residual, arb) and floor * _ROUNDOFF < float(residual.rad()) >= abs(size - floor)
            if is_blurred or math.isnan(size):
                raise _DigitsCancel("too many digits cancel to decide at this tolerance: use --exact or a larger --tol")
            if size <= largest_small:
                continue
            is_small = floor > 0 and size <= floor * (1 + _ROUNDOFF)
            largest_small = size if is_small else largest_small
            is_explained = is_small or (floor > 0 and self._noise.explains(condition, residual))
            holds = is_small or (is_explained and size <= LOOSEST_TOLERANCE * (1 + _ROUNDOFF))
            yield Miss(condition, found, residual, size, holds, not is_explained)
            residuals = self._in_balls() if holds else residuals

    def is_stopped_by_max_trees(self, order: Order) -> bool:
        """Return whether a search that found no failing condition would go further with more trees."""
        conditions = order.conditions
        return order.value != conditions.end and order.value < conditions.reach(self.max_trees * _MANY_MORE_TREES)

    def falls_short(self, order: Order, decimals: Rounding) -> bool:
        """Whether its conditions hold to far fewer digits than the table prints, and rounding does not explain it."""
        is_short = order.held_digits < min(decimals.fewest_digits - _LOST_DIGITS, 0.7 * decimals.fewest_digits)
        return is_short and self.exceeds_rounding(order)

    def exceeds_rounding(self, order: Order) -> bool:
        """Whether the worst of its conditions misses by more than the table's last digits can cause."""
        if not order.worst or not self.tolerance.moves:
            return False
        with high_precision():
            return not self._noise.explains(order.worst.condition, order.worst.residual)

    def allowed(self, order: Order) -> float:
        """How far the worst of its conditions was allowed to miss."""
        floor, worst = self.tolerance.floor, order.worst
        with high_precision():
            return (
                max(floor, self._noise.reach(worst.condition, worst.residual))
                if worst and worst.size > floor
                else floor
            )

    def sure_misses(self, quantities: Callable[[Any], Vector]) -> Iterator[int]:
        """Which of some functions of the method, each of natural size 1, are further from 0 than rounding explains."""
        exactly = not self.tolerance.moves
        with high_precision():
            method = self.method if exactly else self._method_in_balls()
            typed = quantities(method)

        def listed(own: Method) -> list[Equation]:
            return [Equation("", ZERO, one) for one in (typed if own is method else quantities(own))]

        misses = self.failing(Equations(listed, method).through(1), exactly=exactly)
        return (cast(int, miss.condition.key) for miss in misses if miss.is_sure)

    def wrong_nodes(self) -> dict[Entry, Number]:
        """Those that differ from their row sums, each with that sum."""
        sums = list(self.method.row_sums().items())
        return dict(sums[k] for k in self.sure_misses(node_defects))


def order_of(definition: Definition, tolerance: float | None = None, max_trees: int = MAX_TREES) -> Order:
    """The classical order of its main row, on autonomous problems."""
    judge = Judge(definition.method, tolerance_of(definition, tolerance), max_trees)
    return judge.order(order_conditions_of(definition.method).viewed(None, definition.span))
