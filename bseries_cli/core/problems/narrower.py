"""Linear, quadratic and scalar problems, on which some trees vanish, or have the same differential."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache
from itertools import starmap
from typing import Any, TypeAlias, cast

from flint import fmpq

from bseries_cli.core.methods.base import Method, node_defects, order_conditions_of
from bseries_cli.core.methods.conditions import Conditions, TreeConditions, Values
from bseries_cli.core.notation.formulas import Notation, row, separated
from bseries_cli.core.numbers.base import Number, dot
from bseries_cli.core.problems.problem import DoesNotApply, Problem, Vanishes
from bseries_cli.core.trees.kinds import LINEAR, LINEAR_VARYING, TreeKind

# From how many children of a vertex stand for time, and how many do not: False if it cannot occur.
Rule: TypeAlias = Callable[[int, int], bool]


class _Groups(Conditions):
    """Σ u(τ)/σ(τ) = Σ 1/(γ(τ) σ(τ)) for each group of trees. Where the nodes are row sums, any leaf stands for time."""

    def __init__(self, trees: TreeConditions, occurs: Rule, sorts_by: Callable[[int, int], Hashable] | None) -> None:
        """Trees fall into one group if `sorts_by` gives the same for their vertices, in any order."""
        self._trees, self._table, self._occurs, self._sorts_by = trees, trees.table, occurs, sorts_by
        self._vertices = cache(self._vertices_of)
        self.legend = trees.legend

    def _vertices_of(self, tree: int) -> tuple[tuple[int, int], ...]:
        table, children = self._table, self._table.children(tree)
        others = [one for one in children if (one != table.time_leaf if table.kind.timed else table.order[one] > 1)]
        return sum(map(self._vertices, others), ((len(children) - len(others), len(others)),))

    def keys(self, order: int) -> Iterable[tuple[int, ...]]:
        trees = (tree for tree in self._table.of_order(order) if all(starmap(self._occurs, self._vertices(tree))))
        if not self._sorts_by:
            return zip(trees)
        groups: dict[Hashable, list[int]] = {}
        for tree in trees:
            kinds = Counter(starmap(self._sorts_by, self._vertices(tree)))
            del kinds[None]
            groups.setdefault((tree == self._table.time_leaf, frozenset(kinds.items())), []).append(tree)
        return map(tuple, groups.values())

    def _shares(self, group: tuple[int, ...]) -> list[fmpq]:
        """1/σ, times what makes all of them whole."""
        symmetries = [self._table.symmetry[tree] for tree in group]
        return [fmpq(math.lcm(*symmetries), one) for one in symmetries]

    def values(self, method: Method) -> Values:
        weights = method.weights(self._table)
        return lambda group: dot(map(weights, group), self._shares(group))

    def wanted(self, key: tuple[int, ...]) -> Number:
        return dot(map(self._trees.wanted, key), self._shares(key))

    def scale(self, key: tuple[int, ...]) -> Number:
        scale: Number = 1 / self.wanted(key)
        return scale

    def left(self, key: tuple[int, ...]) -> Notation:
        terms = zip(self._shares(key), map(self._trees.left, key), strict=True)
        return separated((left if share == 1 else row(f"{share} ", left) for share, left in terms), " + ")

    def name(self, key: tuple[int, ...]) -> Mapping[str, Any]:
        group = {"group": [self._trees.name(tree)["levels"] for tree in key]} if key[1:] else {}
        return {**self._trees.name(key[0]), **group}

    def reach(self, most: int) -> int:
        return self._trees.reach(most)


def _trees(method: Method, kind: TreeKind) -> TreeConditions:
    """In the family's own notation, if it has one for single trees."""
    if method.kind.colors > 1:
        raise DoesNotApply(f"it is for methods with one part, and this one has {method.kind.colors}")
    if method.why_no_series:
        raise DoesNotApply(method.why_no_series)
    own = method.conditions(kind)
    is_plain = isinstance(own, TreeConditions) and type(own).values is TreeConditions.values
    return cast(TreeConditions, own).but(companions=(), ceiling=None) if is_plain else TreeConditions(kind)


def _linear(method: Method, vanishes: Vanishes) -> Conditions:
    return _trees(method, TreeKind(1, LINEAR))


def _class(
    name: str, description: str, occurs: Rule, sorts_by: Callable[[int, int], Hashable] | None = None, *, has_time: bool
) -> Problem:
    def conditions(method: Method, vanishes: Vanishes) -> Conditions:
        if name in method.own_problems:
            return method.conditions(TreeKind(1, name))
        kind = TreeKind(
            timed=has_time and (not vanishes(node_defects) if method.row_sums() else method.always_tests_time)
        )
        groups = _Groups(_trees(method, kind), occurs, sorts_by)
        groups.sufficient, groups.necessary = (
            order_conditions_of(method, method.conditions(kind)),
            _linear(method, vanishes),
        )
        return groups

    return Problem(name, description, conditions, is_narrower=True, has_time=has_time)


NARROWER = [
    Problem("linear", "linear problems, y' = L y + constant", _linear, is_narrower=True),
    _class(
        "linear-forced",
        "forced linear problems, y' = L y + g(t)",
        lambda time, others: not others or (not time and others == 1),
        has_time=True,
    ),
    _class(LINEAR_VARYING, "linear problems y' = A(t) y", lambda time, others: others < 2, has_time=True),
    _class(
        "quadratic",
        "quadratic problems, with an autonomous f of degree 2",
        lambda time, others: time + others < 3,
        has_time=False,
    ),
    _class(
        "scalar", "scalar problems, y' = f(t, y)", lambda *_: True, lambda time, others: (time, others), has_time=True
    ),
    _class(
        "scalar-autonomous",
        "autonomous scalar problems, y' = f(y)",
        lambda *_: True,
        lambda time, others: time + others or None,
        has_time=False,
    ),
]
