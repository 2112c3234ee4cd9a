"""Real roots and signs of polynomials with algebraic coefficients, by rigorous root isolation."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.algebraic import surd_value
from bseries_cli.core.numbers.approximation import sign
from bseries_cli.core.numbers.base import Number, as_rationals
from bseries_cli.core.numbers.fields import POLYNOMIAL_ROOT, RATIONALS, Surd
from bseries_cli.core.numbers.functions import root
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.rational_functions import common_ring
from bseries_cli.core.numbers.symbols import Symbol

_UNKNOWN = Symbol("x")
_EXACT_BITS = 400


class RealRoot:
    """The only root of a polynomial between two bounds, which can be drawn closer."""

    def __init__(self, minimal_polynomial: fmpz_poly, low: fmpq, high: fmpq) -> None:
        self.minimal_polynomial, self.low, self.high = fmpq_poly(minimal_polynomial), low, high
        self._rises = self.minimal_polynomial(low) < 0

    def halve(self) -> None:
        middle = (self.low + self.high) / 2
        if (self.minimal_polynomial(middle) < 0) == self._rises:
            self.low = middle
        else:
            self.high = middle

    def near(self, bits: int) -> fmpq:
        while (self.high - self.low) * 2**bits > abs(self.low):
            self.halve()
        return (self.low + self.high) / 2

    def value(self) -> Number:
        """Of an irreducible polynomial: exact where square roots can write it, and otherwise a ball."""
        coefficients = self.minimal_polynomial.coeffs()
        if len(coefficients) == 2:
            return self.low
        if len(coefficients) == 3 and max(value.height_bits() for value in coefficients) < 200:
            c, b, a = coefficients
            centre = -b / (2 * a)
            value: Number = centre + (1 if self._rises == (a > 0) else -1) * root(centre**2 - c / a, 2)
            return value
        self.near(_EXACT_BITS)
        with high_precision(_EXACT_BITS):
            return arb(self.low).union(arb(self.high))

    def exact_value(self) -> Number:
        """Of an irreducible polynomial: the same root as an algebraic number, which need not have a spelling."""
        if not isinstance(value := self.value(), arb):
            return value
        monic = self.minimal_polynomial / self.minimal_polynomial.leading_coefficient()
        roots = [root for root in candidate_roots([list(monic.coeffs())]) if root.minimal_polynomial.degree() > 1]
        position = sum(root.high < self.near(_EXACT_BITS) for root in roots)
        return surd_value(Surd(POLYNOMIAL_ROOT, (fmpq(position), *monic.coeffs()), RATIONALS))


def complex_roots(polynomial: fmpq_poly) -> list[acb]:
    """Each distinct root once. A real one has an imaginary part of exactly 0."""
    with_multiplicities: Any = polynomial.complex_roots()
    return [place for place, _ in with_multiplicities]


def _positive_roots(polynomial: fmpz_poly) -> Iterator[tuple[fmpq, fmpq]]:
    """Bisects until Descartes' rule of signs counts one root in each interval. No root may be repeated or dyadic."""
    *lower, leading = polynomial.coeffs()
    degree = len(lower)
    bits = max((c.bit_length() - leading.bit_length()) // (degree - k) for k, c in enumerate(lower) if c)
    width = fmpq(2) ** int(bits + 3)
    waiting = [(fmpq_poly(polynomial)(fmpq_poly([0, width])).numer(), fmpq(0), width)]
    shift = fmpz_poly([1, 1])
    while waiting:
        scaled, low, width = waiting.pop()
        signs = [c > 0 for c in fmpz_poly(scaled.coeffs()[::-1])(shift).coeffs() if c]
        changes = sum(a != b for a, b in pairwise(signs))
        if changes == 1:
            yield low, low + width
        elif changes:
            left = fmpz_poly([c << (degree - k) for k, c in enumerate(scaled.coeffs())])
            waiting += [(left(shift), low + width / 2, width / 2), (left, low, width / 2)]


def least_positive_root(polynomial: fmpq_poly) -> RealRoot | None:
    """Far cheaper than all roots, since nothing is factored."""
    if polynomial.degree() < 1:
        return None
    simple = (polynomial / polynomial.gcd(polynomial.derivative())).numer()
    ends = next(_positive_roots(simple), None) if simple[0] else None
    return ends and RealRoot(simple, *ends)


def _norm(polynomial: Polynomial) -> fmpz_poly:
    """The product of the polynomial's conjugates."""
    if rationals := as_rationals(polynomial):
        return fmpq_poly(rationals).numer()
    ring = common_ring(polynomial, [_UNKNOWN])
    unknown = ring.generators[_UNKNOWN]
    norm = sum((ring.split(value)[0] * unknown**k for k, value in enumerate(polynomial)), 0 * unknown)
    if ring.modulus is not None:
        norm = norm.resultant(ring.modulus, 0)
    rational = fmpq_poly()
    for powers, value in norm.terms():
        rational[int(powers[1])] = value
    return rational.numer()


def candidate_roots(factors: list[Polynomial], sides: tuple[int, ...] = (-1, 1)) -> list[RealRoot]:
    """The real roots of the factors and of their conjugates on these sides of 0, and 0 itself, ascending and apart."""
    irreducible = {tuple(one.coeffs()): one for factor in factors for one, _ in _norm(factor).factor()[1]}
    roots = [RealRoot(fmpz_poly([0, 1]), fmpq(0), fmpq(0))]
    for one in irreducible.values():
        if one.degree() > 1:
            for side in sides:
                ends = _positive_roots(one(fmpz_poly([0, side])))
                roots += [RealRoot(one, *sorted((low * side, high * side))) for low, high in ends]
        elif sign(place := fmpq(-one[0], one[1])) in sides:
            roots.append(RealRoot(one, place, place))
    while True:
        roots.sort(key=lambda found: (found.low, found.high))
        touching = [found for a, b in pairwise(roots) if a.high >= b.low for found in (a, b)]
        if not touching:
            return roots
        for found in touching:
            found.halve()


def points_after(roots: list[RealRoot]) -> list[fmpq]:
    """A point between each root and the next, and one beyond the last."""
    return [*((a.high + b.low) / 2 for a, b in pairwise(roots)), 2 * abs(roots[-1].high) + 1]


def real_roots(polynomial: Polynomial) -> list[RealRoot]:
    """The distinct real roots of a non-zero polynomial, ascending."""
    simple = polynomials.divide(polynomial, polynomials.gcd(polynomial, polynomials.derivative(polynomial)))[0]
    roots = candidate_roots([simple])
    signs = [sign(polynomials.evaluate(simple, x)) for x in [roots[0].low - 1, *points_after(roots)]]
    return [found for found, before, after in zip(roots, signs, signs[1:], strict=False) if before != after]
