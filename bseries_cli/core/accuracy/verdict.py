"""Holds a method's orders against what is claimed of it."""

from typing import NamedTuple

from bseries_cli.core.accuracy.order import DEFAULT_TOLERANCE, Order, find_order
from bseries_cli.core.accuracy.rounding import LOOSEST_TOLERANCE, fitting_tolerance, rounding_reach
from bseries_cli.core.definition import Definition
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import THETA, Entry, Method
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.tree_kinds import MAX_TREES, TreeKind

_COARSEST = 0.05  # a larger residual is no rounding, however few the digits


class Row(NamedTuple):
    """The order of one row of weights, main or embedded."""

    method: Method
    autonomous: Order
    nonautonomous: Order | None
    claimed: int | None

    @property
    def lowest(self) -> Order:
        timed = self.nonautonomous
        return timed if timed and timed.value < self.autonomous.value else self.autonomous

    @property
    def holds(self) -> bool:
        return self.lowest.value >= (self.claimed or 0)


class Verdict(NamedTuple):
    definition: Definition
    tolerance: float
    tolerance_fits_digits: bool
    main: Row
    embedded: Row | None
    parts: list[Order]
    dense: Order | None
    narrower: dict[str, Order]  # the orders on classes of problems where they can be higher
    time_mismatches: list[tuple[Entry, Number]]

    @property
    def rows(self) -> list[Row]:
        return [self.main, self.embedded] if self.embedded else [self.main]

    @property
    def ok(self) -> bool:
        return all(row.holds for row in self.rows)

    def order_within_rounding(self, row: Row) -> int:
        """The order that the digits leave possible. The rounding of a very short table exceeds any tolerance."""
        order = row.lowest
        if not self.tolerance_fits_digits or self.tolerance < LOOSEST_TOLERANCE:
            return order.value
        reach = rounding_reach(self.definition._replace(claimed_order=max(row.claimed or 0, order.value + 1)))
        # Twice the reach also covers digits that were cut off, and not rounded.
        possible = find_order(row.method, min(2 * reach, _COARSEST), kind=order.table.kind, max_trees=5000)
        return max(order.value, possible.value)


def time_mismatches(method: Method, tolerance: float) -> list[tuple[Entry, Number]]:
    """The entries of c that differ from their row sum by more than rounding, each with that sum."""
    return [
        (entry, row_sum)
        for entry, row_sum in method.time_mismatches()
        if not tolerance or magnitude(method[entry] - row_sum) > tolerance * max(1.0, magnitude(row_sum))
    ]


def judge(
    definition: Definition, *, expect: int | None = None, tolerance: float | None = None, max_trees: int = MAX_TREES
) -> Verdict:
    """A tolerance of 0 asks for exactness, and None for the file's own or one that fits its digits."""
    method = definition.method
    claims = [claim for claim in (definition.claimed_order, expect) if claim is not None]
    claimed = max(claims, default=None)
    fitted = tolerance is None and definition.tolerance is None
    limit = fitting_tolerance(definition._replace(claimed_order=claimed)) if tolerance is None else tolerance
    mismatches = time_mismatches(method, limit)

    def order_of(one: Method, kind: TreeKind | None = None) -> Order:
        return find_order(one, limit, kind=kind, max_trees=max_trees)

    def row_of(one: Method, claim: int | None) -> Row:
        row = Row(one, order_of(one), order_of(one, one.kind._replace(timed=True)) if mismatches else None, claim)
        if not row.holds and row.lowest.is_lower_bound:
            cause = "the series ends there" if row.lowest.value == one.truncation else "raise --max-trees to go on"
            raise BSeriesError(
                f"order {claim} cannot be checked: all holds through order {row.lowest.value}, but {cause}"
            )
        return row

    def dense_order() -> Order:
        """An interpolant may be rounded where the rest is exact, so its tolerance is its own."""
        theta = variable(THETA)
        interpolant = definition.interpolant(theta)._replace(claimed_order=None)
        own = max(limit, fitting_tolerance(interpolant, theta)) if fitted else limit
        return find_order(interpolant.method, own, span=theta, max_trees=max_trees)

    main, embedded = row_of(method, claimed), method.embedded()
    second = row_of(embedded, definition.claimed_embedded_order) if embedded else None
    unneeded = fitted and all(row.holds and row.lowest.exact for row in (main, second) if row)
    return Verdict(
        definition,
        tolerance=DEFAULT_TOLERANCE if unneeded else limit,
        tolerance_fits_digits=fitted and not unneeded and limit != DEFAULT_TOLERANCE,
        main=main,
        embedded=second,
        parts=[order_of(part) for part in method.parts()],
        dense=dense_order() if method.dense() else None,
        narrower={p: order_of(method, method.kind._replace(problem=p)) for p in method.narrower_problems()},
        time_mismatches=mismatches,
    )
