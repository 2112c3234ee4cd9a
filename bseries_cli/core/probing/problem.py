"""The ODE with z_τ' = |τ| Π z_child and z(0) = 0. Its solution is z_τ = t^|τ|, and a step gives z_τ = h^|τ| γ(τ) u(τ).

A leaf for time stands for the factor t. The Jacobian is nilpotent, so an implicit solve ends after a few iterations.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, starmap, zip_longest
from math import prod
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.trees.kinds import GENERAL, LINEAR_VARYING, SECOND_ORDER, SEPARABLE
from bseries_cli.core.trees.table import TreeTable

TIME = -1


class Unknown(NamedTuple):
    """Its slope is `factor` times the product of its `inputs`: other unknowns, or TIME. It holds z_τ times `unit`."""

    tree: int | None  # None if it only serves others
    factor: int = 0
    inputs: Sequence[int] = ()
    part: int = 0
    unit: fmpq = fmpq(1)
    start: int = 0  # where the class of problems fixes it; otherwise it may be shifted
    may_shift: bool = True


class Term(NamedTuple):
    """Adds `factor` times the product of its `inputs` to the slope of the unknown `row`."""

    row: int
    factor: float
    inputs: Sequence[int] = ()
    part: int = 0


def terms_of(unknowns: Sequence[Unknown]) -> list[Term]:
    return [Term(row, float(unknown.factor), unknown.inputs, unknown.part) for row, unknown in enumerate(unknowns)]


def subtrees(table: TreeTable, trees: Iterable[int], gathered: set[int]) -> set[int]:
    for tree in trees:
        if tree != table.time_leaf and tree not in gathered:
            gathered.add(tree)
            subtrees(table, table.children(tree), gathered)
    return gathered


def batches(table: TreeTable, wanted: Iterable[int], size: int) -> Iterator[list[int]]:
    """Sets of about this size that cover the trees, with their subtrees, since a solver may factor a dense matrix."""
    gathered: set[int] = set()
    for tree in wanted:
        if len(subtrees(table, [tree], gathered)) >= size:
            yield sorted(gathered)
            gathered = set()
    if gathered:
        yield sorted(gathered)


def unknowns_of(table: TreeTable, trees: Sequence[int], problem: str) -> list[Unknown]:
    """On separable and second-order problems, the positions are the first half, and the momenta the second."""
    slots: list[int | None] = list(trees)
    positions, momenta = ([tree for tree in trees if table.color[tree] == color] for color in (0, 1))
    if problem == SEPARABLE:
        slots = list(chain(*zip(*zip_longest(positions, momenta), strict=True)))
    elif problem == SECOND_ORDER:  # each force has a position that it drives, and one pair moves freely
        table.of_order(table.order[trees[-1]] + 1)
        slots = [0, *(table.graft(0, tree) for tree in momenta), None, *momenta]
    places = {tree: k for k, tree in enumerate(slots)}
    units = {
        tree: table.order[tree] for tree in slots[: len(slots) // 2] if problem == SECOND_ORDER and tree is not None
    }

    def unknown(k: int, tree: int | None) -> Unknown:
        if tree is None:
            return Unknown(None, start=1, may_shift=False) if problem == SECOND_ORDER else Unknown(None)
        if tree in units:
            return Unknown(tree, 1, [k + len(slots) // 2], unit=fmpq(1, units[tree]))
        children = table.children(tree)
        factor = table.order[tree] * prod(units.get(child, 1) for child in children)
        inputs = [places.get(child, TIME) for child in children]
        if problem == LINEAR_VARYING and set(inputs) <= {TIME}:
            inputs.append(len(slots))
        return Unknown(tree, factor, inputs, table.color[tree], may_shift=problem in (GENERAL, SEPARABLE))

    found = list(starmap(unknown, enumerate(slots)))
    return [*found, Unknown(None, start=1, may_shift=False)] if problem == LINEAR_VARYING else found


def has_time(table: TreeTable, tree: int) -> bool:
    return tree == table.time_leaf or any(has_time(table, child) for child in table.children(tree))


def decaying(table: TreeTable, unknowns: list[Unknown]) -> list[Unknown]:
    """With z_τ/γ(τ) in the place of z_τ, the corrections of an iteration shrink, as a solver may demand."""
    return [one._replace(factor=1, unit=fmpq(1, table.density[one.tree or 0])) for one in unknowns]
