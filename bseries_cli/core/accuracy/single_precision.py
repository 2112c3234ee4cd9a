"""Finds long decimals that are single-precision numbers, as `1./6.` gives in Fortran and `1.f/6` in C."""

import math
import struct

from flint import fmpq

from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.notation.spelling import decimal_digits
from bseries_cli.core.numbers.approximation import from_float, magnitude

SINGLE_DIGITS = 9  # so many tell any two single-precision numbers apart
_SHORT_FRACTION_BITS = 16  # a number such as 225/1024 is exact in any format
_RELATIVE_SPACING = 2.0**-24
_SMALLEST, _LARGEST = 1e-37, 1e38
_RISK = 1e-5  # that numbers of full precision would come so near by chance


def single_precision_decimals(definition: Definition) -> list[fmpq]:
    """The sizes of the rounded decimals that agree with a single-precision number to more digits than chance allows."""
    if not definition.manuscript:
        return []
    decimals = list(definition.manuscript.half_units())
    chances = {value: _chance_of_agreement(value) for value in decimals}
    agreeing = [value for value in decimals if chances[value] < 1]
    log_chance = math.log(math.comb(len(decimals), len(agreeing)))
    log_chance += sum(math.log(chances[value]) for value in agreeing)
    return agreeing if log_chance < math.log(_RISK) else []


def _chance_of_agreement(value: fmpq) -> float:
    """That a decimal of this length is a printed single-precision number; 1 if this one is not."""
    size, digits = magnitude(value), decimal_digits(value) or 0
    if digits <= SINGLE_DIGITS or not _SMALLEST < size < _LARGEST:
        return 1.0
    single = from_float(struct.unpack("f", struct.pack("f", size))[0])
    half_unit = 10.0 ** (math.floor(math.log10(size)) + 1 - min(digits, 15)) / 2
    if single.p.bit_length() <= _SHORT_FRACTION_BITS or magnitude(single - abs(value)) > half_unit:
        return 1.0
    return min(2 * half_unit / (size * _RELATIVE_SPACING), 1.0)
