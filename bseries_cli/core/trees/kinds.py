"""Which trees a series is indexed by, and how many there are."""

from collections.abc import Iterable, Iterator
from itertools import islice
from operator import mul
from typing import NamedTuple

from bseries_cli.core.errors import BSeriesError

GENERAL, SEPARABLE, SECOND_ORDER = PROBLEMS = ("general", "separable", "second-order")
MAX_TREES = 1_000_000


class TreeKind(NamedTuple):
    """A set of coloured trees that is closed under cutting edges.

    Colours count from 0. `problem` leaves out the trees whose differentials vanish on q' = f(p), p' = g(q)
    (separable) or on q'' = g(q) (second-order). `timed` adds a leaf for time, with the colour `colors`.
    """

    colors: int = 1
    problem: str = GENERAL
    timed: bool = False


def common_kind(kinds: Iterable[TreeKind]) -> TreeKind:
    """The kind on which series of all these kinds are defined. Plain series ignore colours."""
    kinds = list(kinds)
    colors = {kind.colors for kind in kinds} - {1}
    if len(colors) > 1:
        counts = " and ".join(map(str, sorted(colors)))
        raise BSeriesError(f"methods with {counts} parts cannot be combined: their parts must agree")
    problem = max((kind.problem for kind in kinds), key=PROBLEMS.index)
    return TreeKind(max(colors, default=1), problem, any(kind.timed for kind in kinds))


class _Forests:
    """Counts the forests of each size from the counts of their trees: Euler's transform."""

    def __init__(self) -> None:
        self.trees: list[int] = []
        self.divisor_sums: list[int] = []
        self.counts = [1]

    def extend(self, trees: int) -> None:
        self.trees.append(trees)
        size = len(self.trees)
        self.divisor_sums.append(sum(d * self.trees[d - 1] for d in range(1, size + 1) if size % d == 0))
        self.counts.append(sum(map(mul, self.divisor_sums, reversed(self.counts))) // size)


def tree_counts(kind: TreeKind) -> Iterator[int]:
    """The number of trees of order 1, 2, ..., by recurrence."""
    below_first, below_second = _Forests(), _Forests()
    time_leaf = int(kind.timed)
    while True:
        if kind.problem == GENERAL:
            trees = kind.colors * below_first.counts[-1] + time_leaf
            below_first.extend(trees)
        else:
            single_child = kind.problem == SECOND_ORDER and below_first.trees
            first = (below_first.trees if single_child else below_first.counts)[-1] + time_leaf
            second = below_second.counts[-1]
            below_first.extend(second)
            below_second.extend(first)
            trees = first + second
        time_leaf = 0
        yield trees


def highest_order(kind: TreeKind, max_trees: int) -> int:
    """The highest order through which there are at most `max_trees` trees."""
    counts, order = tree_counts(kind), 0
    while (max_trees := max_trees - next(counts)) >= 0:
        order += 1
    return order


def require_few_trees(kind: TreeKind, order: int, max_trees: int) -> None:
    reachable = highest_order(kind, max_trees)
    if order > reachable:
        counted = min(order, 40)
        amount = f"{'more than ' if counted < order else ''}{sum(islice(tree_counts(kind), counted)):,}"
        raise BSeriesError(
            f"order {order} needs {amount} trees, and the limit is {max_trees:,}. "
            f"Ask for order {reachable} or less, or raise the limit with --max-trees"
        )
