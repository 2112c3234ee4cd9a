"""Linear conditions on a modified field that make its method symplectic, energy-preserving or symmetric.

The first two come from free trees: moving the root across an edge flips the sign of its elementary
Hamiltonian, so a tree with two equal halves has none (Hairer, Lubich and Wanner, IX.9; Celledoni et al. 2010).
"""

from collections.abc import Iterator
from functools import reduce
from typing import TypeAlias

from flint import fmpq

from bseries_cli.core.trees.table import TreeTable

Functional: TypeAlias = list[tuple[int, fmpq]]  # trees with factors; the sum must vanish
_PLUS, _MINUS = fmpq(1), fmpq(-1)


def _free_tree(table: TreeTable, trunk: int, branch: int) -> tuple[tuple[int, int], int]:
    """The halves at the central edge of trunk ∘ branch, and the sign that moving the root there gives.

    No child of the trunk may come after the branch in the table.
    """
    sign = 1
    while table.right[branch] > trunk:
        trunk, branch, sign = table.graft(table.left[branch], trunk), table.right[branch], -sign
    return (max(trunk, branch), min(trunk, branch)), sign * ((trunk > branch) - (trunk < branch))


def hamiltonian(table: TreeTable, order: int) -> Iterator[Functional]:
    """For problems whose parts are each Hamiltonian."""
    first: dict[tuple[int, int], tuple[int, int]] = {}
    for tree in table.of_order(order) if order > 1 else ():
        halves, sign = _free_tree(table, table.left[tree], table.right[tree])
        other, other_sign = first.setdefault(halves, (tree, sign))
        if sign == 0:
            yield [(tree, _PLUS)]
        elif other != tree:
            yield [(tree, fmpq(sign)), (other, fmpq(-other_sign))]


def hamiltonian_when_partitioned(table: TreeTable, order: int) -> Iterator[Functional]:
    """For q' = ∂H/∂p as the first part and p' = −∂H/∂q as the second, with any H."""
    for tree in table.of_order(order):
        if table.color[tree] == 0:
            children = table.children(tree)
            yield [(tree, _PLUS), (reduce(table.graft, children, 1), _MINUS)]
            for k, child in enumerate(children):
                if table.color[child] == 1:
                    rest = reduce(table.graft, children[:k] + children[k + 1 :], 0)
                    yield [(tree, _PLUS), (table.graft(child, rest), _PLUS)]


def energy_preserving(table: TreeTable, order: int) -> Iterator[Functional]:
    """dH along the field is a sum over free trees with one more node, and each must drop out."""
    sums: dict[tuple[int, int], Functional] = {}
    for tree in table.of_order(order):
        for leaf in table.of_order(1):
            if table.may_graft(leaf, tree):
                halves, sign = _free_tree(table, leaf, tree)
                if sign:
                    sums.setdefault(halves, []).append((tree, fmpq(sign, table.symmetry[tree])))
    return iter(sums.values())


def symmetric(table: TreeTable, order: int) -> Iterator[Functional]:
    """The modified field of a symmetric method has trees of odd order only."""
    return unmodified(table, order) if order % 2 == 0 else iter(())


def unmodified(table: TreeTable, order: int) -> Iterator[Functional]:
    return ([(tree, _PLUS)] for tree in table.of_order(order))
