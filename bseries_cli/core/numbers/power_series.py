"""An entry that is a function of its family's variable, such as z or theta.

The variable is no symbol, so no name of a user can be taken for it.
"""

from collections.abc import Iterable
from typing import Any

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ZERO, Compound, Number, Vector, is_zero, total
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.rational_functions import variable


class PowerSeries(Compound):
    __slots__ = ("name", "parts")

    def __init__(self, parts: Polynomial, name: str) -> None:
        self.parts, self.name = parts, name

    def rebuilt(self, parts: Vector) -> Number:
        return power_series(parts, self.name)

    def __add__(self, other: Any) -> Any:
        return self.rebuilt(polynomials.add(self.parts, by_power(other)))

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, PowerSeries):
            return self.rebuilt(polynomials.multiply(self.parts, other.parts))
        return ZERO if is_zero(other) else self.mapped(lambda part: part * other)

    def with_symbol(self) -> Number:
        """As it is written."""
        return polynomials.evaluate(self.parts, variable(self.name))


def power_series(coefficients: Iterable[Number], name: str) -> Number:
    parts = polynomials.trimmed(coefficients)
    return PowerSeries(parts, name) if len(parts) > 1 else total(parts)


def by_power(number: Number) -> Polynomial:
    return number.parts if isinstance(number, PowerSeries) else polynomials.trimmed([number])


def of_power(number: Number, power: int) -> Number:
    return parts[power] if power < len(parts := by_power(number)) else ZERO
