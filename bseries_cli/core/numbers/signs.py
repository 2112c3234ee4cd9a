"""The signs that rational functions of real parameters take."""

from collections.abc import Iterator
from contextlib import suppress
from random import Random

from flint import fmpq, fmpq_mpoly

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import sign
from bseries_cli.core.numbers.base import Number, Vector, is_zero
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.rational_functions import RationalFunction, Ring
from bseries_cli.core.numbers.real_roots import candidate_roots, points_after
from bseries_cli.core.numbers.symbols import Symbol, free_names

_STARTS, _SWEEPS = 12, 3  # of the search among several parameters; the first start nearly always succeeds
_CRITICAL_BITS = 20


def points_between_roots(functions: Vector, name: str) -> list[fmpq]:
    """Return a point of each interval into which the zeros and poles of these functions cut the real line."""
    sides = [side for function in functions for side in polynomials.as_quotient(function, Symbol(name))]
    roots = candidate_roots([side for side in sides if len(side) > 1])
    return [roots[0].low - 1, *points_after(roots)]


def can_be_negative(function: Number) -> bool | None:
    """Return whether some real values of the parameters make a real function negative.

    For one parameter that is decided exactly. For several, None says that a search found no such values.
    """
    names = free_names([function])
    if not names or not isinstance(function, RationalFunction):
        return sign(function) < 0
    if len(names) == 1:
        points = points_between_roots([function], names[0])
        return any(sign(substitute(function, {Symbol(names[0]): point})) < 0 for point in points)
    if _evident_sign(function.ring, function.numerator) * _evident_sign(function.ring, function.denominator) > 0:
        return False
    for start in range(_STARTS):
        with suppress(ZeroDivisionError):  # the start is a pole
            if any(sign(value) < 0 for value in _descent(function, names, Random(start))):
                return True
    return None


def _evident_sign(ring: Ring, polynomial: fmpq_mpoly) -> int:
    """Return the sign of a product of squares and of sums of even powers, and 0 for any other polynomial."""
    constant, factors = polynomial.factor()
    result = sign(constant)
    for factor, multiplicity in factors:
        if multiplicity % 2:
            terms = ring.terms(factor)
            signs = {sign(coefficient) for _, coefficient in terms}
            is_even = not any(power % 2 for powers, _ in terms for power in powers)
            result *= signs.pop() if is_even and len(signs) == 1 else 0
    return result


def _descent(function: Number, names: list[str], random: Random) -> Iterator[Number]:
    """Yield the values of a coordinate descent, which moves one parameter at a time to its best place."""
    point = {Symbol(name): fmpq(random.randint(-50, 150), 101) for name in names}
    yield substitute(function, point)
    for name in names * _SWEEPS:
        symbol = Symbol(name)
        on_line = substitute(function, {other: value for other, value in point.items() if other != symbol})
        if not isinstance(on_line, RationalFunction) or is_zero(slope := on_line.derivative(symbol)):
            continue
        critical = candidate_roots([polynomials.as_quotient(slope, symbol)[0]])
        least = substitute(on_line, point)
        for place in points_between_roots([on_line], name) + [root.near(_CRITICAL_BITS) for root in critical]:
            with suppress(ZeroDivisionError):
                value = substitute(on_line, {symbol: place})
                if sign(value - least) < 0:
                    least, point[symbol] = value, place
        yield least
