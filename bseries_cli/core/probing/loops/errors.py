"""The errors of several runs of a loop on one problem, with their noise."""

import math
from typing import NamedTuple

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.loops.grids import LENGTH, Grid

CLEAR = 10  # an error counts if it is so many times its noise
LONG_RUN = 96  # steps after which the leading term of any smooth error dominates
RATE_RUNS = 5  # over which a rate is taken, so that n grows about threefold or more
SAME_RATE = 0.6  # a rate may be so far from the order, and still mean it
_FEWEST_RATE_RUNS = 3
_ABOVE_NOISE = 30  # for an error to give a rate with two digits
_SOLUTION_SIZE = 1
_BLOW_UP = 1e3 * _SOLUTION_SIZE
_FEWEST_UNSTABLE_RUNS = 3  # a fault at some numbers of steps hits no three neighbours
_FEWEST_STABLE_RUNS = 2  # that must follow them, to show that the blow-ups have ended


class Errors(NamedTuple):
    """With a row for each run, and a column for each unknown."""

    grid: Grid
    counts: Array
    values: Array
    noise: Array

    @property
    def sizes(self) -> Array:
        """The largest error of each run. NaN counts as infinite."""
        return np.nan_to_num(np.abs(self.values).max(axis=1), nan=np.inf, posinf=np.inf)

    @property
    def is_clear(self) -> Array:
        """For each run, whether it has an error that its noise cannot explain."""
        return np.any(np.abs(self.values) > CLEAR * self.noise, axis=1) | (self.sizes >= _BLOW_UP)

    @property
    def has_blown_up(self) -> Array:
        """For each run. A short one may do so in a right code, unless all do."""
        is_huge = self.sizes >= _BLOW_UP
        return is_huge if np.all(self.sizes == np.inf) else is_huge & (self.counts >= LONG_RUN)

    def step_powers(self, order: int) -> Array:
        """A column of h^order, where h is the step that has the relative size 1."""
        return np.array([[(LENGTH / self.grid.sizes(count).sum()) ** order] for count in self.counts])

    def quotients(self, order: int) -> Array:
        return self.values / self.step_powers(order)

    def of_runs(self, chosen: Array) -> "Errors":
        return Errors(self.grid, self.counts[chosen], self.values[chosen], self.noise[chosen])

    def for_a_rate(self) -> "Errors":
        """The longest few runs whose errors are well above those that are noise."""
        finite = self.of_runs(self.sizes < np.inf)
        noise = finite.sizes[~finite.is_clear][-RATE_RUNS:].max(initial=0)
        shown = np.flatnonzero(finite.is_clear | (finite.sizes > _ABOVE_NOISE * noise))
        end = shown[-1] + 1 if len(shown) else 0
        return finite.of_runs(np.arange(max(end - RATE_RUNS, 0), end))

    def rate(self) -> float | None:
        """The slope of a convergence plot from the first run to the last. None if they are too few."""
        if len(self.counts) < _FEWEST_RATE_RUNS or not self.sizes[[0, -1]].all():
            return None
        return math.log(self.sizes[0] / self.sizes[-1]) / math.log(self.counts[-1] / self.counts[0])

    def after_unstable_stretch(self) -> "Errors":
        """Without the runs up to the end of one stretch of blow-ups, as a small stability region causes it."""
        sizes = self.sizes
        has_risen = sizes > CLEAR * np.minimum.accumulate(sizes)
        large = np.flatnonzero((has_risen & self.is_clear) | (sizes >= _BLOW_UP))
        if len(large) < _FEWEST_UNSTABLE_RUNS or np.any(np.diff(large) > 1) or sizes[large].max() < _SOLUTION_SIZE:
            return self
        later = np.arange(large[-1] + 1, len(sizes))
        return self.of_runs(later) if len(later) >= _FEWEST_STABLE_RUNS else self
