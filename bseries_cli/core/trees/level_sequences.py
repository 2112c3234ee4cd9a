"""Canonical level sequences, the names that trees have outside the program."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.trees.table import NO_TREE, TreeTable

_DEEPER = bytes([*range(1, 256), 0])


class LevelSequences:
    """Gives each tree its lexicographically largest levels and, among those, its largest colours."""

    def __init__(self, table: TreeTable) -> None:
        self._table = table
        self._branches: dict[int, tuple[bytes, bytes]] = {}

    def __call__(self, tree: int) -> tuple[bytes, bytes]:
        """The levels and the colours of the nodes, depth first, both counted from 1."""
        return _rooted(self._table.color[tree], sorted(map(self.branch, self._table.children(tree)), reverse=True))

    def branch(self, tree: int) -> tuple[bytes, bytes]:
        branch = self._branches.get(tree)
        if branch is None:
            levels, colors = self(tree)
            branch = self._branches[tree] = levels.translate(_DEEPER), colors
        return branch

    def through(self, order: int) -> Iterator[tuple[bytes, bytes]]:
        """Those of all trees in turn. Plain trees have no colours here, which saves half of the time."""
        table, last = self._table, self._table.of_order(order).start
        is_plain = table.is_plain
        held: list[list[Any]] = []
        as_branch: list[Any] = []
        for tree, left, right in zip(table.through(order), table.left, table.right, strict=False):
            branches = [*held[left], as_branch[right]] if left != NO_TREE else []
            branches.sort(reverse=True)
            levels, colors = (b"\1" + b"".join(branches), b"") if is_plain else _rooted(table.color[tree], branches)
            if tree < last:
                held.append(branches)
                as_branch.append(levels.translate(_DEEPER) if is_plain else (levels.translate(_DEEPER), colors))
            yield levels, colors


def _rooted(color: int, branches: list[tuple[bytes, bytes]]) -> tuple[bytes, bytes]:
    levels, colors = b"\1", bytes([color + 1])
    for own_levels, own_colors in branches:
        levels += own_levels
        colors += own_colors
    return levels, colors


def find_tree(table: TreeTable, levels: Sequence[int], colors: Sequence[int] | None = None) -> int | None:
    """The tree with these levels and colours, in any order of children; None if its kind leaves it out."""
    colors = [1] * len(levels) if colors is None else colors
    steps_fit = all(2 <= level <= before + 1 for before, level in pairwise(levels))
    if not levels or levels[0] != 1 or not steps_fit:
        raise BSeriesError(
            f"{list(levels)} is no level sequence: it starts with the only 1, and rises by at most 1 a step"
        )
    if len(colors) != len(levels) or not all(1 <= color <= table.kind.colors for color in colors):
        raise BSeriesError(f"the colours must be one for each level, from 1 to {table.kind.colors}")
    table.of_order(len(levels))
    finished: list[tuple[int, int]] = []
    for level, color in zip(reversed(levels), reversed(colors), strict=True):
        tree = color - 1
        while finished and finished[-1][0] > level:
            child = finished.pop()[1]
            if not table.may_graft(tree, child):
                return None
            tree = table.graft(tree, child)
        finished.append((level, tree))
    return finished[0][1]


@lru_cache(1000)
def canonical_children(table: TreeTable, tree: int) -> list[int]:
    children = table.children(tree)
    is_in_order = len(children) < 2 or (table.order[children[1]] == 1 and table.is_plain)
    return children if is_in_order else sorted(children, key=level_sequences(table).branch, reverse=True)


@cache
def level_sequences(table: TreeTable) -> LevelSequences:
    return LevelSequences(table)
