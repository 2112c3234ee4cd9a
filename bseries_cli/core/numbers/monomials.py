"""A number as a plain sum of products of atoms: the form in which it is evaluated in floating point.

Denominators are dealt out to the terms, and their factors become atoms, so nothing is multiplied out.
"""

from typing import NamedTuple, TypeAlias

from flint import fmpq

from bseries_cli.core.numbers.approximation import rational_near
from bseries_cli.core.numbers.base import Number, is_zero
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import GROUP, POWER, ROOT, Symbol, symbols_of

Powers: TypeAlias = tuple[tuple[Symbol, int], ...]  # a ROOT here has its own power as a third argument


class Monomial(NamedTuple):
    coefficient: fmpq
    powers: Powers


def monomials(number: Number) -> list[Monomial]:
    if not isinstance(number, RationalFunction):
        return [] if is_zero(number) else [Monomial(rational_near(number), ())]
    ring, lowest = number.ring, number.denominator.term_content()
    below = [int(power) for power in lowest.degrees()[1:]]
    divisors: Powers = ()
    for factor, power in (number.denominator / lowest).factor()[1]:
        atom = Symbol(GROUP, (RationalFunction(factor / factor.leading_coefficient(), ring.one, ring),))
        divisors += ((atom, -int(power)),)
    used = [k for k, power in enumerate(number.numerator.degrees()[1:]) if power or below[k]]
    has_powers = any(ring.symbols[k].name in (ROOT, POWER) for k in used)
    result = []
    for exponents, value in ring.terms(number.numerator):
        powers = tuple((ring.symbols[k], power) for k in used if (power := exponents[k] - below[k]))
        result.append(Monomial(rational_near(value), (_merged(powers) if has_powers else powers) + divisors))
    return result


def _merged(powers: Powers) -> Powers:
    """Powers of a power become one, which is more accurate. x^1.5/x becomes x^0.5, which has a value at 0."""
    left = dict(powers)
    for symbol, power in powers:
        if symbol.name == POWER:
            base, exponent = symbol.arguments
            below = next((one for one in symbols_of(base) if variable(one) == base and left.get(one, 0) < 0), None)
            del left[symbol]
            merged = Symbol(POWER, (base, exponent * power + (left.pop(below) if below else 0)))
        elif symbol.name == ROOT:
            del left[symbol]
            merged = Symbol(ROOT, (*symbol.arguments, abs(power)))
        else:
            continue
        left[merged] = left.get(merged, 0) + (-1 if symbol.name == ROOT and power < 0 else 1)
    return tuple(left.items())


def mantissa_and_exponent(value: fmpq) -> tuple[float, int]:
    """value = mantissa · 2^exponent, at any size."""
    exponent = int(value.p.bit_length() - value.q.bit_length())
    return float(value / fmpq(2) ** exponent), exponent
