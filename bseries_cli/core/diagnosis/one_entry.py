"""Solves for one entry: as an unknown, it turns each condition into a rational function of it."""

import math
from collections.abc import Iterator
from functools import reduce
from itertools import islice
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly

from bseries_cli.core.diagnosis.case import Case, Condition, Suggestion, rows_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Entry
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import ball, magnitude, nearest_integer, rational_near, rounded_to
from bseries_cli.core.numbers.base import ZERO, Number, Vector, dot
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.real_roots import complex_roots, real_roots
from bseries_cli.core.numbers.symbols import Symbol, all_symbols, symbols_of

ONE_ENTRY = "entry"
_UNKNOWN = Symbol("unknown entry")
_SCREENING_CLUES = 4


class Solution(NamedTuple):
    suggestion: Suggestion
    equations: int  # how many different conditions the value satisfies; one alone proves nothing


class _Residuals:
    """The residuals that depend on the unknown."""

    def __init__(self) -> None:
        self._exact: list[Number] = []
        self.numerators: list[Vector] = []
        self._balls: list[list[Vector]] = []

    def add(self, residual: Number) -> None:
        if symbols_of(residual) and residual not in self._exact:
            quotient = polynomials.as_quotient(residual, _UNKNOWN)
            self._exact.append(residual)
            self.numerators.append(quotient[0])
            self._balls.append([list(map(ball, part)) for part in quotient])

    def _at(self, point: Number) -> Vector:
        evaluate = polynomials.evaluate
        return [evaluate(top, ball(point)) / evaluate(bottom, ball(point)) for top, bottom in self._balls]

    def worst(self, point: Number) -> float:
        sizes = list(map(magnitude, self._at(point)))
        return math.inf if any(map(math.isnan, sizes)) else max(sizes)

    def starts(self) -> list[Number]:
        """Where the simplest residual vanishes. Rounding can push a double root off the real axis."""
        simplest = fmpq_poly([rational_near(value) for value in min(self.numerators, key=len)])
        if simplest.degree() == 1:
            return [-simplest[0] / simplest[1]]
        return [root.real.mid() for root in complex_roots(simplest) if not root.imag < 0]

    def polished(self, point: Number) -> Number:
        """Gauss-Newton on all residuals, since one alone may magnify the rounding of the other entries."""
        shift = arb(2) ** -120
        for _ in range(6):
            values = self._at(point)
            slopes = [(b - a) / shift for a, b in zip(values, self._at(ball(point) + shift), strict=True)]
            moved = ball(point - dot(slopes, values) / dot(slopes, slopes))
            if not moved.is_finite() or not self.worst(moved.mid()) < 0.9 * self.worst(point):
                break
            point = moved.mid()
        return point

    def count_different(self, point: Number, tolerance: float) -> int:
        """How many residuals differ from zero, and from each other, by more than rounding near the point."""
        seen = [ZERO]
        for value in self._at(point + fmpq(5, 17) * (1 + abs(rational_near(point)))):
            if all(magnitude(value - other) > 10 * tolerance for other in seen):
                seen.append(value)
        return len(seen) - 1

    def common_roots(self) -> list[Number]:
        common = reduce(polynomials.gcd, sorted(self.numerators, key=len))
        if len(common) == 2:
            return [-common[0] / common[1]]
        return [value for root in real_roots(common) if not isinstance(value := root.value(), arb)]


def solve_for(case: Case, entry: Entry, failing: list[Condition], probes: list[Condition]) -> Iterator[Solution]:
    """Each verified value of this entry that restores all claims."""
    try:
        method = case.changed({entry: variable(_UNKNOWN)})
    except BSeriesError:  # a constant under a root or in an exponent
        return
    weights = [row.weights(case.table) for row in rows_of(method)]
    residuals, tolerance = _Residuals(), case.slack

    def residual(condition: Condition) -> Number:
        case.check_time()
        value: Number = weights[condition.row](condition.tree) * case.table.density[condition.tree] - 1
        return value

    for clue in failing[:_SCREENING_CLUES]:
        if all_symbols([value := residual(clue)]) != {_UNKNOWN}:
            return
        residuals.add(value)
    points = residuals.starts()
    for more in [], failing[_SCREENING_CLUES:] + probes:
        for condition in more if points else []:
            residuals.add(residual(condition))
        points = [point for point in map(residuals.polished, points) if residuals.worst(point) <= tolerance]
    for point in points:
        for suggestion in _tidy_values(case, entry, rational_near(point), residuals):
            if _mends(case, suggestion):
                yield Solution(suggestion, residuals.count_different(point, tolerance))
                break


def _mends(case: Case, suggestion: Suggestion) -> bool:
    try:
        return case.is_mended(case.changed(suggestion.changes))
    except (BSeriesError, ZeroDivisionError):
        return False


def _tidy_values(case: Case, entry: Entry, point: fmpq, residuals: _Residuals) -> Iterator[Suggestion]:
    """The value as its author would have typed it, likeliest first, and in the end with all digits."""
    decimals, found = case.definition.rounding, case.definition.value_of(entry)
    for root in residuals.common_roots():
        is_short = isinstance(root, fmpq) and root.height_bits() <= 24
        if magnitude(root - point) <= 1e-6 * max(1.0, magnitude(point)) and (is_short or not decimals):
            yield Suggestion(ONE_ENTRY, {entry: root})
    most = min(decimals.digits if decimals else 20, 60)
    good = max(10 * residuals.worst(point), 10.0**-most)
    near: list[tuple[Number, int | None]] = [(ZERO, None)]
    if isinstance(found, fmpq) and found and point:
        if decimals:
            retyped = [found + rounded_to(point - found, 2), found * rounded_to(point / found, 1)]
            near += [(rounded_to(value, most), most) for value in retyped]
        else:
            near += [(fmpq(nearest_integer(point * found.q), found.q), None)]
            if denominator := nearest_integer(found.p / point):
                near += [(fmpq(found.p, denominator), None)]
    near += [(rounded_to(point, digits), digits) for digits in range(1, most + 1)]
    for value, digits in islice((pair for pair in near if residuals.worst(pair[0]) <= good), 2):
        yield Suggestion(ONE_ENTRY, {entry: value}, digits, exact=False)
    yield Suggestion(ONE_ENTRY, {entry: rounded_to(point, most + 3)}, most + 3, exact=False)
