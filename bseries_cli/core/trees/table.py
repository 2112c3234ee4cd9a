"""Rooted trees as integers: positions in a table that grows order by order."""

import threading
from bisect import bisect_left, bisect_right
from functools import cache
from typing import Any, TypeAlias

from bseries_cli.core.budget import spend
from bseries_cli.core.progress import tracked
from bseries_cli.core.trees.kinds import GENERAL, LINEAR, TreeKind, rules

NO_TREE = -1
_SHIFT = 32
_BETWEEN_CHECKS = 1024  # of the budget, so that they cost nothing
GROWING = threading.RLock()  # all threads share the tables

Cuts: TypeAlias = tuple[list[int], list[int]]


class _Grafts(dict[int, int]):
    """Maps `left << _SHIFT | right` to left ∘ right, looking each pair up in the table on its first use."""

    def __init__(self, left: list[int], right: list[int], order: list[int], ends: list[int]) -> None:
        self.left, self.right, self.order, self.ends = left, right, order, ends

    def __missing__(self, key: int) -> int:
        stock, scion = divmod(key, 1 << _SHIFT)
        if scion < self.right[stock]:  # then the stock's last child stays the last
            tree = self[self[self.left[stock] << _SHIFT | scion] << _SHIFT | self.right[stock]]
        else:
            tree = self._position(stock, scion)
        self[key] = tree
        return tree

    def _position(self, left: int, right: int) -> int:
        """An order is sorted by `right`, and then by `left`."""
        order = self.order[left] + self.order[right]
        if order < len(self.ends):
            first = bisect_left(self.right, right, self.ends[order - 1], self.ends[order])
            end = bisect_right(self.right, right, first, self.ends[order])
            tree = bisect_left(self.left, left, first, end)
            if tree < end and self.left[tree] == left:
                return tree
        raise KeyError("the table does not hold this tree")


class TreeTable:
    """Every tree is the Butcher product `left ∘ right`, with `right` the last of its children in the table.

    The one-node trees come first, numbered by colour, and have NO_TREE for both factors.
    """

    def __init__(self, kind: TreeKind) -> None:
        self.kind, self._rules = kind, rules(kind)
        leaves = kind.colors + kind.timed
        self.is_plain = leaves == 1  # all nodes are alike
        self.is_unrestricted = kind.problem == GENERAL and not kind.timed  # any tree may be grafted on any other
        self.time_leaf = kind.colors if kind.timed else None
        self.left = [NO_TREE] * leaves
        self.right = [NO_TREE] * leaves
        self.color = list(range(leaves))
        self.order = [1] * leaves
        self.density = [1] * leaves
        self.symmetry = [1] * leaves
        self._repeats = [0] * leaves  # how many of the children equal `right`
        self._ends = [0, leaves]
        self._grafts = _Grafts(self.left, self.right, self.order, self._ends)
        self._cuts: list[Cuts] = [([], [])] * leaves

    def __reduce__(self) -> tuple[Any, ...]:
        return tree_table, (self.kind,)

    def of_order(self, order: int) -> range:
        if len(self._ends) <= order:
            with GROWING:
                while len(self._ends) <= order:
                    self._grow()
        return range(self._ends[order - 1], self._ends[order])

    def through(self, order: int) -> range:
        return range(self.of_order(order).stop if order else 0)

    def graft(self, left: int, right: int) -> int:
        """The tree `left` with `right` as one more child of its root. Its order must be in the table."""
        return self._grafts[left << _SHIFT | right]

    def may_graft(self, left: int, right: int) -> bool:
        """Whether left ∘ right is a tree of this kind."""
        if left == self.time_leaf:
            return False
        rule = self._rules[self.color[left]]
        return self.color[right] % self.kind.colors in rule.colors and (not rule.only_one or self.order[left] == 1)

    def children(self, tree: int) -> list[int]:
        """The subtrees at the root, largest first."""
        found = []
        while self.right[tree] != NO_TREE:
            found.append(self.right[tree])
            tree = self.left[tree]
        return found

    def cuts(self, order: int) -> list[Cuts]:
        """For each tree of this order, the trunks and the branches that cutting each single edge leaves."""
        trees = self.of_order(order)
        with GROWING:
            self._cut_through(trees.stop, f"order {order}: cuts")
        return self._cuts[trees.start : trees.stop]

    def _cut_through(self, end: int, label: str) -> None:
        cuts, grafts = self._cuts, self._grafts
        for tree in tracked(range(len(cuts), end), label):
            left, right = self.left[tree], self.right[tree]
            (left_trunks, left_branches), (right_trunks, right_branches) = cuts[left], cuts[right]
            stock = left << _SHIFT
            trunks = [grafts[stock | trunk] for trunk in right_trunks]
            if left_trunks:
                trunks += [grafts[trunk << _SHIFT | right] for trunk in left_trunks]
            trunks.append(left)
            cuts.append((trunks, [*right_branches, *left_branches, right]))

    def cuts_of(self, tree: int) -> Cuts:
        if tree >= len(self._cuts):
            self.cuts(self.order[tree])
        return self._cuts[tree]

    def _grow(self) -> None:
        order, ends = len(self._ends), self._ends
        lefts, rights, density, symmetry = self.left, self.right, self.density, self.symmetry
        # An order counts only once its end is noted. What an interrupted attempt left behind goes first.
        for column in lefts, rights, density, symmetry, self.color, self.order, self._repeats:
            del column[ends[-1] :]
        unrestricted, colors, all_repeats = self.is_unrestricted, self.color, self._repeats
        for left_order in range(order - 1, 0, -1):
            if left_order > 1 and self.kind.problem == LINEAR:
                continue
            first = ends[left_order - 1]
            for right in range(ends[order - left_order - 1], ends[order - left_order]):
                if not right % _BETWEEN_CHECKS:
                    spend()
                # Within an order the trees are sorted by `right`, so those that fit are a prefix.
                end = ends[1] if left_order == 1 else bisect_right(rights, right, first, ends[left_order])
                for left in range(first, end):
                    if unrestricted or self.may_graft(left, right):
                        repeats = all_repeats[left] + 1 if rights[left] == right else 1
                        lefts.append(left)
                        rights.append(right)
                        colors.append(colors[left])
                        density.append(density[left] // left_order * density[right] * order)
                        symmetry.append(symmetry[left] * symmetry[right] * repeats)
                        all_repeats.append(repeats)
        self.order += [order] * (len(lefts) - ends[-1])
        ends.append(len(lefts))


@cache
def tree_table(kind: TreeKind) -> TreeTable:
    return TreeTable(kind)
