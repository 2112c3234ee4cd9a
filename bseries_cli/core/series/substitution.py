"""The substitution law (v ⋆ u)(τ) = Σ v(τ∖p) u(p_τ), over the partitions p of τ, without listing them.

Each tree carries its partitions merged by root component and skeleton, with the product of v over the other
components as their weight. Those of left ∘ right follow from the factors': the new edge is kept or cut.
A node of a skeleton has the colour of its component's root (Chartier, Hairer and Vilmart 2010).
"""

from collections.abc import Callable
from functools import cache
from operator import mul
from typing import TypeAlias

from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, is_zero
from bseries_cli.core.progress import tracked
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.table import NO_TREE

BySkeleton: TypeAlias = dict[int, Number]  # by skeleton
Partitions: TypeAlias = dict[int, BySkeleton]  # by root component


class Substitution:
    """v ⋆ u, order by order, so that v may depend on its lower orders."""

    def __init__(self, series: Series) -> None:
        self._series, self._table = series, series.table
        self.field: Vector = []
        self._partitions: list[Partitions] = []  # for the trees below the last order
        self._skeletons: list[BySkeleton] = []  # the same, with the root component's v in the weight
        self._merged: Callable[[int, int], int] = cache(self._merge)
        self._joined: Callable[[int, int], tuple[Number, Vector]] = cache(self._join)

    def from_lower_orders(self, order: int) -> Vector:
        """The result at this order, less v(τ) u(•)."""
        trees = self._table.of_order(order)
        self.field += [ZERO] * len(trees)
        if order == self._series.truncation > 1:
            return [self._last(tree) for tree in tracked(trees, f"order {order}")]
        for tree in tracked(trees, f"order {order}"):
            self._partitions.append(self._split(tree))
            self._skeletons.append(self._close(self._partitions[tree]))
        return [self._value(self._skeletons[tree]) for tree in trees]

    def accept(self, order: int, values: Vector) -> None:
        """Takes v at this order."""
        for tree, value in zip(self._table.of_order(order), values, strict=True):
            self.field[tree] = value
            if tree < len(self._skeletons) and not is_zero(value):
                self._skeletons[tree][self._table.color[tree]] = value

    def _value(self, weights: BySkeleton) -> Number:
        return sum(map(mul, map(self._series.coefficients.__getitem__, weights), weights.values()), ZERO)

    def _merge(self, skeleton: int, other: int) -> int:
        """The skeleton with the other's children added at its root."""
        table = self._table
        if table.left[other] == NO_TREE:
            return skeleton
        return table.graft(self._merged(skeleton, table.left[other]), table.right[other])

    def _split(self, tree: int) -> Partitions:
        left, right = self._table.left[tree], self._table.right[tree]
        if left == NO_TREE:
            return {tree: {tree: ONE}}
        graft: Callable[[int, int], int] = self._table.graft
        merged = self._merged
        result: Partitions = {}
        for component, weights in self._partitions[left].items():
            ways = [(component, graft, self._skeletons[right])]
            ways += [(graft(component, c), merged, w) for c, w in self._partitions[right].items()]
            for root_component, attach, right_weights in ways:
                target = result.setdefault(root_component, {})
                for skeleton, weight in weights.items():
                    for other, other_weight in right_weights.items():
                        key = attach(skeleton, other)
                        term = weight * other_weight
                        target[key] = target[key] + term if key in target else term
        return result

    def _close(self, partitions: Partitions) -> BySkeleton:
        result: BySkeleton = {}
        for component, weights in partitions.items():
            if not is_zero(factor := self.field[component]):
                for skeleton, weight in weights.items():
                    term = weight * factor
                    result[skeleton] = result[skeleton] + term if skeleton in result else term
        return result

    def _join(self, skeleton: int, right: int) -> tuple[Number, Vector]:
        """u summed over the partitions of `right`, hung on a skeleton: cut off, and kept by component."""
        graft, merged, coefficients = self._table.graft, self._merged, self._series.coefficients

        def summed(attach: Callable[[int, int], int], weights: BySkeleton) -> Number:
            return sum([coefficients[attach(skeleton, other)] * w for other, w in weights.items()], ZERO)

        kept = self._partitions[right]
        return summed(graft, self._skeletons[right]), [summed(merged, w) for w in kept.values()]

    def _last(self, tree: int) -> Number:
        """No tree is built on the last order, so its partitions are summed and never stored."""
        left, right = self._table.left[tree], self._table.right[tree]
        graft, field, result = self._table.graft, self.field, ZERO
        for component, weights in self._partitions[left].items():
            factors = [field[graft(component, other)] for other in self._partitions[right]]
            for skeleton, weight in weights.items():
                cut, kept = self._joined(skeleton, right)
                result += sum(map(mul, factors, kept), field[component] * cut) * weight
        return result
