"""The Taylor expansion in h of a Runge-Kutta step on an ODE, without trees, at a cost polynomial in the order."""

from collections.abc import Callable
from functools import cache
from itertools import product
from math import prod

from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers.base import Vector, is_zero
from bseries_cli.core.odes.by_trees import Field
from bseries_cli.core.odes.ring import DifferentialRing, Element
from bseries_cli.core.progress import tracked


class _Curve:
    """Taylor coefficients in h of the ring's elements along a curve through y.

    `increment(j, n)` gives those of coordinate j, for n > 0. The other generators follow by the chain rule.
    """

    def __init__(self, ring: DifferentialRing, increment: Callable[[int, int], Element]) -> None:
        self._ring, self._increment = ring, cache(increment)
        self._monomial: Callable[[tuple[int, ...], int], Element] = cache(self._monomial_coefficient)
        self._slope: Callable[[int, int, int], Element] = cache(
            lambda j, link, n: self.coefficient(ring.chain_rule[j][link][1], n)
        )

    def coefficient(self, element: Element, n: int) -> Element:
        if n == 0:
            return element
        terms = (self._monomial(tuple(map(int, powers)), n) * value for powers, value in element.terms())
        return sum(terms, self._ring.zero)

    def _monomial_coefficient(self, powers: tuple[int, ...], n: int) -> Element:
        ring = self._ring
        if n == 0:
            return prod((g**k for g, k in zip(ring.generators, powers, strict=True) if k), start=ring.zero + 1)
        if sum(powers) < 2:
            return self._generator(powers.index(1), n) if any(powers) else ring.zero
        half = [k // 2 for k in powers]
        if not any(half):
            half[powers.index(1)] = 1
        first, second = tuple(half), tuple(k - taken for k, taken in zip(powers, half, strict=True))
        products = (self._monomial(first, m) * self._monomial(second, n - m) for m in range(n + 1))
        return ring.reduced(sum(products, ring.zero))

    def _generator(self, position: int, n: int) -> Element:
        ring = self._ring
        if position in ring.coordinates:
            return self._increment(ring.coordinates.index(position), n)
        terms = (
            self._increment(j, m) * self._slope(j, link, n - m) * m
            for j, links in enumerate(ring.chain_rule)
            for link, (generator, _) in enumerate(links)
            if generator == position
            for m in range(1, n + 1)
        )
        return ring.reduced(sum(terms, ring.zero)) / n


def step(stages: Stages, ring: DifferentialRing, truncation: int) -> list[list[Field]]:
    """For each power of h from 1 and each part, what the part adds to y in one step."""
    parts, size = range(len(ring.parts)), len(ring.parts[0])
    has_time = len(ring.coordinates) > size

    def weighted(row: Vector, part: int, j: int, n: int) -> Element:
        terms = (slope(part, i, j, n - 1) * ring.factor(a) for i, a in enumerate(row) if not is_zero(a))
        return ring.reduced(sum(terms, ring.zero))

    @cache
    def curve(stage: int, part: int) -> _Curve:
        def increment(j: int, n: int) -> Element:
            if j == size:
                return ring.element(stages.times(part)[stage]) if n == 1 else ring.zero
            return sum((weighted(stages.A[k][stage], k, j, n) for k in parts), ring.zero)

        return _Curve(ring, increment)

    @cache
    def slope(part: int, stage: int, j: int, n: int) -> Element:
        return curve(stage, part if has_time else 0).coefficient(ring.parts[part][j], n)

    orders = []
    for n in tracked(range(1, truncation + 1), "stages"):
        for stage in range(stages.size):  # in this order the recursion stays shallow
            for k, j in product(parts, range(size)):
                slope(k, stage, j, n - 1)
        orders.append([[weighted(stages.b[k], k, j, n) for j in range(size)] for k in parts])
    return orders


def exact_step(ring: DifferentialRing, truncation: int) -> list[list[Field]]:
    """The same for the exact flow."""
    size = len(ring.parts[0])
    orders: list[list[Field]] = []

    def increment(j: int, n: int) -> Element:
        return ring.zero + int(n == 1) if j == size else sum((part[j] for part in orders[n - 1]), ring.zero)

    curve = _Curve(ring, increment)
    for n in range(1, truncation + 1):
        orders.append([[curve.coefficient(element, n - 1) / n for element in part] for part in ring.parts])
    return orders
