"""Stability of methods that carry several values: zero-stability exactly, and the region by its boundary locus."""

import math
from collections.abc import Sequence
from functools import reduce
from math import prod

from bseries_cli.core.accuracy.noise import (
    COARSEST_NOISE,
    Samples,
    Settled,
    all_zero,
    both,
    known_digits,
    noise_of,
    settle,
    sure_sign,
    value_and_noise,
)
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import ball, from_float
from bseries_cli.core.numbers.base import ONE, is_zero
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.properties.facts import UNBOUNDED, Bound, Facts
from bseries_cli.core.properties.stability import Stability

_LOCUS_POINTS = 1000
_DIGITS = 6
_SLACK = 1e-9


def is_zero_stable(methods: Samples[Method]) -> bool | None:
    """The root condition, by Miller's form of the Schur-Cohn recursion. None if parameters or few digits hide it."""
    samples = [method.propagation() or [ONE] for method in methods]
    if free_names(samples[0]):
        return None
    # Rounding splits a repeated root, so that the copies have a longer minimal polynomial.
    longest = [one for one in samples if len(one) == max(map(len, samples))]
    samples, on_circle = longest if len(samples) == 1 or len(longest) > 2 else samples[:1], False
    while len(samples[0]) > 1:
        samples = [[value / one[-1] for value in one] for one in samples]
        reduced = [[a - one[0] * b for a, b in zip(one, one[::-1], strict=True)][1:] for one in samples]
        if (margin := sure_sign([one[-1] for one in reduced])) > 0:
            samples = reduced
            continue
        is_mirrored = margin == 0 and all_zero(zip(*reduced, strict=True))
        if on_circle or not is_mirrored:
            return None if is_mirrored is None else False
        samples, on_circle = list(map(polynomials.derivative, samples)), True
    return True


def region(samples: Samples[list[Polynomial]], zero_stable: bool | None) -> Stability:
    """`samples` are those of π(w, z), by powers of w."""
    settled = [[settle(one) for one in zip(*rows, strict=True)] for rows in zip(*samples, strict=True)]
    if free_names(one.value for row in settled for one in row):
        return Stability(None, {}, polynomial=settled)
    degree = max(len(polynomials.trimmed(one.value for one in row)) for row in settled)
    floats = [[[float(ball(value)) for value in row[:degree]] for row in sample] for sample in samples]
    noise = max(noise_of(one) for rows in zip(*samples, strict=True) for one in zip(*rows, strict=True))
    slack = max(_SLACK, 10 * noise / max(abs(value) for row in floats[0] for value in row))
    if slack > COARSEST_NOISE or zero_stable is None:
        facts: Facts = dict.fromkeys(("a_stable", "l_stable", "stability_angle", "real_stability_interval"))
        return Stability(None, facts, polynomial=settled)
    ends = [_real_interval(one, slack) if zero_stable else 0.0 for one in floats]
    lowest = [
        _lowest_point(one, slack) if end == math.inf else complex(-1.01 * end)
        for one, end in zip(floats, ends, strict=True)
    ]
    angles = [math.degrees(math.atan2(abs(z.imag), -z.real)) if z else 0.0 for z in lowest]
    a_stable = angles[0] == 90 if len({angle == 90 for angle in angles}) == 1 else None
    damps = degree > 1 and all(is_zero(row[degree - 1].value) for row in settled[:-1])
    facts = {"a_stable": a_stable, "l_stable": both(a_stable, damps), "stability_angle": _bound(angles)}
    facts["real_stability_interval"] = _bound(ends)
    point = None if a_stable or not lowest[0] else (from_float(lowest[0].real), from_float(abs(lowest[0].imag)))
    return Stability(None, facts, point, polynomial=settled)


def _bound(values: list[float]) -> Bound:
    if math.inf in values:
        return UNBOUNDED if min(values) == math.inf else None
    if set(values) in ({0.0}, {90.0}):
        return Settled(from_float(values[0]))
    value, noise = value_and_noise(list(map(from_float, values)))
    digits = min(known_digits(value, 2 * noise), _DIGITS)
    return Settled(value, digits) if digits > 0 else None


def _at(polynomial: Sequence[complex], point: complex) -> complex:
    return reduce(lambda value, term: value * point + term, reversed(polynomial), 0j)


def _roots(polynomial: list[complex]) -> list[complex]:
    """By Weierstrass' iteration, since NumPy is slow to load. A root at infinity is a huge one."""
    largest = max(map(abs, polynomial)) or 1.0
    monic = [value / (polynomial[-1] or 1e-30 * largest) for value in polynomial]
    radius = max((abs(value) ** (1 / (len(monic) - 1 - k)) for k, value in enumerate(monic[:-1])), default=0.0)
    roots = [radius * (0.4 + 0.9j) ** k for k in range(len(monic) - 1)]
    for _ in range(200 if radius else 0):
        moved = 0.0
        for k, root in enumerate(roots):
            roots[k] -= (
                step := _at(monic, root) / (prod(root - other for j, other in enumerate(roots) if j != k) or 1)
            )
            moved = max(moved, abs(step) / (abs(root) + 1e-3))
        if moved < 1e-13:
            break
    return roots


def _real_interval(polynomial: list[list[float]], slack: float) -> float:
    def is_stable(x: float) -> bool:
        return all(abs(root) <= 1 + slack for root in _roots([_at(row, -x) for row in polynomial]))

    grid = [max(1e-5, 30 * slack) * 1.05**k for k in range(520)]
    first = next((k for k, x in enumerate(grid) if not is_stable(x)), None)
    if not first:
        return math.inf if first is None else 0.0
    low, high = grid[first - 1], grid[first]
    for _ in range(40):
        low, high = ((low + high) / 2, high) if is_stable((low + high) / 2) else (low, (low + high) / 2)
    return low


def _lowest_point(polynomial: list[list[float]], slack: float) -> complex:
    """The point of the boundary locus that is nearest in angle to the negative axis; i if none lies left."""

    def lowest(angle: float) -> tuple[float, complex]:
        w = complex(math.cos(angle), math.sin(angle))
        points = _roots([_at(column, w) for column in zip(*polynomial, strict=True)])
        left = [z for z in points if abs(z) < 1 / slack and z.real < -slack * (1 + abs(z)) ** 2]
        return min(((z.real / abs(z), z) for z in left), key=lambda pair: pair[0], default=(0.0, 1j))

    centre, width, points = math.pi / 2, math.pi / 2, _LOCUS_POINTS
    for _ in range(7):
        centre = min((centre + width * (2 * k / points - 1) for k in range(points + 1)), key=lambda one: lowest(one)[0])
        width, points = 2 * width / points, 12
    return lowest(centre)[1]
