"""Meets conditions on a field by changes of variables, one order at a time.

A change by the flow of w, of order n − 1, adds the bracket [w, f] to the field's order n. Only multiples of
f commute with f, so no choice made at one order can help or harm a later one.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq

from bseries_cli.core.numbers.base import ZERO, Number, Vector, is_zero, total
from bseries_cli.core.series.field_conditions import Functional, unmodified
from bseries_cli.core.series.flows import cut_sums
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.table import TreeTable

FieldConditions: TypeAlias = Callable[[TreeTable, int], Iterator[Functional]]
_Equation: TypeAlias = tuple[dict[int, fmpq], Number]  # Σ factor·w(tree) + constant = 0


def direct_defects(field: Series, conditions: FieldConditions, first: int) -> Iterator[Iterator[Number]]:
    """By how much the field itself misses the conditions of each order from `first` on."""
    for order in range(first, field.truncation + 1):
        yield (_value(functional, field.coefficients) for functional in conditions(field.table, order))


def conjugate_defects(field: Series, conditions: FieldConditions, first: int) -> Iterator[Iterator[Number]]:
    """The same for the best conjugate of a field whose leading term is f. Each order must be read to its end."""
    table, values = field.table, field.coefficients
    for order in range(first, field.truncation + 1):
        pivots: dict[int, _Equation] = {}
        yield (miss for _, miss in _eliminate(_rows(table, conditions, order), values, pivots))
        solution = _solution(pivots)
        if all(map(is_zero, solution.values())):
            continue
        change = [solution.get(tree, ZERO) for tree in range(len(values))]
        term = values
        for power in range(1, (field.truncation - 1) // (order - 1) + 1):
            term = [value / power for value in _bracket(table, field.truncation, change, term)]
            values = [a + b for a, b in zip(values, term, strict=True)]


def unremovable_trees(table: TreeTable, order: int) -> list[int]:
    """The trees whose terms `conjugate_defects` gives for a field that should be f alone."""
    zeros = [ZERO] * table.of_order(order).stop
    return [functional[0][0] for functional, _ in _eliminate(_rows(table, unmodified, order), zeros, {})]


def _value(functional: Functional, values: Vector) -> Number:
    return total(values[tree] * factor for tree, factor in functional)


def _bracket(table: TreeTable, truncation: int, change: Vector, values: Vector) -> Vector:
    return [
        a - b
        for order in range(1, truncation + 1)
        for a, b in zip(cut_sums(table, order, values, change), cut_sums(table, order, change, values), strict=True)
    ]


def _bracket_row(table: TreeTable, functional: Functional) -> dict[int, fmpq]:
    """The functional of [w, f], as a linear form in w."""
    row: dict[int, fmpq] = {}
    for tree, factor in functional:
        for trunk, branch in zip(*table.cuts_of(tree), strict=True):
            if table.order[trunk] == 1:
                row[branch] = row.get(branch, 0) + factor
            if table.order[branch] == 1:
                row[trunk] = row.get(trunk, 0) - factor
    return {tree: factor for tree, factor in row.items() if factor}


@lru_cache(16)
def _rows(table: TreeTable, conditions: FieldConditions, order: int) -> list[tuple[dict[int, fmpq], Functional]]:
    return sorted(((_bracket_row(table, one), one) for one in conditions(table, order)), key=lambda pair: len(pair[0]))


def _eliminate(
    rows: list[tuple[dict[int, fmpq], Functional]], values: Vector, pivots: dict[int, _Equation]
) -> Iterator[tuple[Functional, Number]]:
    """Sparse elimination. Keeps the independent equations, and gives what the others miss by as it goes."""
    for original, functional in rows:
        row, constant = dict(original), _value(functional, values)
        while row and (unknown := max(row)) in pivots:
            pivot_row, pivot_constant = pivots[unknown]
            ratio = row[unknown] / pivot_row[unknown]
            constant -= pivot_constant * ratio
            for other, factor in pivot_row.items():
                row[other] = row.get(other, 0) - factor * ratio
                if not row[other]:
                    del row[other]
        if row:
            pivots[max(row)] = row, constant
        else:
            yield functional, constant


def _solution(pivots: dict[int, _Equation]) -> dict[int, Number]:
    solution: dict[int, Number] = {}
    for unknown, (row, constant) in sorted(pivots.items()):
        known = total(solution[other] * factor for other, factor in row.items() if other in solution)
        solution[unknown] = -(constant + known) / row[unknown]
    return solution
