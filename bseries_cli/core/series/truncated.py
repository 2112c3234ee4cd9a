"""A truncated B-series: one coefficient for each tree of a table."""

from dataclasses import dataclass, replace
from functools import cache

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, is_zero
from bseries_cli.core.trees.kinds import GENERAL, TreeKind, common_kind
from bseries_cli.core.trees.table import NO_TREE, TreeTable, tree_table


@dataclass(frozen=True)
class Series:
    """B = empty·y + Σ h^|τ| coefficients[τ]/σ(τ) F(τ), over the trees of up to `truncation` nodes."""

    table: TreeTable
    truncation: int
    empty: Number
    coefficients: Vector

    @property
    def is_field(self) -> bool:
        return is_zero(self.empty)

    def of_order(self, order: int) -> Vector:
        trees = self.table.of_order(order)
        return self.coefficients[trees.start : trees.stop]

    def truncated(self, order: int) -> "Series":
        if order > self.truncation:
            raise BSeriesError(
                f"the series holds trees through order {self.truncation} only, and order {order} is needed. "
                "Ask for less, or compute the series to a higher order"
            )
        return replace(self, truncation=order, coefficients=self.coefficients[: len(self.table.through(order))])

    def on(self, kind: TreeKind) -> "Series":
        """The same series on a kind from `common_kind`: with colours it ignores, or with fewer trees."""
        if kind == self.table.kind:
            return self
        sources = tree_sources(kind, self.table.kind, self.truncation)
        return Series(tree_table(kind), self.truncation, self.empty, [self.coefficients[s] for s in sources])

    def widened(self) -> "Series":
        """The series on all trees of its colours, with 0 for those that its class of problems leaves out."""
        table = tree_table(self.table.kind._replace(problem=GENERAL))
        coefficients = [ZERO] * len(table.through(self.truncation))
        for tree, value in zip(
            tree_sources(self.table.kind, table.kind, self.truncation), self.coefficients, strict=True
        ):
            coefficients[tree] = value
        return Series(table, self.truncation, self.empty, coefficients)

    def with_step(self, step: Number) -> "Series":
        """The series with `step` times h in the place of h."""
        if step == ONE:
            return self
        powers = [step**order for order in range(self.truncation + 1)]
        orders = zip(self.coefficients, self.table.order, strict=False)
        return replace(self, coefficients=[value * powers[order] for value, order in orders])

    def __mul__(self, factor: Number) -> "Series":
        scaled = [value * factor for value in self.coefficients]
        return replace(self, empty=self.empty * factor, coefficients=scaled)

    def __add__(self, other: "Series") -> "Series":
        first, second = aligned(self, other)
        sums = [a + b for a, b in zip(first.coefficients, second.coefficients, strict=True)]
        return replace(first, empty=first.empty + second.empty, coefficients=sums)

    def __sub__(self, other: "Series") -> "Series":
        return self + other * fmpq(-1)


def aligned(*series: Series) -> list[Series]:
    """The series on one table, through the order that all of them hold."""
    kind = common_kind(one.table.kind for one in series)
    order = min(one.truncation for one in series)
    return [one.truncated(order).on(kind) for one in series]


def require_general_problem(kind: TreeKind) -> None:
    if kind.problem != GENERAL:
        raise BSeriesError(
            f"this method is defined for {kind.problem} problems only, and a modified field is not one. "
            "So substitution into it, and its modifying integrator, have no meaning"
        )


def exact_flow(table: TreeTable, order: int) -> Series:
    return Series(table, order, ONE, [fmpq(1, table.density[tree]) for tree in table.through(order)])


@cache
def tree_sources(kind: TreeKind, source_kind: TreeKind, order: int) -> list[int]:
    """For each tree of one kind, the tree that stands for it in another. Untimed, time moves with part 1."""
    table, source = tree_table(kind), tree_table(source_kind)
    source.through(order)
    found: list[int] = []
    for tree in table.through(order):
        if table.left[tree] != NO_TREE:
            found.append(source.graft(found[table.left[tree]], found[table.right[tree]]))
        elif tree == table.time_leaf:
            found.append(source.time_leaf or 0)
        else:
            found.append(tree if source_kind.colors > 1 else 0)
    return found
