"""From values that nearly solve a system to a method file that has passed its check, exactly or to many digits."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from flint import fmpq

from bseries_cli.core.budget import spend
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.examination import Examination
from bseries_cli.core.fitting.least_squares import polished
from bseries_cli.core.making.system import EquationSystem, floats
from bseries_cli.core.making.template import Template, manuscript_of
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import from_float, rational_near
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.recognition import recognized, simple_fraction
from bseries_cli.core.numbers.symbols import symbols_of
from bseries_cli.core.verdicts.verdict import Request

EXACT_DIGITS = 75  # with these, a fraction or a surd can be recognized
_ROUNDS, _RANKS, _REWEIGHTINGS = 5, 3, 40


class Solution(NamedTuple):
    examination: Examination
    digits: int | None  # None if it is exact
    objective: Number | None = None
    dimension: int | None = None  # of the family of solutions that it lies in, where that is known


def examined_as_written(template: Template, values: Vector, digits: int | None = None) -> Examination:
    """Return what `order` says of the text that these values make. Every result is judged here."""
    filled = template.filled(values, digits)
    return Examination(manuscript_of(filled).as_written(), Request(), search=False)


def checked(template: Template, values: Vector, digits: int | None = None) -> Solution | None:
    """Return the filled template if `order` passes its text. Without `digits`, its orders must hold exactly."""
    with suppress(BSeriesError, ZeroDivisionError):
        solution = passing(examined_as_written(template, values, digits))
        if solution and (digits or solution.digits is None):
            return solution._replace(digits=digits)
    return None


def passing(examination: Examination) -> Solution | None:
    """Return a file in which no number was rounded anew, if it passes. It has the digits to which its orders hold."""
    if not examination.ok:
        return None
    inexact = [answer.lowest for answer in examination.answers if answer.asked.claimed and not answer.lowest.exact]
    return Solution(examination, min((order.held_digits for order in inexact), default=None))


class Tangent(NamedTuple):
    inverse: Array  # from residuals to the step that removes them
    free: Array  # its columns are the directions in which solutions go on


def tangents(slopes: Array, values: Array, residuals: Array) -> Iterator[Tangent]:
    """For the likeliest ranks. Near a solution, a singular value that should be 0 is of the size of the residuals."""
    sizes = np.maximum(np.abs(values), 1e-2)
    rows = 1 / np.maximum(np.linalg.norm(slopes * sizes, axis=1), 1)
    missing = np.zeros((max(len(values) - len(rows), 0), len(values)))
    left, singular, right = np.linalg.svd(np.vstack([slopes * sizes * rows[:, None], missing]), full_matrices=False)
    noise = max(np.abs(residuals * rows).max(initial=0), 1e-16) * max(singular[0], 1)
    floored = np.maximum([1.0, *singular, 0], noise)
    gaps = floored[:-1] / floored[1:]
    for rank in np.argsort(-gaps, kind="stable")[:_RANKS]:
        if gaps[rank] > 5:
            inverse = (right[:rank].T * sizes[:, None] / singular[:rank]) @ (left[: len(rows), :rank].T * rows)
            yield Tangent(inverse, right[rank:].T * sizes[:, None])


def _within(tangent: Tangent, residuals: Array, radii: Array) -> Array:
    """The inverse whose step is least beside the radii, by Lawson's reweighting until it stays inside them."""
    step, weights = tangent.inverse @ residuals, np.ones(len(radii))
    best, least = np.zeros_like(tangent.free.T), np.inf
    for _ in range(_REWEIGHTINGS if tangent.free.size else 0):
        spend()
        scales = np.sqrt(weights) / radii * radii.min()
        along = np.linalg.pinv(tangent.free * scales[:, None]) * scales
        shares = np.abs(step - tangent.free @ (along @ step)) / radii
        if shares.max() < least:
            best, least = along, shares.max()
        if least < 0.9:
            break
        weights = np.maximum(weights * shares / (weights * shares).max(), 1e-12)
    inverse: Array = tangent.inverse - tangent.free @ (best @ tangent.inverse)
    return inverse


class Approach(NamedTuple):
    values: Vector
    free: Array | None = None  # the directions in which solutions go on; None if the values are no solution


def corrected(system: EquationSystem, values: Vector, radii: Array, goal: float) -> Approach:
    """The nearest values whose residuals are within the goal, or else those where Newton's method stalls."""
    residuals = system.precisely(values)
    for _ in range(_ROUNDS):
        start, first, slopes = values, residuals, system.linearized(floats(values))[1]
        if not np.isfinite(slopes).all() or not np.isfinite(first).all():
            break
        for tangent in tangents(slopes, floats(start), first):
            moved, after = polished(system.precisely, _within(tangent, first, radii), start, goal / 1000)
            if _largest(after) <= goal:
                return Approach(moved, tangent.free)
            if _largest(after) < _largest(residuals):
                values, residuals = moved, after
        if not _largest(residuals) < _largest(first) / 10:
            break
    return Approach(values)


def _largest(residuals: Array) -> float:
    return float(np.abs(residuals).max(initial=0))


def _handles(method: Method, values: Vector) -> Vector:
    """What a designer chooses freely: the nodes, and any of the numbers."""
    stages = method.layout().stages
    return [*(time for time in (stages.times(0) if stages and not method.is_complex() else [])), *values]


def simplest(system: EquationSystem, values: Vector, typed: Vector, radii: Array, free: Array) -> Vector | None:
    """Exact values, if holding one simple handle for each free direction leaves fractions and surds."""
    handles = EquationSystem(system.template, _handles)
    every = slice(None, None, 1 + handles.is_complex)
    slopes = handles.linearized(floats(values))[1][every]
    near = _handles(system.template.method_at(typed), typed)
    fractions = [
        simple_fraction(rational_near(value), from_float(float(radius) * 1.01 + 1e-60))
        for value, radius in zip(near, np.abs(slopes) @ radii, strict=True)
    ]
    held: dict[int, fmpq] = {}
    basis = np.linalg.qr(free)[0]
    for _, k, fraction in sorted((one.q, k, one) for k, one in enumerate(fractions) if one is not None):
        spend()
        if len(held) < free.shape[1] and np.linalg.matrix_rank(slopes[[*held, k]] @ basis, 1e-5) > len(held):
            held[k] = fraction
    if len(held) < free.shape[1]:
        return None

    def holding(method: Method, own: Vector) -> Vector:
        found = _handles(method, own)
        return [found[k] - fraction for k, fraction in held.items()]

    found = corrected(system.with_rows(holding), values, radii, 10.0**-EXACT_DIGITS)
    if found.free is None:
        return None
    exact: Vector = []
    beside = [value for _, value in system.template.method.entries() if not symbols_of(value)]
    for value in found.values:
        spend()
        if (simple := recognized(value, 10.0 ** (10 - EXACT_DIGITS), [*beside, *exact])) is None:
            return None
        exact.append(simple)
    return exact


def finished(
    system: EquationSystem,
    start: Vector,
    radii: Array,
    digits: int,
    accepts: Callable[[Vector], bool],
    noise: float = 0.0,
) -> Solution | None:
    """`radii` say how far each value may be off. `noise` is what rounded numbers that stay leave of the residuals."""
    values, free = corrected(system, start, radii, noise or 10.0 ** -(digits + 5))
    if free is None:
        return None
    exact = None if noise else simplest(system, values, start, radii, free)
    if exact and accepts(exact) and (solution := checked(system.template, exact)):
        return solution
    error = fmpq(10) ** -(digits + 1)
    short = [simple_fraction(rational_near(value, 4 * digits + 64), error) for value in values]
    values = [value if one is None or one.q > 1000 else one for value, one in zip(values, short, strict=True)]
    return checked(system.template, values, digits) if accepts(values) else None
