"""The SSP coefficient: how far (I + rK)⁻¹ K and (I + rK)⁻¹ 1 stay non-negative, for K = [A; b].

Those r form an interval (Kraaijevanger 1991). So an entry that is negative at some r bounds it from above, by a root
of one polynomial, and the search goes on just below that root until no entry is negative.
"""

import math
from functools import cache
from itertools import chain, count

from flint import arb, arb_mat, ctx, fmpq

from bseries_cli.core.accuracy.noise import COARSEST_NOISE, Samples, Settled, noise_of, sure_sign, vanishes
from bseries_cli.core.numbers import matrices, polynomials
from bseries_cli.core.numbers.approximation import ball, log10, rational_near, sign
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Vector, is_zero
from bseries_cli.core.numbers.precision import WORKING_BITS, high_precision
from bseries_cli.core.numbers.rational_functions import midpoint
from bseries_cli.core.properties.facts import UNBOUNDED, Bound
from bseries_cli.core.properties.positivity import Positivity

_UNBOUNDED_FROM = 10**30  # over the smallest entry
_EXACT_MARGIN = 30  # digits
_WITNESSES = 40


def ssp_coefficient(samples: Samples[tuple[Matrix, Vector]]) -> Bound:
    bordered = [[[*row, ZERO] for row in [*A, b]] for A, b in samples]
    entries = [column for column in zip(*(chain(*K) for K in bordered), strict=True) if not is_zero(column[0])]
    if any(sign(column[0]) < 0 and sure_sign(column) for column in entries):
        return Settled(ZERO)
    radius = _UNBOUNDED_FROM / min((abs(rational_near(column[0])) for column in entries), default=fmpq(1))
    bound: Bound = UNBOUNDED
    with high_precision(WORKING_BITS + 4 * len(bordered[0])):
        for attempt in count():
            if radius <= 0:
                break
            lower = _lower_bound(bordered, radius, last_first=attempt % 2 == 1)
            if not isinstance(lower, Settled):
                return bound if lower else None
            bound, value = lower, rational_near(lower.value)
            # Half a unit in the last sure digit.
            radius = value and value - fmpq(10) ** (math.floor(log10(value)) + 1 - (lower.digits or _EXACT_MARGIN)) / 2
    return bound


def _lower_bound(samples: Samples[Matrix], radius: fmpq, last_first: bool) -> Bound:
    """A bound near or below the radius; UNBOUNDED if no entry is negative there.

    Early rows have the simplest polynomials, but the last often bounds the most.
    """
    solved = cache(lambda k: _solution(samples[k], radius))
    size, doubts = len(samples[0]), 0
    negative = [position for position, typed in enumerate(solved(0)) if typed < 0]
    for position in negative[-1:] * last_first + negative:
        values = [midpoint(solved(k)[position]) for k in range(len(samples))]
        if not vanishes(values):
            bound = _entry_bound(samples, *divmod(position, size + 1))
            if isinstance(bound, Settled) and rational_near(bound.value) <= radius:
                return bound
        doubts += not vanishes(values) or noise_of(values) > COARSEST_NOISE
        if doubts > _WITNESSES:
            break
    return None if doubts else UNBOUNDED


def _solution(K: Matrix, radius: fmpq) -> list[arb]:
    """(I + rK)⁻¹ [K, 1], row by row. Where that is singular, a radius next to it serves."""
    # Back to front, a lower triangular K needs no pivoting, which would cancel.
    right = arb_mat([[*map(ball, row), 1] for row in K[::-1]])
    square = arb_mat([list(map(ball, row[::-1])) for row in K[::-1]])
    try:
        rows = (square * radius + square**0).solve(right, algorithm="lu").tolist()
    except ZeroDivisionError:
        with high_precision(2 * ctx.prec):
            return _solution(K, radius * fmpq(1000, 1001))
    return [value for row in rows[::-1] for value in row]


def _entry_bound(samples: Samples[Matrix], row: int, column: int) -> Bound:
    quotients = []
    for K in samples:
        size = row + 1 if matrices.is_lower(K) else len(K)
        negated = [[-value for value in line[:size]] for line in K[:size]]
        start = [line[column] if column < len(K) else ONE for line in K[:size]]
        top, bottom = matrices.growth_factor(negated, [ONE if k == row else ZERO for k in range(size)], start)
        quotients.append([[-value for value in polynomials.add(top, bottom)[1:]], bottom])
    return Positivity(quotients, polynomials.multiply(quotients[0][1], quotients[0][1])).bound()
