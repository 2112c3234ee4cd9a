"""The test problem as source text, for code in any language. It decides every order up to one that is given.

The last unknowns repeat the first ones times MIRROR_SCALE. A step that treats them otherwise is no B-series.
"""

from collections.abc import Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.probing.problem import Unknown, unknowns_of
from bseries_cli.core.trees.kinds import GENERAL, SECOND_ORDER, TreeKind, tree_counts
from bseries_cli.core.trees.table import TreeTable, tree_table

MIRROR_SCALE = -4
_MIRRORED_ORDER = 3


class PrintedProblem(NamedTuple):
    """A `shifted` one starts at t ≠ 0 and y ≠ 0, with a step other than 1, so that a code cannot forget any of them."""

    order: int
    shifted: bool = False
    parts: int = 1
    problem: str = GENERAL

    @property
    def table(self) -> TreeTable:
        return tree_table(TreeKind(self.parts if self.problem == GENERAL else 2, self.problem, timed=True))

    @property
    def start(self) -> fmpq:
        return fmpq(3, 8) if self.shifted else fmpq(0)

    @property
    def step(self) -> fmpq:
        return fmpq(3, 4) if self.shifted else fmpq(1)

    def size(self) -> int:
        """Without building it."""
        counts = list(islice(tree_counts(self.table.kind), self.order + 2))
        if self.problem == SECOND_ORDER:  # each order has as many positions as the one before has forces
            return 2 * (1 + sum(accumulate([1, *counts[1:-1]], lambda forces, both: both - forces)))
        return sum(counts[:-1]) - 1 + sum(counts[:-1][:_MIRRORED_ORDER]) - 1

    def unknowns(self) -> list[Unknown]:
        table = self.table
        trees = [tree for tree in table.through(self.order + 1) if tree != table.time_leaf]
        found = unknowns_of(table, trees, self.problem)
        if self.problem == SECOND_ORDER:
            return found
        if not self.shifted:  # as released: y_τ' = Π y_child
            found = [
                one._replace(factor=1, unit=fmpq(1, table.density[tree]))
                for tree, one in zip(trees, found, strict=True)
            ]
        mirrored = (one for tree, one in zip(trees, found, strict=True) if table.order[tree] <= _MIRRORED_ORDER)
        return found + [
            one._replace(factor=one.factor * MIRROR_SCALE, unit=one.unit * MIRROR_SCALE) for one in mirrored
        ]

    def shifts(self, unknowns: Sequence[Unknown]) -> list[int]:
        """In units of 1/64. An unknown starts at its shift, plus its own `start`."""
        return [3 + (37 * k + 20) % 61 if self.shifted and one.may_shift else 0 for k, one in enumerate(unknowns)]
