"""Sizes, signs and high-precision values of numbers."""

import copyreg
import math
from collections.abc import Callable, Iterable
from typing import Any, overload

from flint import arb, fmpq, fmpz

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.algebraic import Algebraic
from bseries_cli.core.numbers.base import ZERO, Compound, Number, is_zero
from bseries_cli.core.numbers.complex import complex_number
from bseries_cli.core.numbers.precision import WORKING_BITS, high_precision
from bseries_cli.core.numbers.rational_functions import RationalFunction, midpoint
from bseries_cli.core.numbers.symbols import PI, POWER, ROOT, Symbol, symbols_of

copyreg.pickle(
    arb, lambda value: (_ball_again, (midpoint(value), midpoint(value.rad())))
)  # FLINT has no way of its own


def _ball_again(middle: fmpq, radius: fmpq) -> arb:
    with high_precision(max(middle.height_bits(), WORKING_BITS)):
        return arb(middle, radius)


def ball(number: Any) -> arb:
    """An enclosure of a constant, at the working precision."""
    if isinstance(number, Algebraic):
        return number.ball()
    if isinstance(number, RationalFunction):
        return ball(number.evaluate(_symbol_ball))
    return number if isinstance(number, arb) else arb(number)


def in_ball(number: Number) -> Number:
    """In floating point at the working precision, unless it is 0 or has symbols."""
    if isinstance(number, fmpq):
        return arb(number) if number else number
    if isinstance(number, Compound):
        return number.mapped(in_ball)
    return number if is_zero(number) or symbols_of(number) else ball(number)


def _symbol_ball(symbol: Symbol) -> arb:
    if symbol == PI:
        return arb.pi()
    argument, *rest = symbol.arguments
    if symbol.name == ROOT:
        return ball(argument).root(rest[0])
    if symbol.name == POWER:
        return ball(argument) ** ball(rest[0])
    function: Callable[[], arb] = getattr(ball(argument), symbol.name)
    return function()


def rational_near(number: Number, bits: int = WORKING_BITS) -> fmpq:
    """A rational that agrees with a constant to about this many bits."""
    if isinstance(number, fmpq):
        return number
    with high_precision(bits):
        value = ball(number)
        if not value.is_finite() or not value.abs_upper() < arb(10) ** 5000:
            raise BSeriesError("this value is not a finite real number below 1e5000")
        return fmpq(0) if value.contains(arb(0)) or abs(value) < arb(10) ** -5000 else midpoint(+value)


def magnitude(number: Any) -> float:
    """The absolute value; for a rational function, that of its coefficients."""
    if isinstance(number, arb):
        return abs(float(number))
    if isinstance(number, fmpq):
        return abs(float(arb(number)))  # which cannot overflow
    if isinstance(number, Compound):
        return math.hypot(*map(magnitude, number.parts))
    if isinstance(number, RationalFunction):
        top, bottom = (
            max(magnitude(value) for _, value in number.ring.terms(part))
            for part in (number.numerator, number.denominator)
        )
        return top / bottom if bottom else float("inf")
    return abs(float(number) if hasattr(number, "__float__") else float(ball(number)))


def sign(number: Number) -> int:
    """The sign of a constant; exact for rational and algebraic ones."""
    if isinstance(number, fmpq):
        return (number > 0) - (number < 0)
    with high_precision():
        value = ball(number)
    return (value > 0) - (value < 0)


def nearest_integer(value: fmpq) -> fmpz:
    return (value + fmpq(1, 2)).floor()


def significand(value: fmpq, digits: int) -> tuple[int, int]:
    """The integer of `digits` digits and the power of ten whose product is nearest a non-zero value."""
    top, bottom, limit = int(value.p), int(value.q), 10**digits
    exponent = math.floor(math.log10(abs(top)) - math.log10(bottom) - 1e-6) + 1 - digits
    while True:
        above, below = (top, bottom * 10**exponent) if exponent > 0 else (top * 10**-exponent, bottom)
        if abs(whole := (2 * above + below) // (2 * below)) < limit:
            return whole, exponent
        exponent += 1


def rounded_to(value: fmpq, digits: int) -> fmpq:
    whole, exponent = significand(value, digits)
    return whole * fmpq(10) ** exponent


def negligible(numbers: Iterable[Number], tolerance: float) -> bool:
    """Whether all are within the tolerance of zero; exactly zero, for a tolerance of 0."""
    return all(is_zero(number) or (tolerance and magnitude(number) <= tolerance) for number in numbers)


@overload
def from_float(value: float) -> fmpq: ...
@overload
def from_float(value: complex) -> Number: ...
def from_float(value: complex) -> Number:
    if isinstance(value, complex):
        return complex_number(from_float(value.real), from_float(value.imag))
    return fmpq(*value.as_integer_ratio())


def log10(value: fmpq) -> float:
    """Of the absolute value, at any size."""
    return math.log10(abs(int(value.p))) - math.log10(int(value.q))


def without_balls(number: Number) -> Number:
    if isinstance(number, Compound):
        return number.mapped(without_balls)
    return midpoint(number) if isinstance(number, arb) else number


def in_digits(number: Number, digits: int) -> Number:
    """The nearest decimal of so many significant digits."""
    if isinstance(number, Compound):
        return number.mapped(lambda part: in_digits(part, digits))
    value = rational_near(number, 4 * digits + 64)
    return rounded_to(value, digits) if value else ZERO
