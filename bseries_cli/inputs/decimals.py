"""Judges from the way that a table's decimals are typed which of them are rounded, and by how much."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from flint import fmpq, fmpz

from bseries_cli.core.numbers.approximation import nearest_integer
from bseries_cli.inputs.tokens import Literal

_OWN_PRECISION = 6  # an array whose decimals are all shorter may be exact, as chosen nodes often are
_TELLING_DIGITS = 4  # shorter decimals tell nothing about how they came about
_MANY_DECIMALS = 4  # hardly anyone chooses so many numbers that all end at the same late digit
_SIMPLE_DENOMINATOR = 12  # one in 250 decimals of four places is that near to such a fraction by chance
_DROPPED_ZEROS = 3  # a decimal that is this much shorter than the longest is exact
_TAKEN_AS_MEANT = (1, 2, 4, 8)  # denominators: whole numbers, as in 35697440.0, halves, quarters and eighths
_SINGLE, _DOUBLE = 24, 53  # bits


class Units(NamedTuple):
    half_units: dict[fmpq, fmpq]  # for each rounded decimal, by its value
    digits: int
    fewest_digits: int


def rounded_decimals(arrays: Iterable[Collection[Literal]], declared: bool) -> Units | None:
    """The longest decimals of an array set its precision, so that short ones cannot loosen a tolerance."""
    arrays = list(arrays)
    suspects = [[one for one in array if one.value and (declared or _looks_rounded(one))] for array in arrays]
    everywhere = [one for array in suspects for one in array]
    if not everywhere:
        return None
    is_single = not declared and all(is_printed_single(one) for one in everywhere)
    short = [one for own in suspects if not _has_own_precision(own) for one in own]
    for_short_arrays = short if not declared and _were_rounded_short(short) else everywhere
    half_units: dict[fmpq, fmpq] = {}
    precisions = []
    for array, own in zip(arrays, suspects, strict=True):
        longest = own if _has_own_precision(own) else for_short_arrays if own else everywhere
        digits, places = max(one.digits for one in longest), max(one.places for one in longest)
        for one in array:
            leading = one.digits - one.places
            if one.value and declared:  # a report shows each term with its own digits, the last of them uncertain
                unit = fmpq(10) ** min(-one.places, leading - digits + _DROPPED_ZEROS)
            elif (one.value and _looks_rounded(one)) or _may_have_lost_zeros(one, digits, places):
                unit = fmpq(10) ** max(leading - digits, -places) / 2
                if is_single or 15 <= digits <= 17:
                    unit = max(unit, _binary_error(one, _SINGLE if is_single else _DOUBLE))
            else:
                continue
            half_units[one.value] = min(unit, half_units.get(one.value, unit))
            precisions.append(digits)
    return Units(half_units, max(precisions), min(*precisions, 7 if is_single else precisions[0]))


def _has_own_precision(decimals: Collection[Literal]) -> bool:
    return any(one.digits >= _OWN_PRECISION for one in decimals)


def _were_rounded_short(decimals: Collection[Literal]) -> bool:
    """Whether short decimals are rounded where they end, even though other arrays have longer ones."""
    digits = max((one.digits for one in decimals), default=0)
    longest = {one.value: one for one in decimals if one.digits == digits}
    return digits >= _TELLING_DIGITS and (len(longest) >= _MANY_DECIMALS or any(map(_repeats, longest.values())))


def _repeats(literal: Literal) -> bool:
    """Whether it stands for a simple fraction with no end to its digits, as 0.1667 and 0.6666 do."""
    unit = fmpq(10) ** -literal.places
    nearest = (fmpq(nearest_integer(literal.value * q), q) for q in range(1, _SIMPLE_DENOMINATOR + 1))
    return any((one / unit).q != 1 and abs(one - literal.value) < unit for one in nearest)


def _looks_rounded(literal: Literal) -> bool:
    """0.1667 does. 0.0625 = 1/16, 0.35 and 0.515000 do not: far too much of their denominator cancels."""
    denominator, scale = literal.value.q, fmpz(10) ** literal.places
    if denominator in _TAKEN_AS_MEANT:
        return False
    if literal.value.p.bit_length() > 16 and _nearest_binary(literal.value, _SINGLE)[0] == literal.value:
        return True  # single precision, written out in full
    return literal.digits >= 3 and literal.places >= 3 and denominator**2 > 2 * scale and scale < 1000 * denominator


def _may_have_lost_zeros(literal: Literal, digits: int, places: int) -> bool:
    """0.26 among numbers of four digits may be 0.2600."""
    last = max(literal.digits - literal.places - digits, -places)
    return literal.value.q not in _TAKEN_AS_MEANT and (literal.value / fmpq(10) ** (last + _DROPPED_ZEROS)).q != 1


def _nearest_binary(value: fmpq, bits: int) -> tuple[fmpq, fmpq]:
    """The nearest floating-point number to a positive value, and the spacing there."""
    exponent = int(value.p.bit_length() - value.q.bit_length())
    spacing = fmpq(2) ** (exponent - bits + (value >= fmpq(2) ** exponent))
    return nearest_integer(value / spacing) * spacing, spacing


def is_printed_single(literal: Literal) -> bool:
    return abs(_nearest_binary(literal.value, _SINGLE)[0] - literal.value) <= fmpq(10) ** -literal.places / 2


def _binary_error(literal: Literal, bits: int) -> fmpq:
    """How far a number may be from the decimal that its floating-point value prints as."""
    nearest, spacing = _nearest_binary(literal.value, bits)
    return spacing / 2 + abs(nearest - literal.value)
