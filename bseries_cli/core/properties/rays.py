"""How far a ray from z = 0 stays stable, where π(w, z) = 0 has several roots w.

The roots may reach the circle of radius 1 + slack. All start inside it, so the ray is stable up to the first zero of
one resultant, which is isolated exactly. The slack is the noise of the roots, or far below any true growth for exact
input. So roots that stay on the unit circle need no case of their own.
"""

import math
from functools import reduce
from itertools import chain, zip_longest
from operator import mul
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from bseries_cli.core.accuracy.noise import Samples, Settled, known_digits, noise_of
from bseries_cli.core.methods.base import Amplification
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import from_float, log10, magnitude, nearest_integer, rational_near
from bseries_cli.core.numbers.base import ZERO, Number, is_zero
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.rational_functions import midpoint
from bseries_cli.core.numbers.real_roots import RealRoot, complex_roots, least_positive_root
from bseries_cli.core.properties.facts import UNBOUNDED, Bound
from bseries_cli.core.properties.positivity import FEWEST_DIGITS

_RING = fmpq_mpoly_ctx.get(("i", "s", "r"), "lex")
_ANGLE_BITS = 26
_DIGITS = 6
_CHANGES_WITH_SLACK = 1.05  # a bound that grows by more with a fourfold slack would be 0 without it

Direction: TypeAlias = tuple[fmpq, fmpq]
NEGATIVE: Direction = (fmpq(-1), fmpq(0))
IMAGINARY: Direction = (fmpq(0), fmpq(1))


class Region:
    """The stability region of a method that is zero-stable."""

    def __init__(self, samples: Samples[Amplification]) -> None:
        lowest = next(k for k, line in enumerate(samples[0]) if not all(map(is_zero, line)))
        samples = [one[lowest:] for one in samples]
        height = max((one.height_bits() for one in chain(*samples[0]) if isinstance(one, fmpq)), default=0)
        self.noise = _noise_of_roots(samples) if len(samples) > 1 else 0.0
        self._bits = 140 + min(height, 200) if len(samples) == 1 else min(-int(math.log2(self.noise + 1e-60)), 200)
        self._slack = from_float(self.noise + 1e-60) if len(samples) > 1 else fmpq(2) ** -self._bits
        bits = 64 + self._bits * (3 if len(samples) == 1 else 1)
        self._typed = [[_shortened(value, bits) for value in line] for line in samples[0]]

    def _on_circle(self, slack: fmpq) -> list[fmpq_mpoly]:
        """π by powers of z, where w runs round the circle as s runs along the real line.

        At s = ∞ it has the angle of 3 + 4i, where no root will happen to cross.
        """
        i, s, _ = _RING.gens()
        top, bottom = (1 + i * s) * (3 + 4 * i) * (1 + _shortened(slack, 4)), (1 - i * s) * 5
        degree = len(self._typed) - 1
        terms = [top**k * bottom ** (degree - k) % (i * i + 1) for k in range(degree + 1)]
        columns = zip_longest(*self._typed, fillvalue=0)
        return [sum(map(mul, terms, column), 0 * i) for column in columns]

    def _exit(self, by_z: list[fmpq_mpoly], direction: Direction) -> RealRoot | None:
        i, _, r = _RING.gens()
        z = r * (direction[0] + i * direction[1])
        imaginary, real = divmod(reduce(lambda value, term: (value * z + term) % (i * i + 1), by_z[::-1]), i)
        resultant = fmpq_poly()
        for powers, value in real.resultant(imaginary, "s").terms():
            resultant[int(powers[2])] = value
        return least_positive_root(resultant)

    def interval(self, direction: Direction) -> Bound:
        exits = (self._exit(self._on_circle(self._slack * k), direction) for k in (1, 4))
        if (first := next(exits)) is None:
            return UNBOUNDED
        second = next(exits)
        return self._settled(first.near(60), second.near(60) if second else None)

    def _settled(self, first: fmpq, second: fmpq | None) -> Bound:
        """From the bounds with the slack and with four times as much."""
        if second is None or second > first * from_float(_CHANGES_WITH_SLACK):
            return Settled(ZERO) if second is not None and second < fmpq(1, 8) else None
        digits = min(known_digits(first, magnitude(second / first - 1)), _DIGITS)
        return Settled(first, digits) if digits >= FEWEST_DIGITS else None

    def angle(self, real: Bound, imaginary: Bound) -> tuple[Bound, Direction | None]:
        """The α of A(α)-stability in degrees, and an unstable point on the left if there is one.

        Between two stable rays with no pole between them all is stable, by the maximum principle. So it bisects.
        """
        if real != UNBOUNDED:
            return (
                (Settled(ZERO), (-rational_near(real.value) * fmpq(101, 100), fmpq(0)))
                if isinstance(real, Settled)
                else (None, None)
            )
        poles = [complex(one) for one in complex_roots(fmpq_poly(self._typed[-1]))]
        widest = min(
            [math.pi / 2, *(math.atan2(abs(pole.imag), -pole.real) for pole in poles if abs(pole) * self.noise < 1e-3)]
        )
        if imaginary == UNBOUNDED and widest == math.pi / 2:
            return Settled(fmpq(90)), None
        angles, point = [], None
        for slack in [self._slack, self._slack * 4][: 2 if self.noise > 1e-12 else 1]:
            by_z, low, high = self._on_circle(slack), 0.0, widest
            for _ in range(_ANGLE_BITS):
                middle = (low + high) / 2
                direction = _shortened(from_float(-math.cos(middle)), 34), _shortened(from_float(math.sin(middle)), 34)
                found = self._exit(by_z, direction)
                low, high = (low, middle) if found else (middle, high)
                point = point or (found and (direction[0] * found.near(30), direction[1] * found.near(30)))
            angles.append(from_float(math.degrees(low)))
        return self._settled_angle(angles[0], angles[-1]) if angles[-1] else Settled(ZERO), point or None

    def _settled_angle(self, first: fmpq, second: fmpq) -> Bound:
        """For a method that is not A-stable. From the angles with the slack and with four times as much."""
        if second > first * from_float(_CHANGES_WITH_SLACK):
            return self._settled(first, second)
        # The slack widens the angle by about a third of the difference, and the rounding moves it by no more.
        angle = first - (second - first) / 3
        digits = min(known_digits(angle, magnitude((second - first) / angle) / 2), _DIGITS)
        unit = fmpq(10) ** (math.floor(log10(angle)) + 1 - digits)
        passes_for_a_stable = self.noise > 0 and angle + unit >= 90
        return None if digits < FEWEST_DIGITS or passes_for_a_stable else Settled(angle, digits)


def _shortened(value: Number, bits: int) -> fmpq:
    if isinstance(value, fmpq) and value.height_bits() <= bits:
        return value
    with high_precision(bits + 64):
        near = rational_near(value, bits + 64)
    unit = fmpq(2) ** int(near.p.bit_length() - near.q.bit_length() - bits)
    return nearest_integer(near / unit) * unit


def _noise_of_roots(samples: Samples[Amplification]) -> float:
    """Of the largest root, at points where it may lie on the circle."""
    noise = 0.0
    with high_precision():
        for z in map(fmpq, (0, -1, -(10**6))):
            at_z = (fmpq_poly([rational_near(polynomials.evaluate(line, z)) for line in one]) for one in samples)
            radii = [max((midpoint(abs(root)) for root in complex_roots(one)), default=fmpq(0)) for one in at_z]
            if not z or abs(magnitude(radii[0]) - 1) < 0.01:
                noise = max(noise, noise_of(radii), 2 * magnitude(radii[0] - 1) if not z else 0.0)
    coefficients = [one for lines in zip(*samples, strict=True) for one in zip_longest(*lines, fillvalue=ZERO)]
    return max(noise, max(map(noise_of, coefficients)) / max(magnitude(one[0]) for one in coefficients))
