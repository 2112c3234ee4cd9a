"""Logarithms, compositions and modifying integrators on an ODE, by Lie derivatives in the place of trees.

These are the recurrences of `series.flows`, on formulas. A map is what each part adds to y, for each power of h from 1.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, TypeAlias

from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers.base import ONE, Number, Vector, is_zero
from bseries_cli.core.odes.by_trees import Field
from bseries_cli.core.odes.ring import DifferentialRing
from bseries_cli.core.progress import tracked

Increments: TypeAlias = list[list[Field]]  # by order, then by part


class _Transport:
    """Σ L^k x · offset!/(k + offset)!, order by order, where L is the Lie derivative along a field that may grow."""

    def __init__(self, ring: DifferentialRing, directions: list[Field], offset: int = 0) -> None:
        self._ring, self._directions, self._offset = ring, directions, offset
        self._terms: dict[tuple[int, int], Field] = {}  # by k and order
        self._gradient = cache(lambda k, order, c, j: ring.derivative(self._terms[k, order][c], j))

    def from_lower_orders(self, order: int) -> Field:
        ring = self._ring
        components = range(len(ring.parts) * len(ring.parts[0]))
        for k in range(1, order):
            moves = [
                (order - m, j, value)
                for m, row in enumerate(self._directions[: order - k], 1)
                for j, value in enumerate(row)
                if value
            ]
            sums = (
                sum(
                    (value * self._gradient(k - 1, n, c, j) for n, j, value in moves if self._terms[k - 1, n][c]),
                    ring.zero,
                )
                for c in components
            )
            self._terms[k, order] = [ring.reduced(one) / (k + self._offset) for one in sums]
        return [sum((self._terms[k, order][c] for k in range(1, order)), ring.zero) for c in components]

    def accept(self, order: int, values: Field) -> None:
        self._terms[0, order] = values


class _Logarithm:
    """The field whose flow has given increments: y1 − y = Σ L^k y / k!. The step moves time by span·h."""

    def __init__(self, ring: DifferentialRing, span: Number) -> None:
        self._ring, self._span = ring, span
        self.directions: list[Field] = []
        self._flow = _Transport(ring, self.directions, 1)

    def accept(self, order: int, increments: Field) -> Field:
        field = [a - b for a, b in zip(increments, self._flow.from_lower_orders(order), strict=True)]
        self._flow.accept(order, field)
        ring, size = self._ring, len(self._ring.parts[0])
        time = [ring.element(self._span) * int(order == 1)] * (len(ring.coordinates) - size)
        self.directions.append([sum(field[j::size], ring.zero) for j in range(size)] + time)
        return field


def _flat(parts: list[Field]) -> Field:
    return [element for part in parts for element in part]


def _by_part(flat: Field, ring: DifferentialRing) -> list[Field]:
    size = len(ring.parts[0])
    return [flat[start : start + size] for start in range(0, len(flat), size)]


def logarithm(increments: Increments, ring: DifferentialRing, span: Number) -> Increments:
    result = _Logarithm(ring, span)
    orders = tracked(list(enumerate(increments, 1)), "Lie derivatives")
    return [_by_part(result.accept(order, _flat(parts)), ring) for order, parts in orders]


class Flow(NamedTuple):
    """A map over the whole of h, with the field whose flow it is."""

    increments: list[Field]
    directions: list[Field]


def flow_of_map(increments: Increments, ring: DifferentialRing) -> Flow:
    field, flat = _Logarithm(ring, ONE), list(map(_flat, increments))
    for order, own in enumerate(flat[:-1], 1):
        field.accept(order, own)
    return Flow(flat, field.directions)


def flow_of_part(part: int, ring: DifferentialRing, truncation: int) -> Flow:
    """Its Lie series. Time moves with the first part."""
    direction = ring.parts[part] + [ring.zero + int(part == 0)] * (len(ring.coordinates) - len(ring.parts[0]))
    terms = [_flat([own if k == part else [ring.zero] * len(own) for k, own in enumerate(ring.parts)])]
    for order in range(2, truncation + 1):
        slopes = (
            [ring.derivative(element, j) * value for j, value in enumerate(direction) if value and element]
            for element in terms[-1]
        )
        terms.append([ring.reduced(sum(one, ring.zero)) / order for one in slopes])
    return Flow(terms, [direction])


def _scaled(row: Field, number: Number, ring: DifferentialRing) -> Field:
    factor = ring.factor(number)
    return [ring.reduced(element * factor) for element in row]


def product_of(steps: list[tuple[Flow, Number]], ring: DifferentialRing) -> Increments:
    """From the last step back, each moves the point at which all later increments are taken."""
    later: list[Field] = []
    for flow, share in tracked(steps[::-1], "steps"):
        own, directions = ([_scaled(row, share**n, ring) for n, row in enumerate(rows, 1)] for rows in flow)
        transport = _Transport(ring, directions)
        for order, row in enumerate(later, 1):
            own[order - 1] = [
                a + b + c for a, b, c in zip(own[order - 1], row, transport.from_lower_orders(order), strict=True)
            ]
            transport.accept(order, row)
        later = own
    return [_by_part(row, ring) for row in later]


def modifying_integrator(stages: Stages, exact: Increments, ring: DifferentialRing) -> Increments:
    """The unknown field is carried to each stage, along the flow that ends there."""
    size, times = len(ring.parts[0]), stages.times(0)
    has_time = len(ring.coordinates) > size
    moving = [i for i in range(stages.size) if stages.moves(i) or (has_time and not is_zero(times[i]))]
    logarithms = {i: _Logarithm(ring, times[i]) for i in moving}
    slopes = {i: _Transport(ring, one.directions) for i, one in logarithms.items()}
    field = []

    def combined(rows: list[Vector], by_stage: Mapping[int, Field]) -> Field:
        """With each part's own row of weights."""
        return [
            ring.reduced(sum((one[k * size + j] * ring.factor(row[i]) for i, one in by_stage.items()), ring.zero))
            for k, row in enumerate(rows)
            for j in range(size)
        ]

    for order, wanted in tracked(list(enumerate(exact, 1)), "Lie derivatives"):
        lower = {i: slope.from_lower_orders(order) for i, slope in slopes.items()}
        values = [a - b for a, b in zip(_flat(wanted), combined(stages.b, lower), strict=True)]
        field.append(_by_part(values, ring))
        whole = {
            i: [a + b for a, b in zip(values, lower[i], strict=True)] if i in lower else values
            for i in range(stages.size)
        }
        for i in moving if order < len(exact) else ():
            logarithms[i].accept(order, combined([A[i] for A in stages.A], whole))
            slopes[i].accept(order, values)
    return field
