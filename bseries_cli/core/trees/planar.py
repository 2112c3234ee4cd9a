"""Ordered trees, in which the order of a vertex's children counts. A forest is a sequence of them."""

from functools import cache
from math import comb
from typing import NamedTuple, TypeAlias

from flint import fmpq


class Planar(NamedTuple):
    order: int
    time_power: int  # k in a factor c^k at its root, which counts as k more nodes
    children: "tuple[Planar, ...]"


Forest: TypeAlias = tuple[Planar, ...]


def planar_count(order: int) -> int:
    return comb(2 * order - 2, order - 1) // order


@cache
def planar_trees(order: int, has_time: bool = False, has_children: bool = True) -> list[Planar]:
    powers = range(0 if has_children else order - 1, order if has_time else 1)
    return [Planar(order, k, below) for k in powers for below in planar_forests(order - 1 - k, has_time, has_children)]


@cache
def planar_forests(order: int, has_time: bool = False, has_children: bool = True) -> list[Forest]:
    if not order:
        return [()]
    return [
        (tree, *rest)
        for size in range(1, order + 1)
        for tree in planar_trees(size, has_time, has_children)
        for rest in planar_forests(order - size, has_time, has_children)
    ]


@cache
def exact_weight(forest: Forest) -> fmpq:
    """In the exact flow on a Lie group. The first tree acts first."""
    if not forest:
        return fmpq(1)
    return exact_weight(forest[:-1]) * exact_weight(forest[-1].children) / sum(tree.order for tree in forest)


def planar_levels(forest: Forest, level: int = 1) -> list[int]:
    """Of the tree with these children."""
    return [level, *(one for tree in forest for one in planar_levels(tree.children, level + 1))]


def planar_text(forest: Forest) -> str:
    """Such as • [• •]. A factor c² shows as •2."""
    return " ".join(
        (f"[{planar_text(one.children)}]" if one.children else "•") + str(one.time_power or "") for one in forest
    )
