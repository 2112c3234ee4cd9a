"""Whether a function such as (exp(z) − 1)/z is bounded on the negative real axis.

Its numerator and its denominator are sums of terms p(z) exp(ρ z), with polynomials p. As z → −∞, the term with the
least real part of ρ dominates, and among those the one with the highest degree.
"""

from collections import defaultdict
from functools import partial, reduce
from itertools import accumulate, pairwise, product
from typing import TypeAlias

from flint import arb, fmpq, fmpq_mpoly

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import ball, rational_near, sign
from bseries_cli.core.numbers.base import ONE, ZERO, Number
from bseries_cli.core.numbers.complex import I, real_part
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.rational_functions import RationalFunction, Ring, variable
from bseries_cli.core.numbers.real_roots import real_roots
from bseries_cli.core.numbers.symbols import Symbol, all_symbols, free_names

_Term: TypeAlias = tuple[Number, Polynomial]  # ρ and p
_Sum: TypeAlias = dict[complex, Polynomial]  # p by ρ

_OCTAVES, _POINTS_PER_OCTAVE = 16, 8  # where a denominator is searched for a change of sign; a miss leaves it open
_BISECTIONS = 60
_HALF = fmpq(1, 2)
# f(x) = Σ weight exp(factor x), as pairs of factor and weight
_AS_EXPONENTIALS: dict[str, list[tuple[Number, Number]]] = {
    "exp": [(ONE, ONE)],
    "cosh": [(ONE, _HALF), (-ONE, _HALF)],
    "sinh": [(ONE, _HALF), (-ONE, -_HALF)],
    "cos": [(I, _HALF), (-I, _HALF)],
    "sin": [(I, -I / 2), (-I, I / 2)],
}


def is_bounded(function: Number, name: str) -> bool | None:
    """Return whether a real function of `name` is bounded for all name ≤ 0, or None if that is not known.

    The function must have a Taylor series at 0. Parameters in an exponent or a denominator leave the answer open.
    """
    if not isinstance(function, RationalFunction) or name not in free_names([function]):
        return True
    top = _as_sum(function.ring, function.numerator, name)
    bottom = _as_sum(function.ring, function.denominator, name)
    if top is None or bottom is None:
        return None
    if not top:
        return True
    if _growth(top) > _growth(bottom):
        return False
    if len(bottom) > 1:  # the zeros of such a sum are not algebraic
        return _is_free_of_poles(function, bottom, name)
    (denominator,) = bottom.values()
    has_pole = _has_negative_pole(list(top.values()), denominator)
    return None if has_pole is None else not has_pole


def _growth(terms: _Sum) -> tuple[float, int]:
    """Return a key that is larger for a sum that grows faster as z → −∞."""
    return max((-rate.real, len(polynomial)) for rate, polynomial in terms.items())


def _is_free_of_poles(function: RationalFunction, bottom: _Sum, name: str) -> bool | None:
    if free_names([function]) != [name]:
        return None
    if _keeps_its_sign(bottom):
        return True
    top, denominator = (
        function.ring.quotient(side, function.ring.context.constant(1))
        for side in (function.numerator, function.denominator)
    )
    value = partial(_enclosure, name)
    with high_precision():
        points = [
            -(arb(2) ** fmpq(k, _POINTS_PER_OCTAVE)).mid()
            for k in range(-_OCTAVES * _POINTS_PER_OCTAVE, _OCTAVES * _POINTS_PER_OCTAVE)
        ]
        for (near, at_near), (far, at_far) in pairwise((point, value(denominator, point)) for point in points):
            if at_near * at_far < 0:
                for _ in range(_BISECTIONS):
                    middle = ((near + far) / 2).mid()
                    near, far = (middle, far) if value(denominator, middle) * at_near > 0 else (near, middle)
                if not value(top, near.union(far)).contains(arb(0)):
                    return False
    return None


def _enclosure(name: str, function: Number, point: arb) -> arb:
    """Of a function's values on an interval."""

    def value_of(symbol: Symbol) -> arb:
        if name not in free_names([variable(symbol)]):
            return ball(variable(symbol))
        if not symbol.arguments:
            return point
        result: arb = getattr(_enclosure(name, symbol.arguments[0], point), symbol.name)()
        return result

    return ball(function.evaluate(value_of) if isinstance(function, RationalFunction) else function)


def _keeps_its_sign(terms: _Sum) -> bool:
    """Laguerre's rule: for z < 0, exp(ρ z) falls with ρ, so the sum has a sign that all partial sums of the p share."""
    if any(rate.imag for rate in terms):
        return False
    sums = accumulate((terms[rate] for rate in sorted(terms, key=lambda rate: rate.real)), polynomials.add)
    signs = {sign(value) * (-1) ** power for one in sums for power, value in enumerate(one)}
    return len(signs - {0}) == 1


def _has_negative_pole(numerators: list[Polynomial], denominator: Polynomial) -> bool | None:
    """By Lindemann's theorem, Σ p(z) exp(ρ z) is 0 at an algebraic z ≠ 0 only if each p is."""
    if sum(value != ZERO for value in denominator) == 1:
        return False
    if all_symbols(value for polynomial in (denominator, *numerators) for value in polynomial):
        return None
    if any(value != real_part(value) for polynomial in (denominator, *numerators) for value in polynomial):
        return None
    common = reduce(polynomials.gcd, numerators, denominator)
    return any(root.low < 0 for root in real_roots(polynomials.divide(denominator, common)[0]))


def _as_sum(ring: Ring, polynomial: fmpq_mpoly, name: str) -> _Sum | None:
    """Multiply out a polynomial in the ring's symbols. Return None if an exponent has a parameter."""
    result: _Sum = defaultdict(list)
    for powers, coefficient in ring.terms(polynomial):
        terms: dict[Number, Polynomial] = {ZERO: [coefficient]}
        for symbol, power in zip(ring.symbols, powers, strict=True):
            for _ in range(power):
                terms = _times(terms, _terms_of(symbol, name))
        if free_names(terms):
            return None
        for rate, factor in terms.items():
            key = complex(rational_near(real_part(rate)), rational_near(real_part(-I * rate)))
            result[key] = polynomials.add(result[key], factor)
    return {rate: factor for rate, factor in result.items() if factor}


def _terms_of(symbol: Symbol, name: str) -> list[_Term]:
    if name not in free_names([variable(symbol)]):
        return [(ZERO, [variable(symbol)])]
    if not symbol.arguments:
        return [(ZERO, [ZERO, ONE])]
    rate = symbol.arguments[0] / variable(name)
    return [(factor * rate, [weight]) for factor, weight in _AS_EXPONENTIALS[symbol.name]]


def _times(left: dict[Number, Polynomial], right: list[_Term]) -> dict[Number, Polynomial]:
    result: dict[Number, Polynomial] = defaultdict(list)
    for (left_rate, p), (right_rate, q) in product(left.items(), right):
        rate = left_rate + right_rate
        result[rate] = polynomials.add(result[rate], polynomials.multiply(p, q))
    return result
