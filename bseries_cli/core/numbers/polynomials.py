"""Polynomials in one unknown over any kind of number: lists of coefficients, constant first."""

from collections.abc import Iterable
from itertools import zip_longest
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from bseries_cli.core.numbers.base import ZERO, Number, as_rationals, is_zero, total
from bseries_cli.core.numbers.complex import Complex, I
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import Symbol, free_names, symbols_of

Polynomial: TypeAlias = list[Number]
_LONG = 6  # from this length on, FLINT is faster despite the conversion


def trimmed(polynomial: Iterable[Number]) -> Polynomial:
    coefficients = list(polynomial)
    while coefficients and is_zero(coefficients[-1]):
        coefficients.pop()
    return coefficients


def add(first: Polynomial, second: Polynomial, factor: Number | int = 1) -> Polynomial:
    """first + factor * second."""
    return trimmed(a + b * factor for a, b in zip_longest(first, second, fillvalue=ZERO))


def multiply(first: Polynomial, second: Polynomial) -> Polynomial:
    if not first or not second:
        return []
    size = len(first) + len(second) - 1
    if min(len(first), len(second)) > _LONG and (left := as_rationals(first)) and (right := as_rationals(second)):
        whole = fmpq_poly(left) * fmpq_poly(right)
        return [whole[k] for k in range(size)]
    product = [ZERO] * size
    for i, a in enumerate(first):
        for j, b in enumerate(() if is_zero(a) else second, i):
            product[j] += a * b
    return product


def stretched(polynomial: Polynomial, factor: Number | int) -> Polynomial:
    """p(factor * x)."""
    return [value * factor**k for k, value in enumerate(polynomial)]


def evaluate(polynomial: Polynomial, point: Number) -> Number:
    value = ZERO
    for coefficient in reversed(polynomial):
        value = value * point + coefficient
    return value


def derivative(polynomial: Polynomial) -> Polynomial:
    return [value * k for k, value in enumerate(polynomial)][1:]


def moment(polynomial: Polynomial, power: int = 0) -> Number:
    """The integral of x**power p(x) from 0 to 1."""
    return total(value * fmpq(1, k) for k, value in enumerate(polynomial, power + 1))


def divide(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder."""
    rest, quotient, scale = list(dividend), [], 1 / divisor[-1]
    while len(rest) >= len(divisor):
        quotient.append(rest.pop() * scale)
        for k, value in enumerate(divisor[:-1], len(rest) - len(divisor) + 1):
            rest[k] -= value * quotient[-1]
    return quotient[::-1], trimmed(rest)


def gcd(first: Polynomial, second: Polynomial) -> Polynomial:
    if (left := as_rationals(first)) and (right := as_rationals(second)):
        return list(fmpq_poly(left).gcd(fmpq_poly(right)).coeffs())
    while second:
        scale = 1 / second[-1]
        second = [value * scale for value in second]
        first, second = second, divide(first, second)[1]
    return first


def as_quotient(number: Number, unknown: Symbol) -> tuple[Polynomial, Polynomial]:
    """The numerator and denominator of a number that has no other symbol than `unknown`."""
    if isinstance(number, Complex):
        (a, b), (c, d) = (as_quotient(part, unknown) for part in number.parts)
        return add(multiply(a, d), multiply(c, b), I), multiply(b, d)
    if not isinstance(number, RationalFunction) or unknown not in number.ring.symbols:
        return trimmed([number]), [fmpq(1)]
    place = number.ring.symbols.index(unknown)
    numerator, denominator = (
        {powers[place]: value for powers, value in number.ring.terms(part)}
        for part in (number.numerator, number.denominator)
    )
    return (
        [numerator.get(k, ZERO) for k in range(max(numerator) + 1)],
        [denominator.get(k, ZERO) for k in range(max(denominator) + 1)],
    )


def coefficients_in(number: Number, name: str) -> Polynomial:
    """Of a polynomial in this name, whose coefficients may hold other symbols."""
    if Symbol(name) not in symbols_of(number) or not isinstance(number, RationalFunction):
        return trimmed([number])
    ring, place = number.ring, 1 + number.ring.symbols.index(Symbol(name))
    by_power: dict[int, dict[tuple[int, ...], fmpq]] = {}
    for powers, value in number.numerator.terms():
        by_power.setdefault(int(powers[place]), {})[*powers[:place], 0, *powers[place + 1 :]] = value
    return [
        ring.quotient(ring.context.from_dict(by_power.get(k, {})), number.denominator) for k in range(max(by_power) + 1)
    ]


def is_polynomial_in(number: Number, name: str) -> bool:
    if not isinstance(number, RationalFunction):
        return True
    below = RationalFunction(number.denominator, number.ring.one, number.ring)
    return name not in free_names([below, *(variable(symbol) for symbol in symbols_of(number) if symbol.arguments)])


def integral(polynomial: Polynomial, start: Number = ZERO) -> Polynomial:
    return [start, *(value * fmpq(1, power) for power, value in enumerate(polynomial, 1))]
