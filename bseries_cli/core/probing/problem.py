"""The ODE with y_τ' = Π y_child and y(0) = 0, on which a step of any B-series method gives y_τ = h^|τ| u(τ).

A leaf for time stands for the factor t. The Jacobian is nilpotent, so an implicit solve ends after a few iterations.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from bseries_cli.core.trees.kinds import TreeKind, tree_counts
from bseries_cli.core.trees.table import TreeTable, tree_table

TIME = -1
MIRROR_SCALE = -4
_MIRRORED_ORDER = 3


class Problem(NamedTuple):
    """Unknown k stands for `trees[k]`, and its slope is the product of its `factors`: other unknowns, or TIME."""

    table: TreeTable
    trees: list[int]
    factors: list[list[int]]


def problem_for(table: TreeTable, wanted: Iterable[int]) -> Problem:
    """With the wanted trees and all their subtrees."""
    trees = sorted(_with_subtrees(table, wanted, set()))
    places = {tree: k for k, tree in enumerate(trees)}
    return Problem(table, trees, [[places.get(child, TIME) for child in table.children(tree)] for tree in trees])


def small_problems(table: TreeTable, wanted: Iterable[int], size: int) -> Iterator[Problem]:
    """Problems of about this size that cover the trees, since a solver may factor a dense matrix."""
    gathered: set[int] = set()
    for tree in wanted:
        if len(_with_subtrees(table, [tree], gathered)) >= size:
            yield problem_for(table, gathered)
            gathered = set()
    if gathered:
        yield problem_for(table, gathered)


def _with_subtrees(table: TreeTable, trees: Iterable[int], gathered: set[int]) -> set[int]:
    for tree in trees:
        if tree != table.time_leaf and tree not in gathered:
            gathered.add(tree)
            _with_subtrees(table, table.children(tree), gathered)
    return gathered


class PrintedProblem(NamedTuple):
    """For code in any language: slope[k] = slope[left[k]] · (y[right[k]] or t), or a constant where left is −1.

    The last unknowns repeat the first ones times MIRROR_SCALE. A step that treats them otherwise is no B-series.
    """

    trees: list[int]
    left: list[int]
    right: list[int]
    mirrored: int


def printed_size(order: int) -> int:
    counts = list(islice(tree_counts(TreeKind(timed=True)), order + 1))
    return sum(counts) - 1 + sum(counts[:_MIRRORED_ORDER]) - 1


def printed_problem(order: int) -> PrintedProblem:
    """It decides every order up to this one, so it has the trees of one more."""
    table = tree_table(TreeKind(timed=True))
    trees = [tree for tree in table.through(order + 1) if tree != table.time_leaf]
    places = {tree: k for k, tree in enumerate(trees)}
    left, right = ([places.get(column[tree], -1) for tree in trees] for column in (table.left, table.right))
    mirrored = sum(table.order[tree] <= _MIRRORED_ORDER for tree in trees)
    left += [k if k < 0 else k + len(trees) for k in left[:mirrored]]
    return PrintedProblem(trees, left, right + right[:mirrored], mirrored)
