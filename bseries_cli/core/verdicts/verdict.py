"""Holds a method's orders against what is claimed of it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from bseries_cli.core.accuracy.order import Order, View, embedded_row, find_order, whole
from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE, Leeway, Tolerance, tolerance_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import THETA, Entry, Method
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.trees.kinds import MAX_TREES, TreeKind


class Row(NamedTuple):
    """The order of one row of weights, main or embedded."""

    method: Method
    autonomous: Order
    nonautonomous: Order | None
    claimed: int | None
    view: View

    @property
    def lowest(self) -> Order:
        timed = self.nonautonomous
        return timed if timed and timed.value < self.autonomous.value else self.autonomous

    @property
    def holds(self) -> bool:
        return self.lowest.value >= (self.claimed or 0)

    @property
    def may_hold(self) -> bool:
        """Whether the digits leave the claim possible."""
        return all(order.may_be(self.claimed or 0) for order in (self.autonomous, self.nonautonomous) if order)


class Verdict(NamedTuple):
    definition: Definition
    tolerance: Tolerance
    main: Row
    embedded: Row | None
    parts: list[Order]
    dense: Order | None
    narrower: dict[str, Order]  # the orders on classes of problems where they can be higher
    time_mismatches: list[tuple[Entry, Number]]
    relatives: dict[str, Order]

    @property
    def rows(self) -> list[Row]:
        return [self.main, self.embedded] if self.embedded else [self.main]

    @property
    def ok(self) -> bool:
        return all(row.holds for row in self.rows) and self.dense_holds

    @property
    def dense_holds(self) -> bool:
        return self.dense is None or self.dense.value >= (self.definition.claimed_dense_order or 0)

    @property
    def widest_tolerance(self) -> float:
        """The power of ten that covers what any condition was allowed to miss by."""
        orders = [order for row in self.rows for order in (row.autonomous, row.nonautonomous) if order]
        allowed = max(order.allowed if order.is_decided else LOOSEST_TOLERANCE for order in orders)
        if allowed <= self.tolerance.floor:
            return self.tolerance.floor
        return float(f"1e{math.ceil(math.log10(min(allowed, LOOSEST_TOLERANCE)))}")

    @property
    def tolerance_fits_digits(self) -> bool:
        return self.widest_tolerance > self.tolerance.floor


def time_mismatches(method: Method, tolerance: Tolerance) -> list[tuple[Entry, Number]]:
    """The entries of c that differ from their row sum by more than rounding, each with that sum."""

    def misses(one: Method) -> Callable[[Entry], Number]:
        sums = dict(one.time_mismatches())
        return lambda entry: one[entry] - sums.get(entry, one[entry])

    def is_rounding(entry: Entry, row_sum: Number) -> bool:
        miss = method[entry] - row_sum
        return magnitude(miss) <= tolerance.floor * max(1.0, magnitude(row_sum)) or leeway.explains(entry, miss, miss)

    leeway = Leeway(method, tolerance.moves, misses)
    return [pair for pair in method.time_mismatches() if not (tolerance.floor and is_rounding(*pair))]


def judge(
    definition: Definition, *, expect: int | None = None, tolerance: float | None = None, max_trees: int = MAX_TREES
) -> Verdict:
    """A tolerance of 0 asks for exactness, and None for the file's own or one that fits its digits."""
    method = definition.method
    claims = [claim for claim in (definition.claimed_order, expect) if claim is not None]
    claimed = max(claims, default=None)
    limit = tolerance_of(definition, tolerance)
    mismatches = time_mismatches(method, limit)

    def order_of(view: View, kind: TreeKind | None = None) -> Order:
        return find_order(method, limit, kind=kind, span=definition.span, max_trees=max_trees, view=view)

    def row_of(view: View, claim: int | None) -> Row:
        timed = order_of(view, method.kind._replace(timed=True)) if mismatches or method.depends_on_time() else None
        row = Row(view(method), order_of(view), timed, claim, view)
        if not row.holds and row.lowest.is_lower_bound:
            is_whole = row.lowest.value == method.truncation
            cause = (
                "the series ends there: take it, or the test problem, further"
                if is_whole
                else "raise --max-trees to go on"
            )
            raise BSeriesError(
                f"order {claim} cannot be checked: all holds through order {row.lowest.value}, but {cause}"
            )
        return row

    def dense_order(interpolant: Definition) -> Order:
        own = tolerance_of(interpolant, tolerance)
        return find_order(interpolant.method, own, span=interpolant.span, max_trees=max_trees)

    interpolants = [definition.interpolant(variable(THETA))] if method.dense() else definition.dense_samples
    return Verdict(
        definition,
        tolerance=limit,
        main=row_of(whole, claimed),
        embedded=row_of(embedded_row, definition.claimed_embedded_order) if method.embedded() else None,
        parts=[order_of(partial(_part, k)) for k in range(len(method.parts()))],
        dense=min(map(dense_order, interpolants), key=lambda order: order.value, default=None),
        narrower={p: order_of(whole, method.kind._replace(problem=p)) for p in method.narrower_problems()},
        time_mismatches=mismatches,
        relatives={words: order_of(partial(_relative, words)) for words in method.relatives()},
    )


def _part(position: int, method: Method) -> Method:
    return method.parts()[position]


def _relative(words: str, method: Method) -> Method:
    return method.relatives()[words]
