"""How many digits a computed number is shown with."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, Settled, settle
from bseries_cli.core.accuracy.samples import digits_that_hold
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.rounding import FINEST_DIGITS, Rounding
from bseries_cli.core.notation.layout import SHOWN_DIGITS, Product, tidy
from bseries_cli.core.notation.text import SYMPY, decimal
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.rational_functions import unified
from bseries_cli.typeset.document import Line


class Precision(NamedTuple):
    rounded: bool = False
    digits: int | None = None  # of --digits

    def product(self, number: Settled, divisor: int = 1) -> Product:
        digits = self.digits
        if number.digits:
            digits = min(self.digits, FINEST_DIGITS) if self.digits else min(number.digits, SHOWN_DIGITS)
        return tidy(number.value / divisor if divisor > 1 else number.value, digits)

    def for_json(self, value: Number, digits: int | None = None) -> str:
        """Of a number that is exact, or can be trusted to so many digits."""
        if type(value) is fmpq and not self.digits and value.height_bits() < 4000:
            if digits:
                return decimal(value, min(digits, SHOWN_DIGITS))
            top, bottom = int(value.p), int(value.q)  # Python's integers print faster than FLINT's
            return f"{top}/{bottom}" if bottom != 1 else str(top)
        return SYMPY.formula(self.product(Settled(value, digits)))

    def data(self, definitions: Iterable[Definition] = ()) -> dict[str, Any]:
        """The JSON keys. `definitions` are the methods that the numbers were computed from."""
        data: dict[str, Any] = {"rounded": self.rounded or self.digits is not None}
        if self.rounded and (notes := _lost_digits(definitions)):
            data["notes"] = notes
        return data

    def notes(self, definitions: Iterable[Definition] = ()) -> list[Line]:
        notes: list[Line] = []
        if self.rounded:
            notes.append(
                "The coefficients of the input are rounded. This was computed in high precision and is shown in "
                "decimals; terms that cannot be told from rounding noise are left out."
            )
            notes += _lost_digits(definitions)
        if self.digits:
            notes.append(f"Numbers are shown to {self.digits} significant digits.")
        return notes


def _lost_digits(definitions: Iterable[Definition]) -> list[str]:
    """For each table whose errors are larger than its rounding, and so hide more terms of a result."""
    notes = []
    for definition in definitions:
        held = digits_that_hold(definition)
        if definition.rounding and held is not None:
            notes.append(
                f"{definition.name} prints {definition.rounding.digits} digits, but its conditions hold to only "
                f"{held}. Terms that errors of that size can cause are left out too, and --exact shows them."
            )
    return list(dict.fromkeys(notes))


def typed_digits(decimals: Rounding | None) -> int | None:
    """The digits to show a table's own decimals with; None if it has none."""
    return min(decimals.digits, SHOWN_DIGITS) if decimals else None


def settled(samples: Samples[Vector]) -> list[Settled]:
    """The numbers of a result without their noise, and all in the same surds."""
    if len(samples) == 1:
        return list(map(Settled, unified(samples[0])))
    return list(map(settle, zip(*samples, strict=True)))
