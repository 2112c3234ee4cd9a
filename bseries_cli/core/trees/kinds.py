"""Which trees a series is indexed by, and how many there are."""

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from itertools import islice
from operator import mul
from typing import NamedTuple

from bseries_cli.core.errors import BSeriesError

GENERAL, SEPARABLE, SECOND_ORDER, VELOCITY_DEPENDENT, SEMILINEAR = PROBLEMS = (
    "general",
    "separable",
    "second-order",
    "velocity-dependent",
    "semilinear",
)
LINEAR = "linear"  # each part is linear, so that no tree has branches
LINEAR_VARYING = "linear-varying"
DESCRIPTIONS = {
    GENERAL: "general problems",
    SEPARABLE: "separable problems, q' = f(p), p' = g(q)",
    SECOND_ORDER: "second-order problems, q'' = g(q)",
    VELOCITY_DEPENDENT: "velocity-dependent problems, q'' = g(q, v)",
    SEMILINEAR: "semilinear problems, y' = L y + g(y)",
}
DEEPEST = 255  # a level is one byte
MAX_TREES = 1_000_000


class TreeKind(NamedTuple):
    """A set of coloured trees that is closed under cutting edges.

    Colours count from 0. `problem` leaves out the trees whose differentials vanish on a class of problems.
    `timed` adds a leaf for time, with the colour `colors`.
    """

    colors: int = 1
    problem: str = GENERAL
    timed: bool = False


class Rule(NamedTuple):
    """The children that a node of one colour may have. Time counts as a child of the first colour."""

    colors: frozenset[int]
    only_one: bool = False


_FIRST, _SECOND, _BOTH = frozenset([0]), frozenset([1]), frozenset([0, 1])
_RULES = {
    SEPARABLE: (Rule(_SECOND), Rule(_FIRST)),  # q' = f(p), p' = g(q)
    SECOND_ORDER: (Rule(_SECOND, True), Rule(_FIRST)),  # q'' = g(q)
    VELOCITY_DEPENDENT: (Rule(_SECOND, True), Rule(_BOTH)),  # q'' = g(q, v)
    SEMILINEAR: (Rule(_BOTH, True), Rule(_BOTH)),  # y' = L y + g(y)
}


def rules(kind: TreeKind) -> tuple[Rule, ...]:
    return _RULES.get(kind.problem) or (Rule(frozenset(range(kind.colors)), kind.problem == LINEAR),) * kind.colors


def _narrower(first: str, second: str) -> str:
    if GENERAL in (first, second) or first == second:
        return second if first == GENERAL else first
    pairs = zip(*(rules(TreeKind(2, problem)) for problem in (first, second)), strict=True)
    shared = tuple(Rule(a.colors & b.colors, a.only_one or b.only_one) for a, b in pairs)
    return next((problem for problem, own in _RULES.items() if own == shared), LINEAR)


def common_kind(kinds: Iterable[TreeKind]) -> TreeKind:
    """The kind on which series of all these kinds are defined. Plain series ignore colours."""
    kinds = list(kinds)
    colors = {kind.colors for kind in kinds} - {1}
    if len(colors) > 1:
        counts = " and ".join(map(str, sorted(colors)))
        raise BSeriesError(f"methods with {counts} parts cannot be combined: their parts must agree")
    problem = reduce(_narrower, (kind.problem for kind in kinds))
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
    own = rules(kind)
    below = {rule: _Forests() for rule in own}
    by_color = [1 + kind.timed] + [1] * (kind.colors - 1)
    while True:
        yield sum(by_color)
        for rule, forests in below.items():
            forests.extend(sum(by_color[color] for color in rule.colors))
        by_color = [(below[rule].trees if rule.only_one else below[rule].counts)[-1] for rule in own]


@cache
def highest_order(kind: TreeKind, max_trees: int) -> int:
    """The highest order through which there are at most `max_trees` trees."""
    counts, order = tree_counts(kind), 0
    while order < DEEPEST and (max_trees := max_trees - next(counts)) >= 0:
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
