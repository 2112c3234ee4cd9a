"""How far along x ≥ 0 a polynomial stays non-negative, for exact and for rounded coefficients.

A rounded polynomial is judged point by point, since its values can be well determined where its coefficients cancel.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial, reduce
from itertools import zip_longest
from math import prod
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from bseries_cli.core.accuracy.noise import (
    COARSEST_NOISE,
    Samples,
    Settled,
    noise_of,
    relative_noise,
    sure_sign,
    vanishes,
)
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import log10, magnitude, rational_near, sign
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, as_rationals
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.real_roots import RealRoot, candidate_roots, points_after
from bseries_cli.core.properties.facts import UNBOUNDED, Bound

Factors: TypeAlias = list[Polynomial]

FEWEST_DIGITS = 2  # of a bound; a single one, give or take a unit, would let 3 pass for 2
_SHOWN_BITS = 70
_SPOT_CHECKS = 16


class Positivity:
    """Of the product of some factors. `natural_size` is a polynomial of the size that the values have."""

    def __init__(self, samples: Samples[Factors], natural_size: Polynomial) -> None:
        self._samples, self._natural_size = samples, natural_size
        self._is_exact = len(samples) == 1
        if not self._is_exact:
            self._samples = [[list(map(rational_near, factor)) for factor in factors] for factors in samples]
        self.witness: fmpq | None = None  # a point where the product surely is negative

    @cached_property
    def _evaluators(self) -> list[list[Callable[[fmpq], Number]]]:
        def evaluator(factor: Polynomial) -> Callable[[fmpq], Number]:
            rationals = as_rationals(factor)
            return fmpq_poly(rationals) if rationals else partial(polynomials.evaluate, factor)

        return [list(map(evaluator, factors)) for factors in self._samples]

    def _at(self, point: fmpq, samples: slice = slice(None)) -> Vector:
        return [prod((factor(point) for factor in factors), start=ONE) for factors in self._evaluators[samples]]

    def _is_blurred(self, point: fmpq) -> bool:
        """Whether the rounding hides the sign here, and much more than that."""
        values = self._at(point)
        size = rational_near(polynomials.evaluate(self._natural_size, point))
        return vanishes(values) and relative_noise(values, size) > COARSEST_NOISE

    def _coefficients(self) -> Iterator[Vector]:
        """The samples of each coefficient, constant first."""
        products = (reduce(polynomials.multiply, factors) for factors in self._samples)
        return map(list, zip_longest(*products, fillvalue=ZERO))

    def bound(self, zero_through: int | None = None) -> Bound:
        """Low coefficients that are all noise are 0 through this power. Beyond it, they could hide the sign at 0."""
        hidden = 0.0
        for power, coefficient in enumerate(self._coefficients()):
            if first_sign := sure_sign(coefficient):
                if hidden > COARSEST_NOISE * magnitude(coefficient[0]):
                    return None
                if first_sign > 0:
                    break
                points = [fmpq(1, 2) ** k for k in range(-2, 200)]
                self.witness = next((x for x in points if sure_sign(self._at(x)) < 0), None)
                return Settled(ZERO)
            if zero_through is not None and power > zero_through:
                hidden = max(hidden, noise_of(coefficient))
        if not all(self._samples[0]):
            return UNBOUNDED
        roots, start, was_negative = candidate_roots(self._samples[0], (1,)), None, False
        for found, following, point in zip(roots, [*roots[1:], None], points_after(roots), strict=True):
            is_negative = sign(self._at(point, slice(1))[0]) < 0
            start, was_negative = start if was_negative and start else found, is_negative
            if is_negative and self._is_exact:
                self.witness = point
                return Settled(found.value())
            if is_negative:
                points = _inner_points(found, following)
                self.witness = next((x for x in points if sure_sign(self._at(x)) < 0), None)
                if self.witness is not None:
                    return self._rounded_bound(start.near(_SHOWN_BITS))
                if any(map(self._is_blurred, points)):
                    return None
        spots = (fmpq(2) ** k for k in range(-4, 3 * _SPOT_CHECKS, 3))
        return None if not self._is_exact and any(map(self._is_blurred, spots)) else UNBOUNDED

    def _rounded_bound(self, place: fmpq) -> Settled | None:
        """The root with as many digits as the signs on both sides of it confirm."""
        if not place or any(self._is_blurred(place * k / _SPOT_CHECKS) for k in range(1, _SPOT_CHECKS)):
            return None
        unit, digits = fmpq(10) ** (math.floor(log10(place)) + 1), 0
        for tried in range(1, 19):
            # The sign is sure at several times the noise, so a whole unit away leaves half a unit of error.
            below, above = (sure_sign(self._at(place + side * unit / 10**tried * fmpq(9, 10))) for side in (-1, 1))
            if below > 0 > above:
                digits = tried
            elif digits > 2:
                break
        return Settled(place, digits) if digits >= FEWEST_DIGITS else None


def _inner_points(start: RealRoot, end: RealRoot | None) -> list[fmpq]:
    if end is None:
        return [(start.high or fmpq(1)) * (1 + fmpq(4) ** k) for k in range(-3, 12)]
    while (start.high - start.low + end.high - end.low) * 8 > end.low - start.high:
        start.halve()
        end.halve()
    return [start.high + (end.low - start.high) * fmpq(k, 16) for k in (8, 4, 12, 1, 15)]
