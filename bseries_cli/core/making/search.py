"""Looks for solutions from random starts. Time only ends the search, so a seed decides what it finds."""

import itertools
import time
from collections.abc import Iterator

import numpy as np

from bseries_cli.core.fitting.least_squares import Effort, least_squares
from bseries_cli.core.making.system import EquationSystem
from bseries_cli.core.making.template import Template
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.progress import announce

_LANES = 1000
# For the steps of a composition, whose valleys are too narrow for damping.
_NEWTON = Effort(iterations=100, patience=100, damping=0, longest=0.25)
_EFFORT = Effort(iterations=40, patience=40, damping=1e-3, accelerates=True)


class Search:
    def __init__(self, seconds: float, seed: int, bound: float | None) -> None:
        self._started, self._seconds, self.bound = time.monotonic(), seconds, bound
        self._random = np.random.default_rng(seed)
        self.starts, self.least, self.best = 0, np.inf, ""

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def goes_on(self) -> bool:
        best = self.best or f"the least residual is {self.least:.1e}"
        announce(f"{self.starts} starts: {best}", min(self.elapsed / self._seconds, 1))
        return self.elapsed < self._seconds

    def _fresh(self, template: Template, count: int) -> Array:
        """A tableau does best with small positive entries, and steps with entries of either sign."""
        stages = template.method.layout().stages if not template.method.factors() else None
        ranges = np.array([(0, 2 / stages.size)] * 6 + [(0, 1), (-1, 1)] if stages else [(-1, 1)] * 3 + [(-2, 2)])
        low, high = ranges[np.arange(self.starts, self.starts + count) % len(ranges)].T[:, :, None]
        self.starts += count
        return np.clip(
            self._random.uniform(low, high, (count, len(template.names))), -(self.bound or 9), self.bound or 9
        )

    def rounds(self, system: EquationSystem, converged: float) -> Iterator[list[Array]]:
        """The values that have converged in each round. A start goes on for as long as it gains."""

        def residuals(starts: Array, values: Array) -> Array:
            found = system.in_lanes(starts, values)
            if not self.bound:
                return found
            excess = values * np.sign(values.real) - 0.999 * self.bound
            return np.hstack([found, excess * (excess.real > 0)])

        lanes, turns = _LANES * (4 if system.template.method.factors() else 1), itertools.count(1)
        count = min(max(lanes // len(system.template.names), 4), 500)
        values, sizes = self._fresh(system.template, count), np.full(count, np.inf)
        while self.goes_on():
            damping = float(np.clip(np.median(sizes) ** 2, 1e-9, _EFFORT.damping))
            effort = (
                _NEWTON if system.template.method.factors() and next(turns) % 4 else _EFFORT._replace(damping=damping)
            )
            values, found = least_squares(residuals, system.for_lanes(values), effort)
            values, before, sizes = values.real, sizes, np.linalg.norm(found, axis=1)
            self.least = min(self.least, sizes.min())
            yield sorted(values[sizes < converged].copy(), key=lambda one: np.abs(one).sum())
            is_done = (sizes < converged) | ~(sizes < 0.8 * before)
            values[is_done], sizes[is_done] = self._fresh(system.template, is_done.sum()), np.inf
