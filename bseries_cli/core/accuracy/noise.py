"""Tells signal from rounding noise by computing a result again from slightly disturbed input.

A `Samples` holds one value for exact input. For rounded input it holds the value for the numbers as typed,
and then those for copies whose rounded entries were moved within their last digit.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import NamedTuple, TypeAlias, TypeVar

from flint import fmpq, fmpq_mpoly

from bseries_cli.core.methods.base import Entry, Method
from bseries_cli.core.numbers.approximation import high_precision, magnitude, rational_near
from bseries_cli.core.numbers.base import ZERO, Number, is_zero
from bseries_cli.core.numbers.rational_functions import RationalFunction, common_ring

Value = TypeVar("Value")
Samples: TypeAlias = Sequence[Value]

COPIES = 3
FINEST_DIGITS = 70  # disturbances stay well above the working precision


class Settled(NamedTuple):
    """A number without its noise. `digits` is None if it is exact, and else how many can be trusted."""

    value: Number
    digits: int | None = None


def disturbed(method: Method, uncertainty: Mapping[Entry, float]) -> list[Method]:
    """The method, and copies of it in which each uncertain entry is off by about its uncertainty.

    Equal entries were rounded alike, so their errors add up. They are moved alike too.
    """
    random, copies = Random(0), [method]
    for _ in range(COPIES):
        values, draws = [], dict[Number, float]()
        for entry, value in method.entries():
            if entry in uncertainty:
                draw = draws.setdefault(value, random.uniform(0.5, 1) * random.choice((-1, 1)))
                size = max(uncertainty[entry], 10.0**-FINEST_DIGITS) * draw
                shift = fmpq(*size.as_integer_ratio())
                value = value * (1 + shift) if isinstance(value, RationalFunction) else value + shift
            values.append(value)
        copies.append(method.with_values(values))
    return copies


def settle(samples: Samples[Number]) -> Settled:
    if len(samples) == 1:
        return Settled(samples[0])
    with high_precision():
        if any(isinstance(sample, RationalFunction) for sample in samples):
            return _settle_coefficients(samples)
        value, *others = map(rational_near, samples)
        noise = max(magnitude(other - value) for other in others)
    if is_zero(value) or noise == 0:
        return Settled(value, FINEST_DIGITS)
    # Three samples only estimate the noise. The more digits there are, the wider a margin is safe.
    margin = max(5.0, min(noise, 1.0) ** -0.2)
    ratio = magnitude(value) / noise
    return Settled(value, max(2, int(math.log10(ratio / 3)))) if ratio > margin else Settled(ZERO, 2)


def fewest_digits(numbers: Iterable[Settled]) -> int | None:
    """How far the least certain of the non-zero numbers can be trusted; None if all are exact."""
    return min((one.digits for one in numbers if one.digits and not is_zero(one.value)), default=None)


def vanishes(samples: Samples[Number]) -> bool:
    return is_zero(settle(samples).value)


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
    digits = fewest_digits(settled.values()) or 2
    return Settled(ring.quotient(numerator, shared), digits)
