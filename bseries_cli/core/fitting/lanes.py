"""Many floating-point numbers as one, so that any family's own code evaluates thousands of candidates at once."""

from typing import Any

import numpy as np
from flint import fmpq

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import ball
from bseries_cli.core.numbers.base import ONE, ZERO, FieldElement, Number
from bseries_cli.core.numbers.polynomials import Polynomial, coefficients_in


def _values(other: Any) -> Array:
    return other.values if isinstance(other, Lanes) else float(other if isinstance(other, int | fmpq) else ball(other))


class Lanes(FieldElement):
    __slots__ = ("values",)

    def __init__(self, values: Array) -> None:
        self.values = values

    def __add__(self, other: Any) -> "Lanes":
        return self if other is ZERO else Lanes(self.values + _values(other))

    def __mul__(self, other: Any) -> Number:
        return self if other is ONE else ZERO if other is ZERO else Lanes(self.values * _values(other))

    __radd__, __rmul__ = __add__, __mul__

    def inverse(self) -> "Lanes":
        return Lanes(np.reciprocal(self.values))

    def __float__(self) -> float:
        """A typical size, by which to choose a pivot."""
        return float(np.nanmedian(np.abs(np.ravel(self.values)[:31])))


class LanePolynomial(FieldElement):
    """An entry that is a polynomial in the family's variable."""

    def __init__(self, by_power: Polynomial) -> None:
        self.by_power = by_power

    def __add__(self, other: Any) -> "LanePolynomial":
        return LanePolynomial(polynomials.add(self.by_power, coefficients_in(other, "")))

    def __mul__(self, other: Any) -> "LanePolynomial":
        return LanePolynomial(polynomials.multiply(self.by_power, coefficients_in(other, "")))


def as_array(number: Number, lanes: int) -> Array:
    return np.broadcast_to(_values(number), lanes)
