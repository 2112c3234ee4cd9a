"""Complex numbers, as pairs of real numbers of any kind. Parameters are real."""

from typing import Any

from flint import arb, fmpq

from bseries_cli.core.numbers.algebraic import Algebraic
from bseries_cli.core.numbers.base import ONE, ZERO, Compound, Number, Vector, dot, is_zero
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import Symbol


class Complex(Compound):
    __slots__ = ("parts",)

    def __init__(self, real: Number, imaginary: Number) -> None:
        self.parts = [real, imaginary]

    def rebuilt(self, parts: Vector) -> Number:
        return dot(parts, (ONE, I))  # a part may have become complex itself

    def parts_of(self, other: Number) -> Vector:
        return real_and_imaginary(other)

    def __add__(self, other: Any) -> Any:
        if type(other) is Complex:
            return complex_number(self.parts[0] + other.parts[0], self.parts[1] + other.parts[1])
        return Complex(self.parts[0] + other, self.parts[1]) if isinstance(other, _REAL) else NotImplemented

    def __mul__(self, other: Any) -> Any:
        a, b = self.parts
        if type(other) is Complex:
            c, d = other.parts
            return complex_number(a * c - b * d, a * d + b * c)
        return complex_number(a * other, b * other) if isinstance(other, _REAL) else NotImplemented

    def inverse(self) -> Number:
        a, b = self.parts
        size = a * a + b * b
        return Complex(a / size, -b / size)

    def __repr__(self) -> str:
        return f"Complex{tuple(self.parts)}"


_REAL = int, fmpq, arb, Algebraic, RationalFunction
I = Complex(ZERO, ONE)  # noqa: E741
UNIT = Symbol("<i>")  # I as a name, where only real polynomials can be held. No name of a user looks like it


def complex_number(real: Number, imaginary: Number = ZERO) -> Number:
    return real if is_zero(imaginary) else Complex(real, imaginary)


def real_and_imaginary(number: Number) -> Vector:
    return number.parts if type(number) is Complex else [number, ZERO]


def real_part(number: Number) -> Number:
    if type(number) is Complex:
        return number.parts[0]
    return number.mapped(real_part) if isinstance(number, Compound) else number


def conjugate(number: Number) -> Number:
    return Complex(number.parts[0], -number.parts[1]) if type(number) is Complex else number


def with_named_unit(number: Number) -> Number:
    if type(number) is not Complex:
        return number
    named: Number = number.parts[0] + number.parts[1] * variable(UNIT)
    return named


def is_complex(number: Number) -> bool:
    return isinstance(number, Compound) and (type(number) is Complex or any(map(is_complex, number.parts)))
