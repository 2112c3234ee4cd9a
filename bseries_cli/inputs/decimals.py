"""Judges from the way that a table's decimals are typed whether they are rounded."""

from collections.abc import Mapping

from flint import fmpq, fmpz

from bseries_cli.core.definition import Decimals
from bseries_cli.core.methods.base import Entry
from bseries_cli.core.numbers.approximation import nearest_integer
from bseries_cli.core.numbers.base import Number
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.tokens import Literal

_SHORT = 6  # among exact fractions, a decimal with fewer digits is probably exact too


def rounded_entries(values: Mapping[Entry, Value], declared: bool) -> Decimals | None:
    """The longest decimals set the precision, so that short ones cannot loosen a tolerance."""
    suspects = {
        entry: found
        for entry, value in values.items()
        if (found := [one for one in value.literals if declared or _looks_rounded(one)])
    }
    literals = [literal for found in suspects.values() for literal in found]
    if not literals:
        return None
    digits, places = max(one.digits for one in literals), max(one.places for one in literals)
    has_fractions = not all(_terminates(value.number) for entry, value in values.items() if entry not in suspects)
    if has_fractions and digits < _SHORT and not declared and not any(map(_is_cut_fraction, literals)):
        return None
    return Decimals(digits, places, frozenset(suspects), declared)


def _looks_rounded(literal: Literal) -> bool:
    """0.1667 does. 0.0625 = 1/16, 0.35 and 0.515000 do not: far too much of their denominator cancels."""
    denominator, scale = literal.value.q, fmpz(10) ** literal.places
    return literal.digits >= 3 and literal.places >= 3 and denominator**2 > 2 * scale and scale < 1000 * denominator


def _is_cut_fraction(literal: Literal) -> bool:
    """Whether it is a fraction such as 1/6 or 5/12, rounded or cut off."""
    unit = fmpq(1, 10) ** literal.places
    return any(abs(literal.value * q - nearest_integer(literal.value * q)) < unit * q for q in (3, 6, 7, 9, 12))


def _terminates(number: Number) -> bool:
    return isinstance(number, fmpq) and pow(10, number.q.bit_length(), int(number.q)) == 0
