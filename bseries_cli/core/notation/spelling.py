"""A number as a method file spells it."""

from flint import fmpq, fmpz

from bseries_cli.core.notation.layout import Product, tidy
from bseries_cli.core.numbers.base import Compound, Number, is_zero, scalars


def decimal_digits(value: Number) -> int | None:
    """How many significant digits it has, if it is a decimal that ends."""
    if not isinstance(value, fmpq) or not value or value.q.bit_length() > 1000 or 10**1000 % int(value.q):
        return None
    return len(str(abs(value.p) * (fmpz(10) ** value.q.bit_length() // value.q)).rstrip("0"))


def as_typed(value: Number, digits: int | None = None, *, in_decimals: bool = False) -> Product:
    """Exactly, unless `digits` are given. With `in_decimals`, a long fraction is a decimal if it can be."""
    if not digits and in_decimals:
        parts = [part for part in scalars(value) if not is_zero(part)]
        lengths = list(filter(None, map(decimal_digits, parts)))
        if len(lengths) == len(parts) and any(isinstance(one, fmpq) and one.height_bits() > 6 for one in parts):
            digits = max(lengths)
    return tidy(value, digits, factored=not isinstance(value, Compound))
