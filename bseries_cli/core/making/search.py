"""Looks for solutions from random starts. Time only ends the search, so a seed decides what it finds."""

import itertools
import time
from collections.abc import Iterator

import numpy as np
from flint import fmpq

from bseries_cli.core.budget import spend
from bseries_cli.core.fitting.least_squares import Effort, least_squares
from bseries_cli.core.making.goals import Case, TooLarge
from bseries_cli.core.making.system import EquationSystem, rows_of
from bseries_cli.core.making.template import Template
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.progress import announce

_LANES = 1000
_MOST_NUMBERS = 4_000_000  # lanes × conditions × stages, each of which takes about 100 bytes
_MOST_UNKNOWNS = 500  # above which a single step of the linear algebra overruns the time
# Unknowns beyond twice the conditions, and a few more, only make the search slow. A small template keeps them all.
_SPARE_UNKNOWNS, _ALWAYS_SEARCHED = 10, 150
# With so many conditions for each unknown, a second solution is rare, and a few starts find the first.
_OVERDETERMINED, _FEW_STARTS = 10, 24
_DEPENDENT = 1e-6  # what is left of a column that others span
# For the steps of a composition, whose valleys are too narrow for damping.
_NEWTON = Effort(iterations=100, patience=100, damping=0, longest=0.25)
_EFFORT = Effort(iterations=40, patience=40, damping=1e-3, accelerates=True)


class Search:
    def __init__(self, seconds: float, seed: int, bound: float | None) -> None:
        self._started, self._seconds, self.bound = time.monotonic(), seconds, bound
        self._random = np.random.default_rng(seed)
        self._drawn = 0
        self._most_lanes = 0  # that fit into the memory
        self.is_overdetermined = False
        self.starts = 0  # that have been through a round
        self.least = np.inf  # of their residuals
        self.best = ""

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def goes_on(self) -> bool:
        best = self.best or f"the least residual is {self.least:.1e}"
        announce(f"{self.starts} starts: {best}", min(self.elapsed / self._seconds, 1))
        return self.elapsed < self._seconds

    def prepared(self, template: Template, case: Case, conditions: int, needs_all_unknowns: bool) -> Template:
        """Return the template to search in, or raise TooLarge. It must be called before `rounds`."""
        self._most_lanes = _MOST_NUMBERS // ((conditions + 1) * (template.stages or 1))
        unknowns = len(template.names)
        self.is_overdetermined = conditions > _OVERDETERMINED * unknowns
        wanted = max(2 * conditions + _SPARE_UNKNOWNS, _ALWAYS_SEARCHED)
        searched = unknowns if needs_all_unknowns else min(unknowns, wanted)
        if searched > _MOST_UNKNOWNS or unknowns > self._most_lanes:
            raise TooLarge(f"The {unknowns:,} unknowns and their conditions are too many to search.")
        return template if searched == unknowns else self._with_fewer_unknowns(template, case, searched)

    def _with_fewer_unknowns(self, template: Template, case: Case, wanted: int) -> Template:
        """Hold the others at simple values. Those are kept that move the equations in the most independent ways."""
        start = self._fresh(template, 1)[0]
        slopes = EquationSystem(template, rows_of(case)).linearized(start)[1]
        slopes = np.nan_to_num(slopes / np.maximum(np.abs(slopes).max(axis=1, keepdims=True), 1e-300))
        kept: list[int] = []
        rest = slopes
        while len(kept) < wanted:  # Gram-Schmidt with pivoting, which starts again when the rank is reached
            spend()
            sizes = np.linalg.norm(rest, axis=0)
            sizes[kept] = -1
            kept.append(int(sizes.argmax()))
            direction = rest[:, kept[-1]] / max(sizes.max(), 1e-300)
            rest = rest - np.outer(direction, direction @ rest) if sizes.max() > _DEPENDENT else slopes
        held = {name: fmpq(round(100 * start[k]), 100) for k, name in enumerate(template.names) if k not in kept}
        return Template(template.definition, held)

    def _fresh(self, template: Template, count: int) -> Array:
        """A tableau does best with small positive entries, and steps with entries of either sign."""
        stages = template.stages if not template.method.factors() else None
        ranges = np.array([(0, 2 / stages)] * 6 + [(0, 1), (-1, 1)] if stages else [(-1, 1)] * 3 + [(-2, 2)])
        low, high = ranges[np.arange(self._drawn, self._drawn + count) % len(ranges)].T[:, :, None]
        self._drawn += count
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
        unknowns = len(system.template.names)
        most = _FEW_STARTS if self.is_overdetermined else 500
        count = min(max(lanes // unknowns, 4), most, max(self._most_lanes // unknowns, 1))
        values, sizes = self._fresh(system.template, count), np.full(count, np.inf)
        new_starts = count
        while self.goes_on() or not self.starts:
            damping = float(np.clip(np.median(sizes) ** 2, 1e-9, _EFFORT.damping))
            effort = (
                _NEWTON if system.template.method.factors() and next(turns) % 4 else _EFFORT._replace(damping=damping)
            )
            if self.is_overdetermined:
                effort = effort._replace(enough=converged)
            values, found = least_squares(residuals, system.for_lanes(values), effort)
            values, before, sizes = values.real, sizes, np.linalg.norm(found, axis=1)
            self.starts += new_starts
            self.least = min(self.least, sizes.min())
            yield sorted(values[sizes < converged].copy(), key=lambda one: np.abs(one).sum())
            is_done = (sizes < converged) | ~(sizes < 0.8 * before)
            new_starts = int(is_done.sum())
            values[is_done], sizes[is_done] = self._fresh(system.template, new_starts), np.inf
