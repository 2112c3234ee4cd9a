"""What a search for a loop's order returns: the order, and the runs that speak against the next one."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bseries_cli.core.probing.loops.errors import LONG_RUN
from bseries_cli.core.probing.loops.grids import TEST_STEPS
from bseries_cli.core.probing.loops.growth import Growth, Shape, Trend
from bseries_cli.core.probing.loops.problems import TreeProblem
from bseries_cli.core.probing.loops.runs import Allowance, LoopRuns

_TINY = 1e-8  # in each step
_GONE = 0.25  # the share of an error that may be left once its cause is removed
_SAME_SLOPE = 3  # a start-up takes up to two thirds of a short run


class Evidence(NamedTuple):
    """The runs that keep an order from holding."""

    runs: LoopRuns
    order: int
    allowance: Allowance
    growth: Growth
    miscounts: Mapping[int, int] = {}  # as in `LoopRuns.miscounts`; the growth then has no points

    @property
    def is_on_trees(self) -> bool:
        return isinstance(self.runs.problem, TreeProblem)

    @property
    def slope(self) -> float:
        """Of error / h^order between its two runs. For a wrong coefficient, that is what its condition misses by."""
        first, last = self.growth.points
        return self._change(self.runs) / (last.steps - first.steps)

    def is_steady(self) -> bool:
        """Whether the error builds up at one rate, in short runs as in long ones. That of an iteration does not."""
        if self.growth.shape is not Shape.LINE:
            return False
        if self.growth.is_exact and self.growth.points[0].steps <= TEST_STEPS:
            return True
        early = np.abs(self.runs.errors([TEST_STEPS], self.order, self.allowance).quotients(self.order)).max()
        return bool(1 / _SAME_SLOPE < early / TEST_STEPS / self.slope < _SAME_SLOPE)

    def is_tiny(self) -> bool:
        """Whether the errors that grow are no larger than those of constants with ten digits."""
        if not self.growth.points:
            return False
        first, last = self.growth.points
        # What rises steeply in long runs may lie beneath larger errors in short ones.
        is_late = self.growth.shape in (Shape.STEEP_RISE, Shape.JUMP)
        return last.error <= _TINY * last.steps and (is_late or first.error <= _TINY * LONG_RUN)

    def is_gone_in(self, runs: LoopRuns) -> bool:
        """A fault that was barely seen may be in other runs unseen, so an experiment must show that it has gone."""
        if self.growth.shape is Shape.BLOW_UP or not self.growth.points:
            return True
        return self._change(runs) <= _GONE * self._change(self.runs)

    def _change(self, runs: LoopRuns) -> float:
        counts = [point.steps for point in self.growth.points]
        quotients = runs.errors(counts, self.order, self.allowance).quotients(self.order)
        return float(np.abs(quotients[-1] - quotients[0]).max())


class Measurement(NamedTuple):
    order: int
    evidence: Evidence | None  # against the next order; None if the search ended first

    @property
    def is_lower_bound(self) -> bool:
        return self.evidence is None or self.evidence.growth.trend is Trend.UNKNOWN

    def __str__(self) -> str:
        return f"at least {self.order}" if self.is_lower_bound else str(self.order)
