"""Decides whether errors are O(h^p): whether the quotient error / h^p stays bounded as the number n of steps grows.

If the order is p − 1, the quotient tends to a line a + b n, and on the trees of order p a method with constant
weights gives that line exactly. A slope in a log-log plot would need b n ≫ a, which round-off often forbids.
"""

import math
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

import numpy as np

from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.loops.errors import CLEAR, LONG_RUN, Errors
from bseries_cli.core.probing.loops.grids import LONGEST_START, Grid

_STRETCHES = (4, 5, 7, 10)  # how many runs a line is fitted to
_FEWEST_INEXACT_POINTS = 5  # fewer can lie near a line by chance
_WIDEST_GAP = 2.5  # between their step counts, as a factor: a line through near runs and one far run fits anything
# A line may miss by this share of its rise, for each factor e in n. The best line through 1/n misses by 0.125.
_STRAIGHTNESS = 0.03
_EXTRAPOLATION = 0.25  # the share of its further rise by which a line may miss the longer runs
_EXACT = 100  # how far above the noise a quotient must be, for a fit within the noise to mean that it is exact
_STEEP_RISE = 3  # over a factor of 4 in n, where a line through 0 rises by 4
_SLIGHT_RISE = 1.5  # over a factor of 2 in n, where a line through 0 rises by 2
_SETTLING = 40  # the factor in n over which a quotient must have been settled, for a jump to stand out
_READABLE = 4  # a run still shows whether the quotient rises, if its noise is so many times below it
_SHORTEST_LEVEL = 8  # steps; in fewer, a rise and a start-up look alike


class Trend(Enum):
    BOUNDED = auto()
    GROWING = auto()
    UNKNOWN = auto()


class Shape(Enum):
    """What the quotient does. `growth_of` tries these in turn."""

    BLOW_UP = auto()  # an unstable loop
    LINE = auto()  # a wrong coefficient, a poor start, or the method's own error
    STEEP_RISE = auto()  # a fault at some numbers of steps, such as all odd ones, or one of two orders and more
    JUMP = auto()  # a fault that is too rare or too late for its order to be seen
    TOO_NOISY = auto()  # a high order in single precision
    IRREGULAR = auto()  # errors that are lost in the noise before they show a trend
    LEVEL = auto()  # no error, or errors of this order


class Point(NamedTuple):
    steps: int
    error: float
    quotient: float


class Growth(NamedTuple):
    shape: Shape
    points: tuple[Point, ...] = ()  # two runs that show it, unless it is level or too noisy
    is_exact: bool = False  # the quotient is a line or a constant within the noise

    @property
    def trend(self) -> Trend:
        if self.shape in (Shape.BLOW_UP, Shape.LINE, Shape.STEEP_RISE):
            return Trend.GROWING
        return Trend.BOUNDED if self.shape is Shape.LEVEL else Trend.UNKNOWN


def growth_of(errors: Errors, order: int, shortest: int) -> Growth:
    """A line counts only if runs of at least `shortest` steps bear it out."""
    with np.errstate(all="ignore"):
        if errors.has_blown_up.any():
            blown_up = int(np.argmax(errors.has_blown_up))
            return Growth(Shape.BLOW_UP, _Quotients(errors, order).points(0, blown_up))
        return _Quotients(errors.of_runs(errors.sizes < np.inf), order).growth(shortest)


class _Quotients:
    """Errors and their noise, divided by h^order."""

    def __init__(self, errors: Errors, order: int) -> None:
        self._errors = errors
        self._order = order
        self._counts = errors.counts
        self._values = errors.quotients(order)
        self._noise = errors.noise / errors.step_powers(order)
        self._sizes = np.abs(self._values).max(axis=1)
        self._clear = np.flatnonzero(errors.is_clear)
        # Local errors of a one-step method add up to Σ h_k^order. Those of a multistep method follow n more closely.
        self._abscissas = [errors.counts.astype(float)]
        if errors.grid is Grid.UNEQUAL:
            self._abscissas.append(np.array([np.sum(errors.grid.sizes(count) ** order) for count in errors.counts]))

    def growth(self, shortest: int) -> Growth:
        if lines := list(self._lines(shortest)):
            return max(lines, key=lambda line: line.is_exact)
        if runs := self._steep_rise():
            return Growth(Shape.STEEP_RISE, self.points(*runs))
        if runs := self._jump():
            return Growth(Shape.JUMP, self.points(*runs))
        if not self._is_sensitive():
            return Growth(Shape.TOO_NOISY)
        if len(self._clear) and not self._levels_off():
            return Growth(Shape.IRREGULAR, self.points(self._clear[0], self._clear[-1]))
        return Growth(Shape.LEVEL, is_exact=self._is_constant())

    def points(self, first: int, last: int) -> tuple[Point, ...]:
        """Of these two runs, for the unknown that changes most between them."""
        change = np.nan_to_num(np.abs(self._values[last] - self._values[first]), nan=np.inf)
        unknown = int(np.argmax(change))
        errors = np.abs(self._errors.values[:, unknown]).tolist()
        quotients = np.abs(self._values[:, unknown]).tolist()
        return tuple(Point(int(self._counts[run]), errors[run], quotients[run]) for run in (first, last))

    def _lines(self, shortest: int) -> Iterator[Growth]:
        """Try the stretches of runs over which n doubles and the quotient changes, the longest runs first."""
        for last in self._clear[::-1].tolist():
            for first in sorted({max(last + 1 - points, 0) for points in _STRETCHES}):
                counts = self._counts[first : last + 1]
                if len(counts) < 3 or counts[-1] < 2 * counts[0] or np.any(counts[1:] > _WIDEST_GAP * counts[:-1]):
                    continue
                if np.any(np.abs(self._values[last] - self._values[first]) > self._noise[last]):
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

        # It must fit its own runs,
        rise = np.max(rises[last] * (rises[last] > CLEAR * self._noise[last]))
        misfit = misfits[fitted_runs].max()
        if not misfit < _STRAIGHTNESS * math.log(self._counts[last] / self._counts[first]) * rise:
            return None
        noise = self._noise[fitted_runs].max(axis=0)
        is_exact = bool(np.all(misfits[fitted_runs] <= noise) and np.any(rises[last] > _EXACT * noise))
        if points < _FEWEST_INEXACT_POINTS and not is_exact:
            return None

        # predict the longer ones, up to the errors of both the run and the fit,
        further_rises = (rises[last:] - rises[last]).max(axis=1, keepdims=True)
        if np.any(misfits[last:] > 2 * (self._noise[last:] + misfit) + _EXTRAPOLATION * further_rises):
            return None

        # and still be visible after the start of a multistep code, which makes a line of its own.
        is_visible = np.any(rises > _READABLE * self._noise, axis=1) & (self._counts >= shortest)
        return Growth(Shape.LINE, self.points(first, last), is_exact) if is_visible[last:].any() else None

    def _steep_rise(self) -> tuple[int, int] | None:
        bounds = self._sizes + self._noise.max(axis=1)
        for last in self._clear[self._counts[self._clear] >= LONG_RUN][::-1].tolist():
            earlier = np.flatnonzero((self._counts > LONGEST_START) & (self._counts <= self._counts[last] / 4))
            if not len(earlier) or self._sizes[last] <= _STEEP_RISE * bounds[earlier].max():
                continue
            # A root near 1 makes a rise too, but one that levels off and never falls back.
            if last == self._clear[-1] or self._sizes[last] > bounds[last:].min():
                return earlier[np.argmax(self._sizes[earlier])], last
        return None

    def _jump(self) -> tuple[int, int] | None:
        """A run far from where the shorter ones had settled. One that is off by O(h) keeps the order 1."""
        for run in self._clear.tolist() if self._order > 1 else ():
            shortest = max(LONGEST_START + 1, self._counts[run] / _SETTLING)
            earlier = np.flatnonzero((shortest <= self._counts) & (self._counts <= self._counts[run] / 2))
            if len(earlier) < _FEWEST_INEXACT_POINTS:
                continue
            spread = np.ptp(self._values[earlier], axis=0).max() + self._noise[earlier].max()
            distance = np.abs(self._values[run] - self._values[earlier[-1]])
            if np.any(distance > CLEAR * (spread + self._noise[run])):
                return earlier[-1], run
        return None

    def _is_sensitive(self) -> bool:
        """Whether some run would show an order condition that misses by the loosest tolerance."""
        noise = self._noise.max(axis=1)
        # Without any error, a miss is no larger than what was seen. Beside an error, it must stand out from the noise.
        unseen = _READABLE * noise if len(self._clear) else np.fmax(noise / 2, self._sizes)
        return bool(np.min(unseen / self._counts) <= LOOSEST_TOLERANCE)

    def _levels_off(self) -> bool:
        """Whether the quotient has stopped rising, in the longest runs that would show it."""
        last_clear = self._counts[self._clear[-1]]
        peak = self._largest(last_clear / 4, last_clear)
        longest = max([last_clear, *self._counts[_READABLE * self._noise.max(axis=1) <= peak]])
        if last_clear <= longest / 2:  # the errors have died away
            return True
        # The first runs may be wrong by design, so they are compared only where there are few others.
        earlier = self._largest(min(LONGEST_START, longest / 6), longest / 2)
        return longest >= _SHORTEST_LEVEL and self._largest(longest / 2, longest) <= _SLIGHT_RISE * earlier

    def _largest(self, fewest: float, most: float) -> float:
        """Among the runs with so many steps."""
        return float(self._sizes[(fewest <= self._counts) & (self._counts <= most)].max(initial=0))

    def _is_constant(self) -> bool:
        last_runs = self._values[-_STRETCHES[0] :]
        noise = self._noise[-1]
        return bool(np.all(np.abs(last_runs - last_runs[-1]) <= noise) and np.any(np.abs(last_runs) > _EXACT * noise))


@cache
def _pseudoinverse(matrix: bytes, rows: int) -> Array:
    """The same few stretches are fitted again and again."""
    return np.linalg.pinv(np.frombuffer(matrix).reshape(rows, -1))
