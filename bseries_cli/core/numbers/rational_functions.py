"""Rational functions of symbols, with algebraic coefficients, in one canonical form."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, reduce
from math import prod
from typing import Any

from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz

from bseries_cli.core.budget import active_budgets, spend
from bseries_cli.core.numbers.algebraic import Algebraic, algebraic
from bseries_cli.core.numbers.base import ONE, ZERO, FieldElement, Number, total
from bseries_cli.core.numbers.fields import RATIONALS, NumberField, join
from bseries_cli.core.numbers.symbols import Symbol

_ONE = fmpz(1)


_divisors: ContextVar[list[Number] | None] = ContextVar("divisors", default=None)


@contextmanager
def recording_divisors() -> Iterator[list[Number]]:
    """Collect the polynomials that are divided by. A result holds only where none is 0, even if they cancel in it."""
    divisors: list[Number] = []
    token = _divisors.set(divisors)
    try:
        yield divisors
    finally:
        _divisors.reset(token)


class Ring:
    """Polynomials in the field's θ, which is generator 0, and in `symbols`."""

    def __init__(self, field: NumberField, symbols: tuple[Symbol, ...]) -> None:
        self.field, self.symbols = field, symbols
        self.context = fmpq_mpoly_ctx.get(("x", 1 + len(symbols)), "lex")
        self.generators = dict(zip(symbols, self.context.gens()[1:], strict=True))
        self.one = self.context.constant(1)
        self.modulus = None if field is RATIONALS else self.constant(field.modulus)

    def constant(self, element: fmpq_poly) -> fmpq_mpoly:
        rest = (0,) * len(self.symbols)
        return self.context.from_dict({(k, *rest): value for k, value in enumerate(element.coeffs())})

    def reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial if self.modulus is None else polynomial % self.modulus

    def split(self, number: Number) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """The numerator and denominator of a number whose field and symbols this ring holds."""
        if isinstance(number, RationalFunction):
            if number.ring is self:
                return number.numerator, number.denominator
            theta = self.constant(self.field.theta_of(number.ring.field))
            images = [theta, *(self.generators.get(symbol, self.one) for symbol in number.ring.symbols)]
            numerator = self.reduced(number.numerator.compose(*images, ctx=self.context))
            denominator = number.denominator.compose(*images, ctx=self.context)
            return numerator, denominator
        if isinstance(number, Algebraic):
            return self.constant(self.field.embed(number.element, number.field)), self.one
        return self.one * (midpoint(number) if isinstance(number, arb) else number), self.one

    def quotient(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> Number:
        """The canonical form, given a reduced numerator and a denominator free of θ."""
        if numerator.is_zero():
            return ZERO
        if not denominator.is_one():
            common = numerator.gcd(denominator) * denominator.leading_coefficient()
            if not common.is_one():
                numerator, denominator = numerator / common, denominator / common
        if denominator.is_one():
            if numerator.is_constant():
                return numerator.leading_coefficient()
            if self.modulus is not None and not any(numerator.degrees()[1:]):
                return self.terms(numerator)[0][1]
        return RationalFunction(numerator, denominator, self)

    def terms(self, polynomial: fmpq_mpoly) -> list[tuple[tuple[int, ...], Number]]:
        """The exponents of the symbols, with their coefficients in the field, leading term first."""
        if self.modulus is None:
            exponents = [tuple(map(int, powers[1:])) for powers in polynomial.monoms()]
            return list(zip(exponents, polynomial.coeffs(), strict=True))
        elements: dict[tuple[int, ...], fmpq_poly] = {}
        for powers, value in polynomial.terms():
            elements.setdefault(tuple(map(int, powers[1:])), fmpq_poly())[int(powers[0])] = value
        return [(powers, algebraic(elements[powers], self.field)) for powers in sorted(elements, reverse=True)]

    def evaluate(self, polynomial: fmpq_mpoly, values: Sequence[Number]) -> Number:
        return total(
            prod((value**k for value, k in zip(values, powers, strict=True) if k), start=coefficient)
            for powers, coefficient in self.terms(polynomial)
        )


@cache
def ring_with(field: NumberField, symbols: frozenset[Symbol]) -> Ring:
    return Ring(field, tuple(sorted(symbols, key=Symbol.rank)))


@cache
def _joined(*rings: Ring) -> Ring:
    """All at once: the rings on the way to one of n symbols would take memory of the order n³."""
    field = reduce(join, (ring.field for ring in rings))
    return ring_with(field, frozenset(symbol for ring in rings for symbol in ring.symbols))


def common_ring(numbers: Iterable[Number], symbols: Iterable[Symbol] = ()) -> Ring:
    rings = [ring_with(RATIONALS, frozenset(symbols))]
    for number in numbers:
        if isinstance(number, RationalFunction):
            rings.append(number.ring)
        elif isinstance(number, Algebraic):
            rings.append(ring_with(number.field, frozenset()))
    return _joined(*dict.fromkeys(rings))


def unified(numbers: list[Number]) -> list[Number]:
    """The same numbers in one ring: they then combine quickly, and equal ones are written alike."""
    ring = common_ring(number for number in numbers if type(number) is not fmpq)
    if ring.field is RATIONALS and not ring.symbols:
        return numbers

    def is_foreign(number: Number) -> bool:
        return number.ring is not ring if isinstance(number, RationalFunction) else isinstance(number, Algebraic)

    return [ring.quotient(*ring.split(number)) if is_foreign(number) else number for number in numbers]


def over_one_monomial(ring: Ring, numbers: Sequence[Number]) -> tuple[list[fmpq_mpoly], fmpq_mpoly] | None:
    """Numerators over a common denominator, unless that is a sum, which would lengthen them."""
    quotients = list(map(ring.split, numbers))
    if any(len(bottom) > 1 for _, bottom in quotients):
        return None
    powers = map(max, zip(*(bottom.degrees() for _, bottom in quotients), strict=True))
    common = ring.context.from_dict({tuple(powers): 1})
    return [top * (common / bottom) for top, bottom in quotients], common


def midpoint(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return fmpq(mantissa << int(exponent)) if exponent > 0 else fmpq(mantissa, _ONE << int(-exponent))


class RationalFunction(FieldElement):
    """The denominator is monic and free of surds, and shares no factor with the numerator."""

    __slots__ = ("_hash", "denominator", "numerator", "ring")

    def __init__(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly, ring: Ring) -> None:
        self.numerator, self.denominator, self.ring = numerator, denominator, ring

    def __reduce__(self) -> tuple[Any, ...]:
        terms = (
            [(tuple(map(int, k)), value) for k, value in part.terms()] for part in (self.numerator, self.denominator)
        )
        return _from_terms, (self.ring.field, self.ring.symbols, *terms)

    def used_symbols(self) -> tuple[Symbol, ...]:
        degrees = zip(self.numerator.degrees()[1:], self.denominator.degrees()[1:], strict=True)
        return tuple(symbol for symbol, pair in zip(self.ring.symbols, degrees, strict=True) if any(pair))

    def _ring_with(self, other: Number) -> Ring:
        same = isinstance(other, RationalFunction) and other.ring is self.ring
        return self.ring if same else common_ring([self, other])

    def __add__(self, other: Any) -> Any:
        if isinstance(other, fmpq | int):
            return RationalFunction(self.numerator + self.denominator * other, self.denominator, self.ring)
        if not isinstance(other, RationalFunction | Algebraic | arb):
            return NotImplemented
        ring = self._ring_with(other)
        (a, b), (c, d) = ring.split(self), ring.split(other)
        if b == d:
            if active_budgets():
                spend(len(a) + len(c))
            return ring.quotient(a + c, b)
        if active_budgets():
            spend(len(a) * len(d) + len(c) * len(b) + len(b) * len(d))
        return ring.quotient(a * d + c * b, b * d)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, fmpq | int):
            return RationalFunction(self.numerator * other, self.denominator, self.ring) if other else ZERO
        if not isinstance(other, RationalFunction | Algebraic | arb):
            return NotImplemented
        ring = self._ring_with(other)
        (a, b), (c, d) = ring.split(self), ring.split(other)
        if active_budgets():
            spend(len(a) * len(c) + len(b) * len(d))
        return ring.quotient(ring.reduced(a * c), b * d)

    def inverse(self) -> Number:
        ring, numerator = self.ring, self.numerator
        if (divisors := _divisors.get()) is not None:
            divisors.append(RationalFunction(numerator, ring.one, ring))
        if ring.modulus is None or numerator.degrees()[0] == 0:
            return ring.quotient(self.denominator, numerator)
        # Faddeev-LeVerrier: the cofactor that turns the numerator into its norm, which is free of θ.
        theta, cofactor = ring.context.gen(0), ring.one
        for step in range(1, ring.field.degree):
            spend(len(numerator) * len(cofactor) * ring.field.degree)
            product = ring.reduced(numerator * cofactor)
            diagonal = (ring.reduced(product * theta**k) // theta**k % theta for k in range(ring.field.degree))
            cofactor = product - sum(diagonal, 0 * theta) / step
        return ring.quotient(ring.reduced(cofactor * self.denominator), ring.reduced(numerator * cofactor))

    def derivative(self, symbol: Symbol) -> Number:
        """The partial derivative, with every other generator held constant."""
        if symbol not in self.ring.generators:
            return ZERO
        index, top, bottom = 1 + self.ring.symbols.index(symbol), self.numerator, self.denominator
        return self.ring.quotient(top.derivative(index) * bottom - top * bottom.derivative(index), bottom**2)

    def evaluate(self, value_of: Callable[[Symbol], Number]) -> Number:
        used = self.used_symbols()
        values = [value_of(symbol) if symbol in used else ONE for symbol in self.ring.symbols]
        value: Number = self.ring.evaluate(self.numerator, values) / self.ring.evaluate(self.denominator, values)
        return value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RationalFunction) and self - other == 0

    def __hash__(self) -> int:
        if not hasattr(self, "_hash"):
            is_rational = self.numerator.degrees()[0] == 0  # otherwise the coefficients depend on the field
            self._hash = hash((self.used_symbols(), *(self.numerator.coeffs()[:3] if is_rational else ())))
        return self._hash

    def __repr__(self) -> str:
        def listed(polynomial: fmpq_mpoly) -> list[object]:
            return [
                ([pair for pair in zip(self.ring.symbols, powers, strict=True) if pair[1]], value)
                for powers, value in self.ring.terms(polynomial)
            ]

        return f"{listed(self.numerator)}/{listed(self.denominator)}"


def variable(symbol: Symbol | str) -> RationalFunction:
    symbol = Symbol(symbol) if isinstance(symbol, str) else symbol
    ring = ring_with(RATIONALS, frozenset([symbol]))
    return RationalFunction(ring.generators[symbol], ring.one, ring)


def _from_terms(field: NumberField, symbols: tuple[Symbol, ...], *terms: list[Any]) -> RationalFunction:
    ring = ring_with(field, frozenset(symbols))
    numerator, denominator = (ring.context.from_dict(dict(part)) for part in terms)
    return RationalFunction(numerator, denominator, ring)
