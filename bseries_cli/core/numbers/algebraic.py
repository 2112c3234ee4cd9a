"""Irrational real algebraic numbers, exactly."""

from typing import Any

from flint import arb, fmpq, fmpq_poly

from bseries_cli.core.numbers.base import FieldElement, Number
from bseries_cli.core.numbers.fields import NumberField, Surd, field_with, join
from bseries_cli.core.numbers.precision import high_precision


class Algebraic(FieldElement):
    __slots__ = ("element", "field")

    def __init__(self, element: fmpq_poly, field: NumberField) -> None:
        self.element, self.field = element, field

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_coefficients, (self.element.coeffs(), self.field)

    def ball(self) -> arb:
        return self.field.ball(self.element)

    def _with(self, other: "Algebraic") -> tuple[fmpq_poly, fmpq_poly, NumberField]:
        field = self.field if other.field is self.field else join(self.field, other.field)
        return field.embed(self.element, self.field), field.embed(other.element, other.field), field

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Algebraic):
            mine, theirs, field = self._with(other)
            return algebraic(mine + theirs, field)
        if isinstance(other, fmpq | int):
            return Algebraic(self.element + other, self.field)
        return self.ball() + other if isinstance(other, arb) else NotImplemented

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Algebraic):
            mine, theirs, field = self._with(other)
            return algebraic(mine * theirs % field.modulus, field)
        if isinstance(other, fmpq | int):
            return algebraic(self.element * other, self.field)
        return self.ball() * other if isinstance(other, arb) else NotImplemented

    def inverse(self) -> Number:
        return Algebraic(self.element.xgcd(self.field.modulus)[1], self.field)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and self - other == 0

    def __hash__(self) -> int:
        with high_precision(128):
            return hash(float(self.ball()))

    def __repr__(self) -> str:
        with high_precision(128):
            return self.ball().str(30, radius=False)


def algebraic(element: fmpq_poly, field: NumberField) -> Number:
    """A reduced element of a field, as a rational if it is one."""
    return Algebraic(element, field) if element.degree() > 0 else element[0]


def surd_value(surd: Surd) -> Number:
    field = field_with([*surd.base.images, surd])
    return algebraic(field.images[surd], field)


def _from_coefficients(coefficients: list[fmpq], field: NumberField) -> Algebraic:
    return Algebraic(fmpq_poly(coefficients), field)
