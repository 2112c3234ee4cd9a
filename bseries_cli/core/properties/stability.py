"""Linear stability. For R = P/Q it is decided by the signs of |Q|² − |P|² on the axes."""

import math
from functools import partial
from itertools import chain, islice, zip_longest
from random import Random
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from bseries_cli.core.accuracy.noise import (
    COARSEST_NOISE,
    Samples,
    Settled,
    both,
    noise_of,
    settle,
    sharpened,
    vanishes,
)
from bseries_cli.core.methods.base import Amplification, Method, tableau_of
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import magnitude, sign
from bseries_cli.core.numbers.base import ZERO, Number, as_rationals, is_zero
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.symbols import Symbol, free_names
from bseries_cli.core.properties.facts import UNBOUNDED, Bound, Facts
from bseries_cli.core.properties.monotonicity import ssp_coefficient
from bseries_cli.core.properties.positivity import Positivity
from bseries_cli.core.properties.rays import IMAGINARY, NEGATIVE, Region
from bseries_cli.core.properties.zero_stability import is_zero_stable

StabilityFunction: TypeAlias = tuple[Polynomial, Polynomial]
_KEYS = ("a_stable", "l_stable", "stability_angle", "real_stability_interval", "imaginary_stability_interval")


class Stability(NamedTuple):
    function: tuple[list[Settled], list[Settled]] | None  # in lowest terms
    facts: Facts  # where R depends on parameters, only R(∞)
    unstable_at: tuple[Number, Number] | None = None  # the real and imaginary part of a z with |R(z)| > 1
    why_unstable: str = ""  # what was found, where there is no such z to show
    polynomial: list[list[Settled]] | None = None  # π(w, z) by powers of w, for a method that carries several values

    @property
    def is_implicit(self) -> bool:
        last = self.polynomial[-1] if self.polynomial else self.function[1] if self.function else []
        return len(polynomials.trimmed(one.value for one in last)) > 1


def stability_of(methods: Samples[Method], order: int) -> list[Stability]:
    """For each part of a method whose order is confirmed this far. Intervals, angles and the like need real numbers."""
    if methods[0].is_complex():
        return []
    tableaux = [stages for method in methods if (stages := tableau_of(method))]
    parts = []
    for k, samples in enumerate(zip(*(method.amplification() for method in methods), strict=True)):
        if len(samples[0]) == 2:
            part = _of_function(list(map(_as_function, samples)), order)
            if part.facts.get("a_stable") and _may_have_modulus_one(part.facts["r_infinity"]):
                closer = sharpened(methods, partial(_growth_at_infinity, k))
                if closer is not methods:
                    part = _of_function([_as_function(one.amplification()[k]) for one in closer], order)
        else:
            part = _of_several_roots(samples, is_zero_stable(methods))
        if methods[0].propagation():
            part = part._replace(polynomial=_settled_lines(samples))
        if tableaux and not methods[0].main_row().parameters():
            part.facts["ssp_coefficient"] = ssp_coefficient([(one.A[k], one.b[k]) for one in tableaux])
        parts.append(part)
    return parts


def _as_function(amplification: Amplification) -> StabilityFunction:
    top, bottom = amplification
    return polynomials.add([], top, -1), polynomials.trimmed(bottom)


def _may_have_modulus_one(value: object) -> bool:
    return isinstance(value, Settled) and abs(magnitude(value.value) - 1) < COARSEST_NOISE


def _growth_at_infinity(part: int, method: Method) -> list[Number]:
    """Return |R(∞)|² − 1, where R's numerator has at least the degree of its denominator."""
    top, bottom = _as_function(method.amplification()[part])
    return [(top[len(bottom) - 1] / bottom[-1]) ** 2 - 1] if len(top) >= len(bottom) else []


def _settled_lines(samples: Samples[Amplification]) -> list[list[Settled]]:
    return [list(map(settle, zip_longest(*lines, fillvalue=ZERO))) for lines in zip(*samples, strict=True)]


def _of_several_roots(samples: Samples[Amplification], is_zero_stable: bool | None) -> Stability:
    settled = _settled_lines(samples)
    if free_names(chain(*samples[0])):
        return Stability(None, {})
    if is_zero_stable is False:
        facts: Facts = dict(zip(_KEYS, [False, False, *[Settled(ZERO)] * 3], strict=True))
        return Stability(None, facts, why_unstable="it is not zero-stable")
    # Rounding leaves noise where the highest powers of z cancel, and that would decide what happens far out.
    lengths = [len(polynomials.trimmed(one.value for one in line)) for line in settled]
    region = Region([[line[:length] for line, length in zip(one, lengths, strict=True)] for one in samples])
    if is_zero_stable is None or region.noise > COARSEST_NOISE:
        return Stability(None, dict.fromkeys(_KEYS))
    real, imaginary = region.interval(NEGATIVE), region.interval(IMAGINARY)
    angle, point = region.angle(real, imaginary)
    a_stable = (
        False if point or isinstance(imaginary, Settled) else None if angle is None else angle == Settled(fmpq(90))
    )
    damps = max(lengths[:-1]) < lengths[-1]
    return Stability(
        None, dict(zip(_KEYS, [a_stable, both(a_stable, damps), angle, real, imaginary], strict=True)), point
    )


def _of_function(samples: Samples[StabilityFunction], order: int) -> Stability:
    samples = _in_lowest_terms(samples)
    top, bottom = (_settled([function[k] for function in samples]) for k in (0, 1))
    values = [one.value for one in top], [one.value for one in bottom]
    has_parameters = bool(free_names([*values[0], *values[1]]))
    if not has_parameters and free_names([*samples[0][0], *samples[0][1]]):  # they remain in the noise only
        samples = [values]
    samples = _without_noise_at_infinity(samples, len(top), len(bottom))
    at_infinity = _r_infinity(samples, len(top), len(bottom))
    if has_parameters:
        return Stability((top, bottom), {"r_infinity": at_infinity})
    numerator, denominator = samples[0]

    mirrored = [[polynomials.stretched(side, -1) for side in function] for function in samples]
    on_real = Positivity(
        [[polynomials.add(q, p, -1), polynomials.add(q, p)] for p, q in mirrored],
        polynomials.multiply(mirrored[0][1], mirrored[0][1]),
    )
    margins = [polynomials.add(_squared_modulus(q), _squared_modulus(p), -1) for p, q in samples]
    on_imaginary = Positivity(
        [[margin] for margin in _vanishing_through(margins, order)], _squared_modulus(denominator)
    )
    real, imaginary = on_real.bound(), on_imaginary.bound(order)
    unstable_at = None
    for point in (-(on_real.witness or ZERO), ZERO), (ZERO, on_imaginary.witness or ZERO):
        unstable_at = unstable_at or (point if point != (ZERO, ZERO) else None)
    a_stable: bool | None = False
    poles_lie_right: bool | None = True
    if not (unstable_at or isinstance(real, Settled) or isinstance(imaginary, Settled) or len(top) > len(bottom)):
        found = {_roots_lie_left(q) for _, q in mirrored}
        poles_lie_right = found.pop() if len(found) == 1 else None
        a_stable = both(poles_lie_right, True if imaginary == UNBOUNDED else None)
    damps = False if len(top) >= len(bottom) else True if len(numerator) < len(denominator) else None
    angle: Bound = Settled(fmpq(90)) if a_stable else Settled(ZERO) if isinstance(real, Settled) else None
    if a_stable is False and real == UNBOUNDED:
        angle = Region([[polynomials.add([], p, -1), q] for p, q in samples]).angle(real, None)[0]
    facts: Facts = dict(zip(_KEYS, [a_stable, both(a_stable, damps), angle, real, imaginary], strict=True))
    why_unstable = "R has a pole in the left half-plane" if poles_lie_right is False else ""
    return Stability((top, bottom), facts | {"r_infinity": at_infinity}, unstable_at, why_unstable)


def _vanishing_through(samples: Samples[Polynomial], order: int) -> Samples[Polynomial]:
    """Remove from |Q(iy)|² − |P(iy)|² the low terms that rounding has left, but that do not pass for noise.

    For a method of this order they are 0. The radii of long fractions are only estimated, and may not cover them.
    """
    if len(samples) == 1:
        return samples
    low_terms = islice(zip_longest(*samples, fillvalue=ZERO), order + 1)
    spurious = {power for power, coefficient in enumerate(low_terms) if not vanishes(coefficient)}
    return [polynomials.trimmed(ZERO if k in spurious else value for k, value in enumerate(one)) for one in samples]


def _r_infinity(samples: Samples[StabilityFunction], top_length: int, bottom_length: int) -> Bound:
    """Return R(∞), for general values of any parameters. The lengths leave out coefficients that are only noise."""
    if top_length > bottom_length:
        return UNBOUNDED
    if top_length == bottom_length:
        return settle([p[top_length - 1] / q[top_length - 1] for p, q in samples])
    numerator, denominator = samples[0]
    return Settled(ZERO) if len(numerator) < len(denominator) else None


def _in_lowest_terms(samples: Samples[StabilityFunction]) -> Samples[StabilityFunction]:
    """A factor may cancel for the typed numbers alone. Only the copies can then be compared term by term."""
    typed, *copies = map(_lowest_terms, samples)
    cancels_alone = len(typed[1]) < len(samples[0][1]) and any(len(bottom) > len(typed[1]) for _, bottom in copies)
    return copies if cancels_alone else [typed, *copies]


def _lowest_terms(function: StabilityFunction) -> StabilityFunction:
    if len(function[1]) == 1 or _is_coprime_at_a_point(function):
        return function
    common = polynomials.gcd(*function)
    if len(common) == 1:
        return function
    top, bottom = ([value * common[0] for value in polynomials.divide(side, common)[0]] for side in function)
    return top, bottom


def _is_coprime_at_a_point(function: StabilityFunction) -> bool:
    """Euclid's algorithm is slow with parameters. A common factor would remain at any values that keep the degrees."""
    names = free_names(chain(*function))
    if not names:
        return False
    random = Random(0)
    point = {Symbol(name): fmpq(random.randint(1, 1000), 1009) for name in names}
    try:
        top, bottom = ([substitute(value, point) for value in side] for side in function)
    except ZeroDivisionError:
        return False
    return not is_zero(top[-1]) and not is_zero(bottom[-1]) and len(polynomials.gcd(top, bottom)) == 1


def _settled(samples: Samples[Polynomial]) -> list[Settled]:
    coefficients = [settle(coefficient) for coefficient in zip_longest(*samples, fillvalue=ZERO)]
    return coefficients[: len(polynomials.trimmed(one.value for one in coefficients))]


def _without_noise_at_infinity(samples: Samples[StabilityFunction], *lengths: int) -> Samples[StabilityFunction]:
    """An implicit method's degrees drop by cancellation, which rounding spoils. An explicit one's R stays whole."""
    degree = lengths[1] - 1
    if not degree or len(samples) == 1:
        return samples
    leading = magnitude(samples[0][1][degree])
    radius = leading ** (-1 / degree) if leading else math.inf  # of the poles
    for side, length in enumerate(lengths):
        coefficients = list(zip_longest(*(function[side] for function in samples), fillvalue=ZERO))
        for power in range(max(length, degree), len(coefficients)):
            if not noise_of(coefficients[power]) * radius ** (power - degree) <= COARSEST_NOISE * leading:
                return samples
    return [(top[: lengths[0]], bottom[: lengths[1]]) for top, bottom in samples]


def _squared_modulus(polynomial: Polynomial) -> Polynomial:
    """|p(iy)|², as a polynomial in y."""
    even = polynomials.multiply(polynomial, polynomials.stretched(polynomial, -1))
    return [value * (-1) ** (power // 2) for power, value in enumerate(even)]


def _roots_lie_left(polynomial: Polynomial) -> bool:
    """Routh's test, on each factor where FLINT finds them."""
    rationals = as_rationals(polynomial)
    factors: list[Polynomial] = [polynomial]
    if rationals:
        factors = [list(factor.coeffs()) for factor, _ in fmpq_poly(rationals).factor()[1]]
    for factor in factors:
        upper, lower = factor[::-2], factor[-2::-2]
        while lower:
            if sign(upper[0]) != sign(lower[0]):
                return False
            ratio = upper[0] / lower[0]
            upper, lower = lower, [a - ratio * b for a, b in zip_longest(upper[1:], lower[1:], fillvalue=ZERO)]
    return True
