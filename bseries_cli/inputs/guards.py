"""Refuses arithmetic whose result would be too large, before it is tried."""

from math import comb

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.algebraic import Algebraic
from bseries_cli.core.numbers.base import Compound, Number
from bseries_cli.core.numbers.rational_functions import RationalFunction
from bseries_cli.core.numbers.symbols import symbols_of
from bseries_cli.inputs import limits


def _bits(number: Number) -> int:
    if isinstance(number, Compound):
        return max(map(_bits, number.parts)) + 1
    if isinstance(number, RationalFunction):
        return max(value.height_bits() for value in (*number.numerator.coeffs(), *number.denominator.coeffs()))
    if isinstance(number, Algebraic):
        return max(value.height_bits() for value in (*number.element.coeffs(), *number.field.modulus.coeffs())) + 1
    return number.height_bits() if isinstance(number, fmpq) else 0


def _shape(number: Number) -> tuple[int, int, int]:
    """The terms of the numerator and of the denominator, and the degree."""
    if isinstance(number, Compound):
        return max(map(_shape, number.parts))
    if not isinstance(number, RationalFunction):
        return 1, 1, 0
    degree = max(number.numerator.total_degree(), number.denominator.total_degree())
    return len(number.numerator), len(number.denominator), int(degree)


def _require(bits: int, terms: int, degree: int) -> None:
    if bits > limits.NUMBER_BITS:
        raise BSeriesError(f"this number is too large: the limit is about {limits.NUMBER_BITS * 3 // 10:,} digits")
    if terms > limits.POLYNOMIAL_TERMS or degree > limits.POLYNOMIAL_DEGREE or bits * terms > 200 * limits.NUMBER_BITS:
        raise BSeriesError(
            f"this expression is too large: the limits are degree {limits.POLYNOMIAL_DEGREE} "
            f"and {limits.POLYNOMIAL_TERMS:,} terms when expanded"
        )


def _most_terms(bound: int, degree: int, *numbers: Number) -> int:
    symbols = {symbol for number in numbers for symbol in symbols_of(number)}
    return min(bound, comb(degree + len(symbols), len(symbols)))


def before_sum(left: Number, right: Number) -> None:
    (a, b, first), (c, d, second) = _shape(left), _shape(right)
    if b == d == 1:
        _require(0, a + c, 0)
    else:
        _require(0, _most_terms(max(a * d + b * c, b * d), first + second, left, right), first + second)


def before_product(left: Number, right: Number) -> None:
    (*mine, first), (*theirs, second) = _shape(left), _shape(right)
    terms = _most_terms(max(mine) * max(theirs), first + second, left, right)
    _require(_bits(left) + _bits(right) - 1, terms, first + second)


def before_power(base: Number, exponent: Number) -> None:
    if isinstance(exponent, fmpq):
        *sizes, degree = _shape(base)
        times = int(abs(exponent).ceil())
        _require(max(_bits(base) - 1, max(sizes) - 1, 0) * times if times > 1 else 0, 1, degree * times)
        _require(int(exponent.p.bit_length()) * 1000, 1, 0)
        terms = _most_terms(comb(times + max(sizes) - 1, max(sizes) - 1), degree * times, base)
        _require(_bits(base) * min(times, limits.POLYNOMIAL_DEGREE) if terms > 1 else 0, terms, 0)


def checked(number: Number) -> Number:
    _require(_bits(number) if isinstance(number, fmpq | Algebraic) else 0, 1, 0)
    if any(symbol.depth() > limits.FUNCTION_DEPTH for symbol in symbols_of(number) if symbol.arguments):
        raise BSeriesError(f"functions are nested deeper than the limit of {limits.FUNCTION_DEPTH}")
    return number
