"""Real roots and signs of polynomials with algebraic coefficients, by rigorous root isolation."""

from itertools import pairwise
from typing import Any, NamedTuple

from flint import acb, arb, fmpq_poly

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import high_precision, sign
from bseries_cli.core.numbers.base import ZERO, Number
from bseries_cli.core.numbers.functions import root
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.rational_functions import common_ring, midpoint
from bseries_cli.core.numbers.symbols import Symbol

_UNKNOWN = Symbol("x")


class RealRoot(NamedTuple):
    place: arb
    minimal_polynomial: fmpq_poly

    def value(self) -> Number:
        """Exact where square roots can write it, and otherwise a ball."""
        coefficients = self.minimal_polynomial.coeffs()
        if len(coefficients) == 2:
            return -coefficients[0] / coefficients[1]
        if len(coefficients) == 3 and max(value.height_bits() for value in coefficients) < 200:
            c, b, a = coefficients
            centre = -b / (2 * a)
            with high_precision():
                side = 1 if self.place > arb(centre) else -1
            value: Number = centre + side * root(centre**2 - c / a, 2)
            return value
        return self.place


def complex_roots(polynomial: fmpq_poly) -> list[acb]:
    """Each distinct root once. A real one has an imaginary part of exactly 0."""
    with_multiplicities: Any = polynomial.complex_roots()
    return [place for place, _ in with_multiplicities]


def _candidates(polynomial: Polynomial) -> list[RealRoot]:
    """The real roots of the polynomial and of its conjugates, ascending, in disjoint balls."""
    ring = common_ring(polynomial, [_UNKNOWN])
    unknown = ring.generators[_UNKNOWN]
    norm = sum((ring.split(value)[0] * unknown**k for k, value in enumerate(polynomial)), 0 * unknown)
    if ring.modulus is not None:
        norm = norm.resultant(ring.modulus, 0)
    rational = fmpq_poly()
    for powers, value in norm.terms():
        rational[int(powers[1])] = value
    factors = [factor for factor, _ in rational.factor()[1]]
    bits = 256
    while True:
        with high_precision(bits := 2 * bits):
            roots = [
                RealRoot(place.real, factor)
                for factor in factors
                for place in complex_roots(factor)
                if place.imag.is_zero()
            ]
        roots.sort(key=lambda found: midpoint(found.place))
        if not any(a.place.overlaps(b.place) for a, b in pairwise(roots)):
            return roots


def _signs_between(polynomial: Polynomial, roots: list[RealRoot]) -> list[int]:
    """The sign before the first root, and after each."""
    if not roots:
        return [sign(polynomial[-1])]
    ends = [(midpoint(r.place) - midpoint(r.place.rad()), midpoint(r.place) + midpoint(r.place.rad())) for r in roots]
    points = [(a[1] + b[0]) / 2 for a, b in pairwise(ends)]
    return [sign(polynomials.evaluate(polynomial, x)) for x in [ends[0][0] - 1, *points, ends[-1][1] + 1]]


def real_roots(polynomial: Polynomial) -> list[RealRoot]:
    """The distinct real roots of a non-zero polynomial, ascending."""
    simple = polynomials.divide(polynomial, polynomials.gcd(polynomial, polynomials.derivative(polynomial)))[0]
    roots = _candidates(simple)
    signs = _signs_between(simple, roots)
    return [found for found, before, after in zip(roots, signs, signs[1:], strict=False) if before != after]


def negative_from(polynomial: Polynomial) -> list[Number]:
    """The points x ≥ 0 at which the intervals begin where the polynomial is negative, ascending."""
    if not polynomial:
        return []
    shifted = [ZERO, ZERO, *polynomial]  # the same signs, and 0 is a root
    roots = _candidates(shifted)
    after = _signs_between(shifted, roots)[1:]
    starts: list[Number] = []
    previous = 1
    for found, current in zip(roots, after, strict=True):
        if midpoint(found.place) >= 0:
            if current < 0 < previous:
                starts.append(found.value())
            previous = current
    return starts
