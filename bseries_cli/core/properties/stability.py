"""Linear stability and the SSP coefficient, decided by the signs of polynomials."""

import math
from collections.abc import Callable
from itertools import zip_longest
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, Settled, fewest_digits, settle
from bseries_cli.core.methods.base import StabilityFunction
from bseries_cli.core.numbers import matrices, polynomials
from bseries_cli.core.numbers.approximation import magnitude, rational_near, sign
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.real_roots import negative_from

Bound = Settled | None  # None is infinity


class Verdicts(NamedTuple):
    a_stable: bool
    l_stable: bool
    real_interval: Bound
    imaginary_interval: Bound


def stability_function(samples: Samples[StabilityFunction]) -> tuple[list[Settled], list[Settled]]:
    """R's numerator and denominator, in lowest terms and without rounding noise."""
    top, bottom = (_settled([function[k] for function in samples]) for k in (0, 1))
    values = [polynomials.trimmed(one.value for one in part) for part in (top, bottom)]
    common = polynomials.gcd(*values)
    if len(common) == 1:
        return top[: len(values[0])], bottom[: len(values[1])]
    digits = fewest_digits(top + bottom)
    top, bottom = ([Settled(c * common[0], digits) for c in polynomials.divide(v, common)[0]] for v in values)
    return top, bottom


def stability_verdicts(samples: Samples[StabilityFunction]) -> Verdicts:
    top, bottom = stability_function(samples)

    def reach(squared_modulus: Callable[[Polynomial], Polynomial]) -> Bound:
        return _nonnegative_until([polynomials.add(squared_modulus(q), squared_modulus(p), -1) for p, q in samples])

    imaginary = reach(_on_imaginary_axis)
    a_stable = imaginary is None and _roots_lie_left(polynomials.stretched([one.value for one in bottom], -1))
    return Verdicts(a_stable, a_stable and len(top) < len(bottom), reach(_on_negative_axis), imaginary)


def ssp_coefficient(samples: Samples[tuple[Matrix, Vector]]) -> Bound:
    """Kraaijevanger's radius: how far (I + rK)⁻¹ K and (I + rK)⁻¹ 1 stay non-negative, for K = [A; b]."""
    bordered = [[[*row, ZERO] for row in [*A, b]] for A, b in samples]
    flat = zip(*([value for row in K for value in row] for K in bordered), strict=True)
    if any(sign(settle(entry).value) < 0 for entry in flat):
        return Settled(ZERO)
    bounds = [_nonnegative_until(one) for one in zip(*map(_monotonicity_polynomials, bordered), strict=True)]
    return min(filter(None, bounds), key=lambda bound: rational_near(bound.value), default=None)


def _monotonicity_polynomials(K: Matrix) -> list[Polynomial]:
    negated = [[-value for value in row] for row in K]
    determinant = matrices.determinant_polynomial(negated)
    terms = [[[*row, ONE] for row in K]]
    for _ in K:
        terms.append(matrices.product(negated, terms[-1]))
    # The determinant times the Neumann series is the adjugate, whose degree is below the size.
    taylor = [[term[i][j] for term in terms] for i in range(len(K)) for j in range(len(K) + 1)]
    return [determinant, *(polynomials.multiply(determinant, one)[: len(K)] for one in taylor)]


def _on_negative_axis(polynomial: Polynomial) -> Polynomial:
    mirrored = polynomials.stretched(polynomial, -1)
    return polynomials.multiply(mirrored, mirrored)


def _on_imaginary_axis(polynomial: Polynomial) -> Polynomial:
    even = polynomials.multiply(polynomial, polynomials.stretched(polynomial, -1))
    return [value * (-1) ** (power // 2) for power, value in enumerate(even)]


def _roots_lie_left(polynomial: Polynomial) -> bool:
    """Routh's test."""
    upper, lower = polynomial[::-2], polynomial[-2::-2]
    while lower:
        if sign(upper[0]) != sign(lower[0]):
            return False
        ratio = upper[0] / lower[0]
        upper, lower = lower, [a - ratio * b for a, b in zip_longest(upper[1:], lower[1:], fillvalue=ZERO)]
    return True


def _settled(samples: Samples[Polynomial]) -> list[Settled]:
    return [settle(coefficient) for coefficient in zip_longest(*samples, fillvalue=ZERO)]


def _nonnegative_until(samples: Samples[Polynomial]) -> Bound:
    """Where, on x ≥ 0, the polynomial first turns negative by more than its rounding explains."""
    settled = _settled(samples)
    if all(sign(one.value) >= 0 for one in settled):
        return None
    starts = negative_from(polynomials.trimmed(one.value for one in settled))
    if len(samples) == 1 or not starts:
        return Settled(starts[0]) if starts else None
    raised = [one.value * (1 + sign(one.value) * fmpq(3, 10 ** (one.digits or 2))) for one in settled]
    surely = negative_from(polynomials.trimmed(raised))
    if not surely:
        return None
    limit = rational_near(surely[0])
    start: Number = max((x for x in map(rational_near, starts) if x <= limit), default=limit)
    spread = magnitude(limit - start) / (magnitude(start) or 1.0)
    return Settled(start, max(2, int(-math.log10(spread or 1e-30))))
