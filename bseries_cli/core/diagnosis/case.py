"""A failed claim: its clues, and the test that a mended method must pass."""

import time
from collections.abc import Mapping
from functools import cached_property, partial
from itertools import chain, islice
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.order import Conditions, Order, View, find_order
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import DENSE_KEY, THETA, Entry, Method
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, Number
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.numbers.polynomials import coefficients_in
from bseries_cli.core.numbers.symbols import symbols_of
from bseries_cli.core.properties.several_values import is_zero_stable
from bseries_cli.core.trees.kinds import DEEPEST, highest_order
from bseries_cli.core.trees.table import TreeTable, tree_table
from bseries_cli.core.verdicts.verdict import Verdict, time_mismatches

_CLUES_PER_ORDER = 3
_TREES_FOR_CLUES = 5000


class OutOfTime(Exception):
    pass


class Change(NamedTuple):
    value: Number
    digits: int | None = None  # those of a decimal value
    exact: bool = True
    text: str = ""  # for a function, what to type


class Suggestion(NamedTuple):
    """Changes that restore every claim. In `cause`, backticks mark names, and an entry stands for its new value."""

    kind: str
    changes: dict[Entry, Change]
    cause: tuple[str | Entry, ...] = ()
    cost: float = 0.0  # how unlikely the slip is
    misfit: float = 0.0  # the largest residual that remains


class Claimed(NamedTuple):
    """A row of weights with the order that it must have."""

    view: View
    order: int
    found: Order
    span: Number = ONE


class Clues(NamedTuple):
    """Conditions of one row, on one table."""

    row: Claimed
    table: TreeTable
    trees: list[int]


class Case:
    def __init__(self, verdict: Verdict, seconds: float) -> None:
        self.verdict, self.definition, self.method = verdict, verdict.definition, verdict.definition.method
        self._deadline = time.monotonic() + seconds
        self.rows = [Claimed(row.view, row.claimed or 0, row.autonomous) for row in verdict.rows]
        claimed_dense = self.definition.claimed_dense_order or 0
        shortfalls = [(row.claimed or 0) - row.lowest.value for row in verdict.rows]
        if verdict.dense and claimed_dense and self.method.dense():
            shortfalls.append(claimed_dense - verdict.dense.value)
            degree = max(
                claimed_dense, *(len(coefficients_in(one, THETA)) - 1 for one in self.method.arrays[DENSE_KEY])
            )
            times = (fmpq(degree + k, 2 * degree) for k in range(degree + 1))
            self.rows += [Claimed(partial(_dense_at, theta), claimed_dense, verdict.dense, theta) for theta in times]
        self.shortfall = max(shortfalls)  # by how many orders the worst claim is missed
        typed_keys = {entry.key for entry in self.definition.written} - (
            {DENSE_KEY} if len(shortfalls) == len(verdict.rows) else set()
        )
        self.entries = [entry for entry, _ in self.method.entries() if entry.key in typed_keys]
        if all(row.holds for row in verdict.rows):
            self.entries = [entry for entry in self.entries if entry.key == DENSE_KEY]
        values = [*self.method.entries(), *self.definition.constants.items()]
        self.symbolic_keys = {entry.key for entry, value in values if symbols_of(value)}
        self.symbolic_keys |= {entry.key for entry, _ in values} if self.method.parameters() else set()
        self._diagonals: dict[str, int | None] = {}

    def check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime

    def variable_of(self, entry: Entry) -> str:
        return THETA if entry.key == DENSE_KEY else self.method.variable

    @cached_property
    def _failing(self) -> list[list[int]]:
        """For each row, a few failing conditions from the lowest orders that have any."""
        found = []
        for row in self.rows:
            conditions = Conditions(self.method, self.verdict.tolerance, row.found.table.kind, row.span, row.view)
            first = row.found.value + 1
            last = min(row.order, max(first, min(first + 2, highest_order(row.found.table.kind, _TREES_FOR_CLUES))))
            failures = (islice(conditions.sure_failures(order), _CLUES_PER_ORDER) for order in range(first, last + 1))
            found.append([failure.tree for failure in chain(*failures)])
        return found

    def clues(self, most_trees: int) -> list[Clues]:
        """The claimed conditions of low order, and some that fail."""
        clues = []
        for row, failing in zip(self.rows, self._failing, strict=True):
            method, trees = row.view(self.method), list[int]()
            table = tree_table(method.condition_kind)
            for order in range(1, min(row.order, highest_order(table.kind, _TREES_FOR_CLUES)) + 1):
                if len(more := trees + list(method.conditions_of(table, order))) > most_trees and order > 2:
                    break
                trees = more
            is_same = row.found.table is table
            clues.append(Clues(row, table, list(dict.fromkeys(trees + failing * is_same))))
            clues += [] if is_same else [Clues(row, row.found.table, failing)]
        return [one for one in clues if one.trees]

    def changed(self, changes: Mapping[Entry, Change]) -> Method:
        constants = {
            entry: change.text or change.value
            for entry, change in changes.items()
            if entry in self.definition.constants
        }
        method = self.definition.retyped(constants) if constants and self.definition.retyped else self.method
        return method.replaced({entry: change.value for entry, change in changes.items() if entry not in constants})

    def is_mended(self, changes: Mapping[Entry, Change]) -> bool:
        self.check_time()
        try:
            method = self.changed(changes)
            return self._meets_claims(method.in_balls() if self.definition.rounding else method)
        except (BSeriesError, ZeroDivisionError):
            return False

    def _meets_claims(self, method: Method) -> bool:
        tolerance = self.verdict.tolerance
        # Most candidates fail early, in one row or another.
        for through in 2, 4, DEEPEST:
            for row in self.rows:
                self.check_time()
                order = min(row.order, through)
                if not find_order(method, tolerance, span=row.span, view=row.view, through=order).may_be(order):
                    return False
        if method.depends_on_time() or time_mismatches(method, tolerance):
            timed = method.kind._replace(timed=True)
            for row in self.rows[: len(self.verdict.rows)]:
                if not find_order(method, tolerance, kind=timed, view=row.view, through=row.order).may_be(row.order):
                    return False
        is_unstable = method.propagation() and not self.definition.rounding and is_zero_stable([method]) is False
        return not is_unstable and not has_equal_rows(method)

    def fits_shape(self, entry: Entry) -> bool:
        """Whether a number there keeps an explicit method explicit, and a triangular one triangular."""
        if len(entry.place) < 2:
            return True
        if entry.key not in self._diagonals:
            matrix = self.method.arrays[entry.key]
            is_square = all(len(row) == len(matrix) for row in matrix)
            highest = -1 if is_lower(matrix, strictly=True) else 0 if is_lower(matrix) else None
            self._diagonals[entry.key] = highest if is_square else None
        highest = self._diagonals[entry.key]
        return highest is None or entry.place[1] - entry.place[0] <= highest


def _dense_at(theta: Number, method: Method) -> Method:
    weights = [polynomials.evaluate(coefficients_in(one, THETA), theta) for one in method.arrays[DENSE_KEY]]
    return method.without_extras().with_arrays(method.without_extras().arrays | {"b": weights})


def has_equal_rows(method: Method) -> bool:
    """Two equal rows of weights estimate no error."""
    embedded = method.embedded()
    if embedded is None or embedded.arrays.keys() != method.arrays.keys():
        return False
    return all(magnitude(a - b) < 1e-12 for (_, a), (_, b) in zip(embedded.entries(), method.entries(), strict=True))
