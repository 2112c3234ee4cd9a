"""Trees as nested tuples, with all their partitions and ordered subtrees."""

from collections import Counter
from functools import cache
from itertools import product
from math import factorial, prod
from typing import NamedTuple


class Tree(NamedTuple):
    color: int
    children: tuple  # sorted, so that equal trees are equal tuples


def node(children=(), color=1):
    return Tree(color, tuple(sorted(children)))


def from_levels(levels, colors=None):
    colors = colors or [1] * len(levels)
    starts = [k for k, level in enumerate(levels) if level == levels[0] + 1]
    ends = [*starts[1:], len(levels)]
    return node((from_levels(levels[a:b], colors[a:b]) for a, b in zip(starts, ends, strict=False)), colors[0])


def from_brackets(text):
    """The paper's notation: [[][]] is the root with two leaves."""
    return from_levels([text[: k + 1].count("[") - text[:k].count("]") for k, c in enumerate(text) if c == "["])


def order(tree):
    return 1 + sum(map(order, tree.children))


def symmetry(tree):
    return prod(map(symmetry, tree.children)) * prod(map(factorial, Counter(tree.children).values()))


def density(tree):
    return order(tree) * prod(map(density, tree.children))


def butcher_product(stock, scion):
    return node([*stock.children, scion], stock.color)


@cache
def of_order(size, colors=1):
    if size == 1:
        return [node(color=color) for color in range(1, colors + 1)]
    pairs = (pair for k in range(1, size) for pair in product(of_order(k, colors), of_order(size - k, colors)))
    return sorted({butcher_product(*pair) for pair in pairs})


def through(size, colors=1):
    return [tree for k in range(1, size + 1) for tree in of_order(k, colors)]


@cache
def partitions(tree):
    """For each subset of the edges, the forest that removing it leaves (root first), and the skeleton."""
    found = []
    for choice in product(*(product((False, True), partitions(child)) for child in tree.children)):
        kept, others, branches = [], [], []
        for is_cut, (forest, skeleton) in choice:
            kept += [] if is_cut else forest[:1]
            others += forest if is_cut else forest[1:]
            branches += [skeleton] if is_cut else skeleton.children
        found.append(([node(kept, tree.color), *others], node(branches, tree.color)))
    return found


@cache
def ordered_subtrees(tree):
    """Each subtree that holds the root, or None for the empty one, with the forest that is left."""
    found = [(None, [tree])]
    for choice in product(*map(ordered_subtrees, tree.children)):
        subtree = node([kept for kept, _ in choice if kept], tree.color)
        found.append((subtree, [rest for _, forest in choice for rest in forest]))
    return found
