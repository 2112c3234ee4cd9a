"""Rooted trees, as the library shows them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from math import prod
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.trees.kinds import GENERAL, MAX_TREES, PROBLEMS, TreeKind, require_few_trees, tree_counts
from bseries_cli.core.trees.level_sequences import LevelSequences
from bseries_cli.core.trees.planar import Planar, planar_count, planar_levels, planar_trees
from bseries_cli.core.trees.table import TreeTable, tree_table
from bseries_cli.inputs.limits import COUNTED_ORDER, PARTS
from bseries_cli.library.results import Result
from bseries_cli.library.values import whole_number
from bseries_cli.typeset.document import Report


@dataclass(frozen=True)
class Tree:
    """A rooted tree. Series make them; `levels` and `colors` are canonical and count from 1.

    >>> tree = bs.trees(3)[2]
    >>> tree.levels, tree.symmetry, tree.density
    ((1, 2, 2), 2, 3)
    """

    levels: tuple[int, ...]
    colors: tuple[int, ...]
    symmetry: int = field(compare=False, repr=False)
    density: int = field(compare=False, repr=False)
    children: "tuple[Tree, ...]" = field(compare=False, repr=False)

    @property
    def order(self) -> int:
        return len(self.levels)


def trees_of(table: TreeTable, order: int) -> list[Tree]:
    sequences, trees = LevelSequences(table), list[Tree]()
    for tree in table.through(order):
        levels, colors = sequences(tree)
        children = tuple(trees[child] for child in table.children(tree))
        trees.append(Tree(tuple(levels), tuple(colors), table.symmetry[tree], table.density[tree], children))
    return trees


class Trees(Result, Sequence[Tree]):
    """The trees through an order, smallest first, and in `counts` how many each order has.

    >>> len(bs.trees(4)), bs.trees(4).counts
    (8, [1, 1, 2, 4])
    """

    def __init__(self, kind: TreeKind, order: int, count: bool, max_trees: int) -> None:
        self._kind, self._order, self._count, self._max_trees = kind, order, count, max_trees

    @cached_property
    def counts(self) -> list[int]:
        return list(islice(tree_counts(self._kind), self._order))

    @cached_property
    def _trees(self) -> list[Tree]:
        require_few_trees(self._kind, self._order, self._max_trees)
        return trees_of(tree_table(self._kind), self._order)

    def __len__(self) -> int:
        return sum(self.counts)

    def __getitem__(self, position: Any) -> Any:
        return self._trees[position]

    def _whole_report(self) -> Report:
        from bseries_cli.reports.trees import counts_report, trees_report

        return counts_report(self._kind, self.counts) if self._count else trees_report(self._kind, self._order)


class _PlanarTrees(Trees):
    @cached_property
    def counts(self) -> list[int]:
        return list(map(planar_count, range(1, self._order + 1)))

    @cached_property
    def _trees(self) -> list[Tree]:
        def tree(one: Planar) -> Tree:
            children = tuple(map(tree, one.children))
            density = one.order * prod(child.density for child in children)
            return Tree(tuple(planar_levels(one.children)), (1,) * one.order, 1, density, children)

        if len(self) > self._max_trees:
            raise BSeriesError(f"these are more than the limit of {self._max_trees:,} trees")
        return [tree(one) for order in range(1, self._order + 1) for one in planar_trees(order)]

    def _whole_report(self) -> Report:
        from bseries_cli.reports.trees import counts_report, planar_report

        return counts_report(self._kind, self.counts, "ordered") if self._count else planar_report(self._order)


def trees(
    order: int = 4,
    *,
    colors: int | None = None,
    problem: str = GENERAL,
    planar: bool = False,
    count: bool = False,
    max_trees: int = MAX_TREES,
) -> Trees:
    """The rooted trees of up to `order` nodes. With `count`, the report has only their numbers.

    >>> bs.trees(5, colors=2, count=True).counts
    [2, 4, 14, 52, 214]
    """
    kind, order = tree_kind(colors, problem), whole_number(order, "order")
    if planar and kind.colors > 1:
        raise BSeriesError("ordered trees have one colour")
    if planar and not count and (order > 40 or sum(map(planar_count, range(1, order + 1))) > max_trees):
        raise BSeriesError(f"these are more than the limit of {max_trees:,} trees. Use --count, or raise --max-trees")
    if not count:
        require_few_trees(kind, order, max_trees)
    elif order > COUNTED_ORDER:
        raise BSeriesError(f"--count is limited to order {COUNTED_ORDER}, where the counts have thousands of digits")
    return (_PlanarTrees if planar else Trees)(kind, order, count, max_trees)


def tree_kind(colors: int | None, problem: str, default: int = 1) -> TreeKind:
    if problem not in PROBLEMS:
        raise BSeriesError(f"unknown problem {problem!r}. Known: {', '.join(PROBLEMS)}")
    if problem != GENERAL and colors not in (None, 2):
        raise BSeriesError(f"--problem {problem} has 2 colours, not {colors}")
    if colors is not None and whole_number(colors, "colors") > PARTS:
        raise BSeriesError(f"there can be at most {PARTS} colours")
    return TreeKind(colors or (default if problem == GENERAL else 2), problem)
