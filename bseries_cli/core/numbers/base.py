"""What all kinds of number share."""

from collections.abc import Callable, Iterable
from math import prod
from operator import mul
from typing import Any, Protocol, TypeAlias

from flint import fmpq

from bseries_cli.core.numbers.symbols import Symbol, symbols_of


class Number(Protocol):
    def __add__(self, other: Any, /) -> Any: ...
    def __radd__(self, other: Any, /) -> Any: ...
    def __sub__(self, other: Any, /) -> Any: ...
    def __rsub__(self, other: Any, /) -> Any: ...
    def __mul__(self, other: Any, /) -> Any: ...
    def __rmul__(self, other: Any, /) -> Any: ...
    def __truediv__(self, other: Any, /) -> Any: ...
    def __rtruediv__(self, other: Any, /) -> Any: ...
    def __pow__(self, exponent: int, /) -> Any: ...
    def __neg__(self) -> Any: ...
    def __hash__(self) -> int: ...


Vector: TypeAlias = list[Number]
Matrix: TypeAlias = list[Vector]

ZERO: Number = fmpq(0)
ONE: Number = fmpq(1)


def total(numbers: Iterable[Number]) -> Number:
    return sum(numbers, ZERO)


def dot(left: Iterable[Number], right: Iterable[Number]) -> Number:
    return sum(map(mul, left, right), ZERO)


def raised(number: Number, exponent: int) -> Number:
    """A power from 0 on, by products: `**` gives NaN for a ball that holds 0, such as a row sum that cancels."""
    return prod([number] * exponent, start=ONE)


def is_zero(number: Number) -> bool:
    return number == ZERO


class FieldElement:
    """Derives the remaining operators from +, *, negation and `inverse`."""

    __slots__ = ()

    def __add__(self, other: Any) -> Any:
        raise NotImplementedError

    def __mul__(self, other: Any) -> Any:
        raise NotImplementedError

    def inverse(self) -> Number:
        raise NotImplementedError

    def __neg__(self) -> Any:
        return self * -1

    def __radd__(self, other: Any) -> Any:
        return self.__add__(other)

    def __rmul__(self, other: Any) -> Any:
        return self.__mul__(other)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (ONE / other)

    def __rtruediv__(self, other: Any) -> Any:
        return self.inverse() * other

    def __pow__(self, exponent: int) -> Any:
        if exponent < 0:
            return self.inverse() ** -exponent
        if exponent < 2:
            return self if exponent else ONE
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half


def as_rationals(numbers: Vector) -> list[fmpq] | None:
    """The numbers if all are rational, so that FLINT can take them whole."""
    rationals = [number for number in numbers if isinstance(number, fmpq)]
    return rationals if len(rationals) == len(numbers) else None


class Compound(FieldElement):
    """A number that is made of several simpler ones, its `parts`."""

    __slots__ = ()
    parts: Vector

    def rebuilt(self, parts: Vector) -> Number:
        """One of the same sort, or a simpler number if that holds it."""
        raise NotImplementedError

    def parts_of(self, other: Number) -> Vector:
        return other.parts if isinstance(other, type(self)) else [other]

    def mapped(self, change: Callable[[Number], Number]) -> Number:
        return self.rebuilt(list(map(change, self.parts)))

    def used_symbols(self) -> tuple[Symbol, ...]:
        return tuple(dict.fromkeys(symbol for part in self.parts for symbol in symbols_of(part)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(tuple(self.parts))


def scalars(number: Number) -> Vector:
    """The plain numbers that it is made of."""
    return [one for part in number.parts for one in scalars(part)] if isinstance(number, Compound) else [number]
