"""The one account of rounding: a quantity's noise is what the radii of the typed numbers can move it by.

`Noise` finds that to first order, one radius at a time. Where that costs too much, as for a whole series, it is
estimated from `Samples`: the value for the numbers as typed, and then those for copies that are moved at random
within their radii. Exact input has one sample.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from itertools import zip_longest
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from flint import arb, fmpq, fmpq_mpoly

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.rounding import FINEST_DIGITS, Move, disturbed, moved
from bseries_cli.core.numbers.approximation import from_float, log10, magnitude, rational_near, sign
from bseries_cli.core.numbers.base import ONE, ZERO, Compound, Number, Vector, is_zero
from bseries_cli.core.numbers.precision import WORKING_BITS, high_precision
from bseries_cli.core.numbers.rational_functions import common_ring, midpoint
from bseries_cli.core.numbers.symbols import free_names

Value = TypeVar("Value")
Samples: TypeAlias = Sequence[Value]

Key = TypeVar("Key")

# The one safety factor. Few copies may by chance all lie near the typed value, so their spread is multiplied by
# Student's t for this risk of taking noise for signal: by 130 for three copies, and by 6.5 for sixteen.
_RISK = 1e-6
COARSEST_NOISE = 5e-3  # of a quantity's natural size; with more, nothing shows that the quantity is zero
_SCREENING_COPIES, _GROUPS = 3, 64
_CLEARANCE = 0.9  # the noise that sharpened copies give a quantity, as a share of its size


class Settled(NamedTuple):
    """A number without its noise. `digits` is None if it is exact, and else how many can be trusted."""

    value: Number
    digits: int | None = None


def for_each_sample(operation: Callable[..., Value], *inputs: Samples[object]) -> list[Value]:
    """Runs an operation on the input as typed and, if any of it is rounded, on each disturbed copy."""
    copies = range(1, min((len(one) for one in inputs if one[1:]), default=1))
    # With more bits, the round-off of the first value lies far below that of the copies, and counts as noise.
    with high_precision(WORKING_BITS + 64 if copies else WORKING_BITS):
        results = [operation(*(samples[0] for samples in inputs))]
    with high_precision():
        for k in copies:
            results.append(operation(*(one[k if one[1:] else 0] for one in inputs)))
    return results


@cache
def _safety(copies: int) -> float:
    """A typed number is off by less, on average, than a copy is moved: hence the 3/4."""
    return 0.75 * math.sqrt(_RISK ** (-2 / copies) - 1)


def noise_from(deviations: Sequence[float]) -> float:
    return _safety(len(deviations)) * math.hypot(*deviations) if deviations else 0.0


def noise_of(samples: Samples[Number]) -> float:
    return noise_from([magnitude(other - samples[0]) for other in samples[1:]])


def relative_noise(samples: Samples[Number], size: Number) -> float:
    """For a size that may be beyond the range of floats."""
    return noise_of([one / size for one in samples]) if not is_zero(size) else math.inf


def known_digits(value: fmpq, noise: float) -> int:
    """How many significant digits a relative noise moves by less than a unit."""
    if not noise:
        return FINEST_DIGITS
    size = log10(value)
    return min(math.floor(size) + 1 + math.floor(-size - math.log10(noise)), FINEST_DIGITS)


def settle(samples: Samples[Number]) -> Settled:
    """A value is noise if the rounding can move it to 0, however large or small it is."""
    first = samples[0]
    if len(samples) == 1:
        return Settled(first)
    if isinstance(first, arb) and set(map(type, samples)) == {arb} and 1e-200 < (size := abs(float(first))) < 1e200:
        # Most of a long series.
        noise = noise_from([float(other - first) for other in samples[1:]]) / size
        value = midpoint(first) if first.rel_accuracy_bits() > 0 else fmpq(0)
    elif compound := next((one for one in samples if isinstance(one, Compound)), None):
        parts = [settle(part) for part in zip_longest(*map(compound.parts_of, samples), fillvalue=ZERO)]
        return Settled(compound.rebuilt([part.value for part in parts]), fewest_digits(parts) or FINEST_DIGITS)
    elif free_names(samples):
        with high_precision():
            return _settle_coefficients(samples)
    else:
        value, *others = map(rational_near, samples)
        noise = relative_noise([value, *others], value)
    if noise >= 1 or not value:
        return Settled(ZERO, FINEST_DIGITS)
    return Settled(value, max(1, known_digits(value, noise)))


def fewest_digits(numbers: Iterable[Settled]) -> int | None:
    """How far the least certain of the non-zero numbers can be trusted; None if all are exact."""
    return min((one.digits for one in numbers if one.digits and not is_zero(one.value)), default=None)


def vanishes(samples: Samples[Number]) -> bool:
    return is_zero(settle(samples).value)


def sure_sign(samples: Samples[Number]) -> int:
    """The sign of a constant, or 0 if the rounding can change it."""
    return sign(settle(samples).value)


def all_zero(quantities: Iterable[Samples[Number]], coarsest: float = COARSEST_NOISE) -> bool | None:
    """Whether all are zero up to the rounding. None if none is surely not, but the digits are too few to show it."""
    verdict: bool | None = True
    for samples in quantities:
        if not is_zero(samples[0]) and not vanishes(samples):
            return False
        if verdict and noise_of(samples) > coarsest:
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


class Noise(Generic[Key]):
    """Of many quantities, which `measure(method)` computes by key."""

    def __init__(
        self, method: Method, moves: Sequence[Move], measure: Callable[[Method], Callable[[Key], Number]]
    ) -> None:
        # Many moves are made in groups. Their effects then still add up to many standard deviations.
        self._groups = range(min(len(moves), _GROUPS))
        self._copy = cache(lambda seed: measure(disturbed(method, moves, seed)))
        self._group = cache(lambda k: measure(moved(method, ((move, ONE) for move in moves[k::_GROUPS]))))

    def reach(self, key: Key, found: Number) -> float:
        """The most that rounding can move the quantity, to first order."""
        return sum(magnitude(self._group(k)(key) - found) for k in self._groups)

    def explains(self, key: Key, found: Number) -> bool:
        """Whether the quantity is 0 for some table within the last digits. Copies settle most cases sooner."""
        size, deviations = magnitude(found), []
        for seed in range(_SCREENING_COPIES if self._groups else 0):
            deviations.append(magnitude(self._copy(seed)(key) - found))
            if size <= deviations[-1]:
                return True
        if size > noise_from(deviations):
            return False
        return is_within_reach(found, (self._group(k)(key) - found for k in self._groups))


def is_within_reach(found: Number, effects: Iterable[Number]) -> bool:
    """Whether the last digits can take a quantity to 0, from what each move does to it."""
    size, reach, if_cut_off = magnitude(found), 0.0, found
    for effect in effects:
        reach, if_cut_off = reach + magnitude(effect), if_cut_off + effect
        if size <= 1.02 * reach:  # with a little for the terms of second order
            return True
    # Digits that were cut off stand for numbers further from zero, by less than a whole unit.
    return magnitude(if_cut_off) < 0.98 * reach


class Copies(list[Method]):
    """The samples of a rounded method, which know their moves.

    Their safety factor makes a quantity pass for 0 up to five times further out than the last digits reach. That
    only costs a digit of a result, but a verdict that a quantity is 0 needs the sharper test of `is_within_reach`.
    """

    def __init__(self, method: Method, moves: Sequence[Move], count: int) -> None:
        super().__init__([method, *(disturbed(method, moves, seed) for seed in range(count))])
        self.moves = moves

    @cached_property
    def one_by_one(self) -> list[Method]:
        """The method as typed, and then after each move by itself."""
        groups = range(min(len(self.moves), _GROUPS))
        return [self[0], *(moved(self[0], ((move, ONE) for move in self.moves[k::_GROUPS])) for k in groups)]


def may_be_zero(one_by_one: Samples[Number]) -> bool:
    """For the values that a quantity has on `Copies.one_by_one`."""
    typed, *others = one_by_one
    return magnitude(typed) <= DEFAULT_TOLERANCE or is_within_reach(typed, (other - typed for other in others))


def sharpened(methods: Samples[Method], quantities: Callable[[Method], Vector]) -> Samples[Method]:
    """Copies that lie close enough to show it, where the last digits prove that one of the quantities is not 0."""
    if not isinstance(methods, Copies):
        return methods
    typed = quantities(methods[0])
    if all(magnitude(one) <= DEFAULT_TOLERANCE for one in typed):
        return methods
    values = list(zip_longest(typed, *map(quantities, methods[1:]), fillvalue=ZERO))
    if not all(map(vanishes, values)):
        return methods
    by_move = zip_longest(*map(quantities, methods.one_by_one), fillvalue=ZERO)
    shares = [
        magnitude(own[0]) / noise_of(own) for own, one in zip(values, by_move, strict=False) if not may_be_zero(one)
    ]
    if not shares:
        return methods
    factor = from_float(_CLEARANCE * max(shares))
    moves = [{entry: by * factor for entry, by in move.items()} for move in methods.moves]
    return Copies(methods[0], moves, len(methods) - 1)
