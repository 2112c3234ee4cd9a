"""A failed claim: its clues, and the test that a mended method must pass."""

import time
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from bseries_cli.core.accuracy.noise import noise_of
from bseries_cli.core.accuracy.order import Conditions
from bseries_cli.core.accuracy.verdict import Verdict, time_mismatches
from bseries_cli.core.methods.base import Entry, Method
from bseries_cli.core.methods.rounding import disturbed, size_of
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.trees.kinds import highest_order
from bseries_cli.core.trees.table import tree_table

_CLUES_PER_ORDER = 3
_PROBED_TREES = 90


class OutOfTime(Exception):
    pass


class Condition(NamedTuple):
    row: int  # 0 for the main weights, 1 for the embedded ones
    tree: int


class Suggestion(NamedTuple):
    """A change that has been verified to restore every claim."""

    kind: str
    changes: dict[Entry, Number]
    digits: int | None = None  # for one entry: the digits of a decimal value
    exact: bool = True


def rows_of(method: Method) -> list[Method]:
    embedded = method.embedded()
    return [method, embedded] if embedded else [method]


class Case:
    def __init__(self, verdict: Verdict, seconds: float) -> None:
        self.verdict, self.definition, self.method = verdict, verdict.definition, verdict.definition.method
        self._deadline = time.monotonic() + seconds
        self.claims = [row.claimed or 0 for row in verdict.rows]
        self.table = tree_table(self.method.kind._replace(timed=verdict.main.nonautonomous is not None))
        self._diagonals: dict[str, int | None] = {}

    @cached_property
    def slack(self) -> float:
        """About the most that rounding lets a claimed condition miss by. It screens candidates, and decides nothing."""
        floor, moves = self.verdict.tolerance
        noise = 0.0
        if moves and max(map(size_of, moves)) > 1e-20:
            copies = [self.method, *(disturbed(self.method, moves, seed) for seed in range(3))]
            weights = [[row.in_balls().weights(self.table) for row in rows_of(copy)] for copy in copies]
            for row, tree in self.probes() + self.failing():
                noise = max(noise, noise_of([one[row](tree) for one in weights]) * self.table.density[tree])
        return max(floor, 10 * noise, 1e-60)

    def check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime

    def failing(self) -> list[Condition]:
        """A few failing conditions from the lowest orders that have any."""
        found = []
        for position, row in enumerate(self.verdict.rows):
            conditions = Conditions(self.method, self.verdict.tolerance, self.table.kind, view=row.view)
            first = row.lowest.value + 1
            for order in range(first, min(self.claims[position], first + 2) + 1):
                if order == first or order <= highest_order(self.table.kind, 5000):
                    failures = islice(conditions.sure_failures(order), _CLUES_PER_ORDER)
                    found += [Condition(position, failure.tree) for failure in failures]
        return sorted(found, key=lambda condition: self.table.order[condition.tree])

    def probes(self) -> list[Condition]:
        """The claimed conditions of low order."""
        depth = highest_order(self.table.kind, _PROBED_TREES)
        return [
            Condition(row, tree)
            for row, claim in enumerate(self.claims)
            for tree in self.table.through(min(claim, depth))
        ]

    def changed(self, changes: dict[Entry, Number]) -> Method:
        entry = next(iter(changes))
        if entry in self.definition.constants and self.definition.retyped:
            return self.definition.retyped(changes)
        return self.method.replaced(changes)

    def is_mended(self, method: Method) -> bool:
        tolerance = self.verdict.tolerance
        for timed in False, True:
            if timed and not (time_mismatches(method, tolerance) or method.depends_on_time()):
                break
            for row, claim in zip(self.verdict.rows, self.claims, strict=True):
                conditions = Conditions(method, tolerance, method.kind._replace(timed=timed), view=row.view)
                for order in range(1, claim + 1):
                    self.check_time()
                    if next(conditions.sure_failures(order), None):
                        return False
        return True

    def fits_shape(self, entry: Entry) -> bool:
        """Whether a number there keeps an explicit method explicit, and a triangular one triangular."""
        if len(entry.place) < 2:
            return True
        if entry.key not in self._diagonals:
            matrix = self.method.arrays[entry.key]
            self._diagonals[entry.key] = -1 if is_lower(matrix, strictly=True) else 0 if is_lower(matrix) else None
        highest = self._diagonals[entry.key]
        return highest is None or entry.place[1] - entry.place[0] <= highest
