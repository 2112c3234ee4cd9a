"""Decides whether errors are O(h^p): whether error / h^p stays bounded as the number n of steps grows.

If the order is p − 1, that quotient tends to a line a + b n, and on the trees of order p a method with constant
weights gives the line exactly. A slope in a log-log plot would need b n ≫ a, which round-off often forbids.
"""

import math
from collections.abc import Iterator
from enum import Enum
from functools import cache
from typing import NamedTuple

import numpy as np

from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.loops.grids import LENGTH, LONGEST_START, Grid

CLEAR = 10  # an error counts if it is so many times its noise
LONG_RUN = 96  # steps after which the leading term of any smooth error dominates
_BLOW_UP = 1e3  # no solution here is much larger than 1
_STEEP_RISE = 3  # over a factor of 4 in n, where a line through 0 rises by 4
_SLIGHT_RISE = 1.5  # over a factor of 2 in n
# A line may miss by this share of its rise, for each factor e in n. The best line through 1/n misses by 0.125.
_STRAIGHTNESS = 0.03
_EXTRAPOLATION = 0.25  # the share of its further rise by which a line may miss the longer runs
_EXACT = 100  # how far above the noise a quotient must be, for a fit within the noise to mean that it is exact
_SETTLING = 40  # the factor in n over which a quotient must have been settled
_FEWEST_UNSTABLE_RUNS = 3  # a fault at some numbers of steps hits no three neighbours
_WIDEST_GAP = 2.5
_STRETCHES = (4, 5, 7, 10)  # how many runs a line is fitted to
_FEWEST_INEXACT_POINTS = 5  # fewer can lie near a line by chance


class Errors(NamedTuple):
    """With a row for each run, and a column for each unknown."""

    grid: Grid
    counts: Array
    values: Array
    noise: Array

    def step_powers(self, order: int) -> Array:
        """A column of h^order, where h is the step that has the relative size 1."""
        return np.array([[(LENGTH / self.grid.sizes(count).sum()) ** order] for count in self.counts])

    @property
    def is_clear(self) -> Array:
        """For each run, whether it has an error that its noise cannot explain."""
        return ~np.all(np.abs(self.values) <= CLEAR * self.noise, axis=1) | self.has_blown_up

    def after_unstable_stretch(self) -> "Errors":
        """Without the runs up to the end of one stretch of blow-ups, as a small stability region causes it."""
        sizes = np.nan_to_num(np.abs(self.values).max(axis=1), nan=np.inf)
        large = np.flatnonzero((sizes > CLEAR * np.minimum.accumulate(sizes)) & self.is_clear)
        is_one_stretch = len(large) >= _FEWEST_UNSTABLE_RUNS and large[-1] - large[0] == len(large) - 1
        if not is_one_stretch or large[-1] >= len(sizes) - 2 or sizes[large].max() < 1:
            return self
        later = slice(large[-1] + 1, None)
        return Errors(self.grid, self.counts[later], self.values[later], self.noise[later])

    @property
    def has_blown_up(self) -> Array:
        return ~np.all(np.abs(self.values) < _BLOW_UP, axis=1) & (self.counts >= LONG_RUN)


class Trend(Enum):
    BOUNDED = "bounded"
    GROWING = "growing"
    UNKNOWN = "unknown"


class Point(NamedTuple):
    steps: int
    error: float
    quotient: float


class Growth(NamedTuple):
    trend: Trend
    is_exact: bool = False  # the quotient is a line or a constant within the noise, so longer runs would add nothing
    is_line: bool = False
    is_jump: bool = False
    points: tuple[Point, ...] = ()  # two runs that show it growing, or that leave it open; none if the noise does


def quotient_change(errors: Errors, order: int) -> float:
    """How far error / h^order moves from the first of these runs to the last."""
    quotients = errors.values / errors.step_powers(order)
    return float(np.abs(quotients[-1] - quotients[0]).max())


class Quotients:
    """Errors and their noise, divided by h^order."""

    def __init__(self, errors: Errors, order: int) -> None:
        self._errors = errors
        self._order = order
        self._counts = errors.counts
        powers = errors.step_powers(order)
        self._values = errors.values / powers
        self._noise = errors.noise / powers
        self._sizes = np.abs(self._values).max(axis=1)
        self._clear = np.flatnonzero(errors.is_clear)
        # Local errors of a one-step method add up to Σ h_k^order. Those of a multistep method follow n more closely.
        self._abscissas = [errors.counts.astype(float)]
        if errors.grid is Grid.UNEQUAL:
            self._abscissas.append(np.array([np.sum(errors.grid.sizes(count) ** order) for count in errors.counts]))

    def growth(self, shortest: int) -> Growth:
        """A line counts only if runs of at least `shortest` steps bear it out."""
        if self._errors.has_blown_up.any():
            return self._growing(0, int(np.argmax(self._errors.has_blown_up)))
        if len(self._clear):
            lines = list(self._lines(shortest))
            if lines:
                return max(lines, key=lambda line: line.is_exact)
            if steep := self._steep_rise():
                return steep
            if self._order > 1 and (jump := self._jump()):
                return jump
        if not self._is_sensitive():
            return Growth(Trend.UNKNOWN)
        if len(self._clear) and not self._levels_off():
            return self._growing(self._clear[0], self._clear[-1])._replace(trend=Trend.UNKNOWN)
        return Growth(Trend.BOUNDED, self._is_constant())

    def _growing(self, first: int, last: int) -> Growth:
        change = np.nan_to_num(np.abs(self._values[last] - self._values[first]), nan=np.inf)
        unknown = int(np.argmax(change))
        points = [
            Point(int(self._counts[run]), *(float(abs(of[run, unknown])) for of in (self._errors.values, self._values)))
            for run in (first, last)
        ]
        return Growth(Trend.GROWING, points=tuple(points))

    def _lines(self, shortest: int) -> Iterator[Growth]:
        """Try the stretches of runs over which the quotient changes clearly, the longest runs first."""
        for last in self._clear[::-1].tolist():
            for first in sorted({max(last + 1 - points, 0) for points in _STRETCHES}):
                gaps = self._counts[first + 1 : last + 1] / self._counts[first:last]
                # A line through one far run and some near ones fits anything.
                is_wide = len(gaps) >= 2 and self._counts[last] >= 2 * self._counts[first] and gaps.max() <= _WIDEST_GAP
                if is_wide and np.any(np.abs(self._values[last] - self._values[first]) > self._noise[last]):
                    lines = (self._line(first, last, abscissa, shortest) for abscissa in self._abscissas)
                    yield from filter(None, lines)

    def _line(self, first: int, last: int, abscissa: Array, shortest: int) -> Growth | None:
        fitted_runs = slice(first, last + 1)
        points = last + 1 - first
        columns = [abscissa, np.ones(len(abscissa))]
        if points > _FEWEST_INEXACT_POINTS:  # for a root −1, as the leapfrog method has
            columns.append((-1.0) ** self._counts)
        basis = np.array(columns).T
        coefficients = _pseudoinverse(basis[fitted_runs].tobytes(), points) @ self._values[fitted_runs]
        misfits = np.abs(basis @ coefficients - self._values)
        rises = np.abs(np.outer(abscissa - abscissa[first], coefficients[0]))
        rise = np.max(rises[last] * (rises[last] > CLEAR * self._noise[last]))
        misfit = misfits[fitted_runs].max()
        if not misfit < _STRAIGHTNESS * math.log(self._counts[last] / self._counts[first]) * rise:
            return None
        noise = self._noise[fitted_runs].max(axis=0)
        is_exact = bool(np.all(misfits[fitted_runs] <= noise) and np.any(rises[last] > _EXACT * noise))
        if points < _FEWEST_INEXACT_POINTS and not is_exact:
            return None
        further_rises = (rises[last:] - rises[last]).max(axis=1, keepdims=True)
        if np.any(misfits[last:] > 2 * (self._noise[last:] + misfit) + _EXTRAPOLATION * further_rises):
            return None
        # The first steps of a multistep code make a line of their own, which ends with them.
        is_borne_out = np.any(rises > CLEAR / 2 * self._noise, axis=1) & (self._counts >= shortest)
        if not is_borne_out[last:].any():
            return None
        return self._growing(first, last)._replace(is_exact=is_exact, is_line=True)

    def _largest(self, fewest: float, most: float) -> float:
        """Among the runs with so many steps."""
        return float(self._sizes[(fewest <= self._counts) & (self._counts <= most)].max(initial=0))

    def _steep_rise(self) -> Growth | None:
        """For errors that follow no line, such as those of a fault at some numbers of steps."""
        bounds = self._sizes + self._noise.max(axis=1)
        for last in self._clear[self._counts[self._clear] >= LONG_RUN][::-1].tolist():
            earlier = np.flatnonzero((self._counts > LONGEST_START) & (self._counts <= self._counts[last] / 4))
            if not len(earlier) or self._sizes[last] <= _STEEP_RISE * bounds[earlier].max():
                continue
            # A root near 1 makes a rise too, but one that levels off.
            if last == self._clear[-1] or self._sizes[last] > CLEAR * bounds[last:].min():
                return self._growing(earlier[np.argmax(self._sizes[earlier])], last)
        return None

    def _jump(self) -> Growth | None:
        """A run far from where shorter ones had settled. A fault that is rare or late shows so, but not its order."""
        for run in self._clear.tolist():
            shortest = max(LONGEST_START + 1, self._counts[run] / _SETTLING)
            earlier = np.flatnonzero((shortest <= self._counts) & (self._counts <= self._counts[run] / 2))
            if len(earlier) < _FEWEST_INEXACT_POINTS:
                continue
            spread = np.ptp(self._values[earlier], axis=0).max() + self._noise[earlier].max()
            distance = np.abs(self._values[run] - self._values[earlier[-1]])
            if np.any(distance > CLEAR * (spread + self._noise[run])):
                return self._growing(earlier[-1], run)._replace(trend=Trend.UNKNOWN, is_jump=True)
        return None

    def _is_sensitive(self) -> bool:
        """Whether some run would show an order condition that misses by the loosest tolerance."""
        noise = self._noise.max(axis=1)
        unseen = 3 * noise if len(self._clear) else np.fmax(noise / 2, self._sizes)
        return bool(np.min(unseen / self._counts) <= LOOSEST_TOLERANCE)

    def _levels_off(self) -> bool:
        last_clear = self._counts[self._clear[-1]]
        peak = self._largest(last_clear / 4, last_clear)
        longest = max([last_clear, *self._counts[self._noise.max(axis=1) <= peak / 4]])
        if last_clear <= longest / 2:
            return True
        earlier = self._largest(min(LONGEST_START, longest / 6), longest / 2)
        return longest >= 8 and self._largest(longest / 2, longest) <= _SLIGHT_RISE * earlier

    def _is_constant(self) -> bool:
        last_runs = self._values[-4:]
        noise = self._noise[-1]
        return bool(np.all(np.abs(last_runs - last_runs[-1]) <= noise) and np.any(np.abs(last_runs) > _EXACT * noise))


@cache
def _pseudoinverse(matrix: bytes, rows: int) -> Array:
    """The same few stretches are fitted again and again."""
    return np.linalg.pinv(np.frombuffer(matrix).reshape(rows, -1))
