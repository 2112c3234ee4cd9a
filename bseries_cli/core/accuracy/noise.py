"""Tells signal from rounding noise by computing a result again from slightly disturbed input.

A `Samples` holds one value for exact input. For rounded input it holds the value for the numbers as typed,
and then those for copies whose rounded entries were moved within their last digit.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

from flint import arb, fmpq, fmpq_mpoly

from bseries_cli.core.methods.rounding import FINEST_DIGITS
from bseries_cli.core.numbers.approximation import log10, magnitude, rational_near, sign
from bseries_cli.core.numbers.base import ZERO, Number, is_zero
from bseries_cli.core.numbers.precision import WORKING_BITS, high_precision
from bseries_cli.core.numbers.rational_functions import RationalFunction, common_ring, midpoint
from bseries_cli.core.numbers.symbols import free_names

Value = TypeVar("Value")
Samples: TypeAlias = Sequence[Value]

# The copies only estimate the noise, by the most that any of them differs from the value as typed.
_ERROR, _SIGNAL = 2, 5  # times that noise: what a value may be off by, and what surely is not zero
COARSEST_NOISE = 1e-3  # of a quantity's natural size; with more, nothing shows that the quantity is zero


class Settled(NamedTuple):
    """A number without its noise. `digits` is None if it is exact, and else how many can be trusted."""

    value: Number
    digits: int | None = None


def for_each_sample(operation: Callable[..., Value], *inputs: Samples[object]) -> list[Value]:
    """Runs an operation on the input as typed and, if any of it is rounded, on each disturbed copy."""
    copies = range(1, max(map(len, inputs)))
    # With more bits, the round-off of the first value lies far below that of the copies, and counts as noise.
    with high_precision(WORKING_BITS + 64 * bool(copies)):
        results = [operation(*(samples[0] for samples in inputs))]
    with high_precision():
        for k in copies:
            results.append(operation(*(one[1 + (k - 1) % (len(one) - 1) if one[1:] else 0] for one in inputs)))
    return results


def value_and_noise(samples: Samples[Number]) -> tuple[fmpq, fmpq]:
    """Of a constant."""
    value, *others = map(rational_near, samples)
    return value, max((abs(other - value) for other in others), default=fmpq(0))


def known_digits(value: fmpq, error: fmpq) -> int:
    """How many significant digits the error moves by less than half a unit."""
    if not error:
        return FINEST_DIGITS
    return min(math.floor(log10(value)) + 1 + math.floor(-log10(2 * error)), FINEST_DIGITS) if value else 0


def settle(samples: Samples[Number]) -> Settled:
    """A value is noise if the rounding can move it to 0, however large or small it is."""
    if len(samples) == 1:
        return Settled(samples[0])
    if (
        set(map(type, samples)) == {arb}
        and isinstance(first := samples[0], arb)
        and 1e-200 < (size := abs(float(first))) < 1e200
    ):  # most of a long series
        blur = max([abs(float(other - first)) for other in samples[1:]])
        if size <= _SIGNAL * blur or first.rel_accuracy_bits() < 1:
            return Settled(ZERO, FINEST_DIGITS)
        digits = (
            math.floor(math.log10(size)) + 1 + math.floor(-math.log10(2 * _ERROR * blur)) if blur else FINEST_DIGITS
        )
        return Settled(midpoint(first), max(1, min(digits, FINEST_DIGITS)))
    if any(isinstance(sample, RationalFunction) for sample in samples) and free_names(samples):
        with high_precision():
            return _settle_coefficients(samples)
    value, noise = value_and_noise(samples)
    if abs(value) <= _SIGNAL * noise or not value:
        return Settled(ZERO, FINEST_DIGITS)
    return Settled(value, max(1, known_digits(value, _ERROR * noise)))


def fewest_digits(numbers: Iterable[Settled]) -> int | None:
    """How far the least certain of the non-zero numbers can be trusted; None if all are exact."""
    return min((one.digits for one in numbers if one.digits and not is_zero(one.value)), default=None)


def vanishes(samples: Samples[Number]) -> bool:
    return is_zero(settle(samples).value)


def sure_sign(samples: Samples[Number]) -> int:
    """The sign of a constant, or 0 if the rounding can change it."""
    return sign(settle(samples).value)


def noise_of(samples: Samples[Number]) -> float:
    return max((magnitude(other - samples[0]) for other in samples[1:]), default=0.0)


def all_zero(quantities: Iterable[Samples[Number]], coarsest: float = COARSEST_NOISE) -> bool | None:
    """Whether all are zero up to the rounding. None if none is surely not, but the digits are too few to show it."""
    verdict: bool | None = True
    for samples in quantities:
        if not is_zero(samples[0]) and not vanishes(samples):
            return False
        if len(samples) > 1 and verdict:
            noise = noise_of(samples)
            if noise > coarsest or magnitude(samples[0]) > 1.5 * _ERROR * noise > 0:
                verdict = None
    return verdict


def both(first: bool | None, second: bool | None) -> bool | None:
    """`and`, where None is unknown."""
    return False if first is False or second is False else first and second


def _settle_coefficients(samples: Samples[Number]) -> Settled:
    ring = common_ring(samples)
    quotients = [ring.split(sample) for sample in samples]
    shared = quotients[0][1]
    for _, denominator in quotients[1:]:
        shared = shared * (denominator / denominator.gcd(shared))
    coefficients = [dict(ring.terms(top * (shared / bottom))) for top, bottom in quotients]
    settled = {powers: settle([one.get(powers, ZERO) for one in coefficients]) for powers in coefficients[0]}
    kept = {(0, *powers): rational_near(one.value) for powers, one in settled.items() if not is_zero(one.value)}
    numerator: fmpq_mpoly = ring.context.from_dict(kept)
    digits = fewest_digits(settled.values()) or FINEST_DIGITS
    return Settled(ring.quotient(numerator, shared), digits)
