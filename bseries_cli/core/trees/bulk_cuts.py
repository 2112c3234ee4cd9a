"""The cuts of many trees at once, in NumPy. A tree of order n has n − 1, so an order's cuts are a matrix."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from bseries_cli.core.trees.table import TreeTable

_BITS = 31


class BulkCuts:
    def __init__(self, table: TreeTable) -> None:
        self._table = table
        self._by_order = {1: (np.zeros((len(table.of_order(1)), 0), np.int32),) * 2}

    def of_order(self, order: int) -> tuple[Any, ...]:
        """The trunks and the branches, with a row for each tree."""
        if order not in self._by_order:
            self.of_order(order - 1)
            self._by_order[order] = self._computed(order)
        return self._by_order[order]

    def _computed(self, order: int) -> tuple[Any, Any]:
        table, trees = self._table, self._table.of_order(order)
        columns = table.left, table.right, table.order
        lefts, rights, orders = (np.fromiter(column, np.int64, trees.stop) for column in columns)
        starts = np.cumsum([0, 0, *(table.of_order(n).start for n in range(1, order + 1))]).astype(np.int64)

        def block(left: Any, right: Any) -> Any:
            """The table is sorted by this, and within a block by `left`."""
            return starts[orders[left] + orders[right]] + right

        first = table.of_order(1).stop
        blocks = block(lefts[first : trees.start], rights[first : trees.start])
        keys = blocks << _BITS | lefts[first : trees.start]
        heads = first + np.searchsorted(blocks, np.arange(blocks.max(initial=0) + 1))

        def graft(left: Any, right: Any) -> Any:
            is_early = right < rights[left]  # then the left tree's last child stays the last
            if is_early.any():
                left, right, stock = left.copy(), right.copy(), left[is_early]
                left[is_early], right[is_early] = graft(lefts[stock], right[is_early]), rights[stock]
            if not table.is_unrestricted:
                return first + np.searchsorted(keys, block(left, right) << _BITS | left)
            head = heads[block(left, right)]
            return head + left - lefts[head]  # a block has no gaps

        trunks, branches = (np.empty((len(trees), order - 1), np.int32, order="F") for _ in range(2))
        trunks[:, -1], branches[:, -1] = lefts[trees.start :], rights[trees.start :]
        for size in range(1, order):
            rows = slice(*np.searchsorted(branches[:, -1], [table.of_order(size).start, table.of_order(size).stop]))
            left, right = lefts[trees.start :][rows], rights[trees.start :][rows]
            of_left, of_right = left - table.of_order(order - size).start, right - table.of_order(size).start
            for k, (trunk, branch) in enumerate(self._columns(size)):
                trunks[rows, k], branches[rows, k] = graft(left, trunk[of_right].astype(np.int64)), branch[of_right]
            for k, (trunk, branch) in enumerate(self._columns(order - size), size - 1):
                trunks[rows, k], branches[rows, k] = graft(trunk[of_left].astype(np.int64), right), branch[of_left]
        return trunks, branches

    def _columns(self, order: int) -> Iterator[tuple[Any, Any]]:
        trunks, branches = self._by_order[order]
        return zip(trunks.T, branches.T, strict=True)


@cache
def bulk_cuts(table: TreeTable) -> BulkCuts:
    return BulkCuts(table)
