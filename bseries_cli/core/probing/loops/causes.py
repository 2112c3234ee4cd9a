"""Finds what limits a loop's order, by measuring it again with one suspected cause removed."""

from enum import Enum
from itertools import combinations
from typing import NamedTuple

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops.convergence import Search, Setting
from bseries_cli.core.probing.loops.evidence import Evidence, Measurement
from bseries_cli.core.probing.loops.grids import (
    CENTRE,
    COUNTS,
    END,
    LENGTH,
    LONGEST_START,
    SCREENING,
    START,
    TEST_STEPS,
    Grid,
)
from bseries_cli.core.probing.loops.growth import Shape
from bseries_cli.core.probing.loops.runs import Allowance, Course
from bseries_cli.core.probing.measured import SINGLE
from bseries_cli.core.probing.steps import remark_on_aliasing
from bseries_cli.core.trees.kinds import LINEAR_VARYING

_FROM_ZERO = Course(0.0, LENGTH, CENTRE - START)
_SMALL_ERRORS = (1e-9, 1e-8, 1e-7)  # in each step, as constants in single precision leave them
_LOOSE_TOLERANCES = (1e-7, 1e-6, 1e-5)
_LARGEST_SINGLE_MISS = 3e-6  # of an order condition, if large coefficients are rounded to single precision
_CLOCK_COUNTS = (60, COUNTS[-1])
_DRIFT = 1e-4  # in steps; far above the round-off of t += h


class Case(Enum):
    """Where an order may be lower than elsewhere."""

    UNEQUAL_STEPS = "on unequal steps"
    TIME = "on non-autonomous problems"
    BACKWARD = "with negative h"


class Cause(NamedTuple):
    sentence: str
    cases: frozenset[Case] = frozenset()  # without which the order is higher
    is_specific: bool = True  # False if it leaves the whole formula of a step to be searched


class Experiments:
    def __init__(self, search: Search, setting: Setting, evidence: Evidence, on_equal_steps: Code) -> None:
        self._search = search
        self._setting = setting
        self._order = evidence.order - 1
        self._evidence = evidence
        self._on_equal_steps = on_equal_steps

    def _higher(self, setting: Setting) -> Measurement | None:
        try:
            measurement = self._search.measure(setting, known=self._order)
        except Exception:  # the code was not written for this experiment, and may fail in any way
            return None
        return measurement if measurement.order > self._order else None

    def _higher_without(self, *cases: Case) -> Measurement | None:
        setting = self._without(*cases)
        higher = self._higher(setting)
        if not higher or self._evidence.growth.is_exact:
            return higher
        problem = self._evidence.runs.problem
        if Case.TIME in cases:  # the autonomous problems have other unknowns
            same_kind = self._search.lowest_trees if self._evidence.is_on_trees else self._search.witness
            problem = same_kind(setting).problem
        return higher if self._evidence.is_gone_in(self._search.runs_of(setting, problem)) else None

    def _without(self, *cases: Case) -> Setting:
        setting = self._setting
        if Case.BACKWARD in cases:
            setting = setting._replace(courses=setting.courses[:1])
        if Case.TIME in cases:
            setting = setting._replace(problem_class=setting.problem_class._replace(is_autonomous=True))
        if Case.UNEQUAL_STEPS in cases:
            setting = setting._replace(code=self._on_equal_steps, grid=Grid.EQUAL)
        return setting

    def narrower_cases(self) -> list[Cause]:
        """Whether the order is higher on equal steps, without t, or forward alone."""
        cases = [case for case in Case if self._without(case) != self._setting]
        # For a constant matrix even a wrong Magnus method is exact, so there only a wrong clock points at t.
        if Case.TIME in cases and self._setting.problem_class.name == LINEAR_VARYING and not self._wrong_clock():
            cases.remove(Case.TIME)
        if not cases or not self._higher_without(*cases):
            return []
        for size in range(1, len(cases) + 1):
            causes = [
                Cause(self._about(some, higher), frozenset(some))
                for some in combinations(cases, size)
                if (higher := self._higher_without(*some))
            ]
            if causes:
                break
        return causes

    def _about(self, cases: tuple[Case, ...], order: Measurement) -> str:
        if len(cases) > 1:
            listed = ", and also ".join(case.value for case in cases)
            return f"The order is lower {listed}. Where none of that applies, it is {order}."
        if cases == (Case.BACKWARD,):
            return (
                f"Only the backward direction, h < 0, has this order: with backward=False the order is {order}. "
                "Look for abs(h), or for a test such as `while t < end`."
            )
        if cases == (Case.UNEQUAL_STEPS,):
            return (
                f"On equal steps the order is {order}, so it is lost where the step size changes. "
                "Look for weights that hold for equal steps only, or for the wrong step in a ratio of steps."
            )
        advice = "the times of the stages"
        if any(usage.has_derivatives for usage in self._setting.code.usages):
            advice += ", and the terms with the derivative by t"
        clock = self._wrong_clock() or f"Look at {advice}."
        return f"On autonomous problems the order is {order}, so the fault is in how the code treats t. {clock}"

    def _wrong_clock(self) -> str:
        """What the times of the calls of f show to be wrong with the loop's clock, or ""."""
        witness = self._search.witness(self._without(Case.UNEQUAL_STEPS))
        try:
            short, long = (witness.run(count) for count in _CLOCK_COUNTS)
        except Exception:  # a code for unequal steps may fail on equal ones
            return ""
        if not short or not long or len(long.usage.times) < COUNTS[-1] / 2:  # as under tracing
            return ""
        # A right clock gives some call of the last steps the same lag, in steps, however many there are.
        lags = [_last_lags(run.usage.times, count) for run, count in zip((short, long), _CLOCK_COUNTS, strict=True)]
        if np.abs(np.subtract.outer(*lags)).min() <= _DRIFT:
            return ""
        first, last = long.usage.times[0].real, long.usage.times[-1].real
        seen = (
            f"in {COUNTS[-1]:,} steps from t = {START} to {END}, f is first called at t = {first:.9g} "
            f"and last at t = {last:.9g}"
        )
        if higher := self._higher(self._setting._replace(courses=(_FROM_ZERO,))):
            return (
                f"The starting time is ignored: {seen}. In a run from t = 0 the order is {higher}. "
                "Start the clock at the given t."
            )
        if abs(first - START) <= LONGEST_START * LENGTH / COUNTS[-1]:
            return f"The clock drifts: {seen}. Look at how t advances."
        return f"The clock is wrong from the start: {seen}."

    def shared_arrays(self) -> list[Cause]:
        code = self._setting.code
        if code.is_foreign:
            return []
        separated = self._setting._replace(code=code.without_in_place_arithmetic())
        try:
            before, after = (self._search.witness(setting).run(TEST_STEPS) for setting in (self._setting, separated))
        except Exception:  # the code may rely on arithmetic in place
            return []
        if before and after and np.array_equal(before.errors, after.errors):
            return []
        higher = self._higher(separated)
        return [Cause(remark_on_aliasing(str(higher)))] if higher else []

    def staggered_momenta(self) -> list[Cause]:
        if not self._setting.problem_class.has_momenta or self._order != 1 or self._setting.grid is not Grid.EQUAL:
            return []
        return [
            Cause(
                f"The momenta act as if they were half a step {where} the positions, as in the leapfrog method: "
                f"with a half kick before the loop and one after it, the order is {higher}."
            )
            for sign, where in ((1, "behind"), (-1, "ahead of"))
            if (higher := self._higher(self._setting._replace(code=self._setting.code.between_half_kicks(sign))))
        ]

    def single_precision(self) -> Cause | None:
        """For a code that has been seen to round its constants or times."""
        higher = self._higher(self._setting._replace(allowance=Allowance(epsilon=SINGLE)))
        if not higher:
            return None
        return Cause(
            "The code returns doubles, but runs whose h differs in the seventh digit differ as if they were rounded to "
            f"single precision. With that round-off allowed, as by dtype=numpy.float32, the order is {higher}. "
            "Look for constants, times or step sizes in single precision."
        )

    def small_errors(self, iterates: bool) -> list[Cause]:
        """Allowing errors also hides real faults, so that must leave a loop whose order can be seen."""
        if iterates and not self._evidence.is_steady():
            sizes = _LOOSE_TOLERANCES
            advice = (
                "The code iterates: tighten its tolerance, or state it as `noise`. "
                "If it is tight, look for constants with too few right digits."
            )
        elif self._is_as_small_as_singles():
            sizes = _SMALL_ERRORS
            advice = "Look for constants in single precision, or with too few right digits."
        else:
            return []
        helpful = {}
        for noise in sizes:
            higher = self._higher(self._setting._replace(allowance=Allowance(noise)))
            if higher and (not higher.is_lower_bound or 0 < self._search.claimed <= higher.order):
                helpful[noise] = higher
        if not helpful:
            return []
        noise = max(helpful, key=lambda noise: helpful[noise].order)
        effect = f"with noise={noise:g} it is {helpful[noise]}"
        return [Cause(f"The errors that limit the order are small: {effect}. {advice}")]

    def _is_as_small_as_singles(self) -> bool:
        evidence = self._evidence
        if not evidence.is_on_trees:
            return False
        if evidence.growth.shape is Shape.LINE:
            return evidence.slope <= _LARGEST_SINGLE_MISS
        # A constant acts from the first steps on.
        errors = evidence.runs.errors(SCREENING, evidence.order, evidence.allowance)
        return bool(errors.is_clear.any() and errors.sizes[-1] <= _LARGEST_SINGLE_MISS * errors.counts[-1])


def _last_lags(times: list[complex], count: int) -> Array:
    """For the calls of about the last two steps: how many steps their time is from the end."""
    return (np.real(times[-2 * len(times) // count :]) - END) * count / LENGTH
