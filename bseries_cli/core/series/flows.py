"""A series carried along the flow of a field: the one recurrence behind composition and its relatives.

The Lie derivative along a field w cuts single edges: (∂x)(τ) = x(∅) w(τ) + Σ x(trunk) w(branch). A series
x, taken after the flow of w, is exp(∂) x (Hairer, Lubich and Wanner, Geometric Numerical Integration,
IX.9.1). Horner's scheme m_j = x + ∂ m_(j+1) / (j+1) gives it as m_0. A tree k orders below the truncation
needs m_0 to m_k only, and most trees lie in the last order, so a tree costs under two sums over its edges.
"""

from itertools import chain
from operator import mul, sub
from typing import Any

from flint import fmpq

from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, is_zero
from bseries_cli.core.numbers.rational_functions import RationalFunction, common_ring, over_one_monomial
from bseries_cli.core.progress import tracked
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.table import TreeTable

_BULK = 5000  # with fewer trees in an order, loading NumPy takes longer than it saves


def cut_sums(table: TreeTable, order: int, trunk_values: Vector, branch_values: Vector) -> Vector:
    """Σ trunk_values(trunk) branch_values(branch) over the single cuts, for each tree of this order."""
    if len(table.of_order(order)) > _BULK:
        from bseries_cli.core.series.bulk_sums import bulk_cut_sums

        return bulk_cut_sums(table, order, trunk_values, branch_values)
    lower = table.of_order(order).start
    vectors = trunk_values[:lower], branch_values[:lower]
    kinds = {type(value) for vector in vectors for value in vector}
    if RationalFunction in kinds and kinds <= {RationalFunction, fmpq}:  # then one gcd serves a whole sum
        ring = common_ring(chain(*vectors))
        first, second = (over_one_monomial(ring, vector) for vector in vectors)
        if first and second:
            denominator, sums = first[1] * second[1], _sums(table, order, first[0], second[0])
            return [ring.quotient(ring.reduced(top), denominator) for top in sums]
    return _sums(table, order, *vectors)


def _sums(table: TreeTable, order: int, trunk_values: list[Any], branch_values: list[Any]) -> list[Any]:
    of_trunk, of_branch = trunk_values.__getitem__, branch_values.__getitem__
    return [
        sum(map(mul, map(of_trunk, trunks), map(of_branch, branches)), ZERO)
        for trunks, branches in tracked(table.cuts(order), f"order {order}")
    ]


class Transport:
    """exp(∂) x, order by order, so that x and the field may depend on its lower orders."""

    def __init__(self, table: TreeTable, truncation: int, field: Vector, empty: Number) -> None:
        self._table, self._field, self._empty = table, field, empty
        self._horner: list[Vector] = [[] for _ in range(truncation)]  # m_1, m_2, ...

    def from_lower_orders(self, order: int) -> Vector:
        """The result at this order, less x(τ) + x(∅) w(τ)."""
        return cut_sums(self._table, order, self._horner[0], self._field)

    def accept(self, order: int, values: Vector | None) -> None:
        """Takes x at this order (None for zeros), once the field holds that order too."""
        table, horner = self._table, self._horner
        trees = table.of_order(order)
        own = self._field[trees.start : trees.stop]
        if self._empty != ONE:
            own = [value * self._empty for value in own]
        for j in range(1, len(horner) - order + 1):
            share = fmpq(1, j + 1)
            sums = cut_sums(table, order, horner[j], self._field)
            step = [(a + b) * share for a, b in zip(own, sums, strict=True)]
            horner[j - 1] += step if values is None else [a + b for a, b in zip(values, step, strict=True)]


class Logarithm:
    """The field whose flow over one step is a given map, order by order."""

    def __init__(self, table: TreeTable, truncation: int) -> None:
        self.field: Vector = []
        self._flow = Transport(table, truncation, self.field, ONE)

    def accept(self, order: int, map_values: Vector) -> None:
        self.field += map(sub, map_values, self._flow.from_lower_orders(order))
        self._flow.accept(order, None)


def logarithm(series: Series) -> Series:
    """The field v with exp(v) = series."""
    result = Logarithm(series.table, series.truncation)
    for order in range(1, series.truncation + 1):
        result.accept(order, series.of_order(order))
    return Series(series.table, series.truncation, ZERO, result.field)


def after_flow(field: Series, series: Series) -> Series:
    """The series, evaluated at the end of one step of the field's flow. Both are on one table."""
    transport = Transport(series.table, series.truncation, field.coefficients, series.empty)
    result: Vector = []
    for order in range(1, series.truncation + 1):
        own = values = series.of_order(order)
        if not is_zero(series.empty):
            own = [a + b * series.empty for a, b in zip(values, field.of_order(order), strict=True)]
        result += [a + b for a, b in zip(own, transport.from_lower_orders(order), strict=True)]
        transport.accept(order, values)
    return Series(series.table, series.truncation, series.empty, result)


def exponential(field: Series) -> Series:
    """The map that one step of the field's exact flow is."""
    return after_flow(field, Series(field.table, field.truncation, ONE, [ZERO] * len(field.coefficients)))
