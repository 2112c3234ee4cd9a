"""Finds what limits a loop's order, by measuring it again with one suspected cause removed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops.convergence import SCREENING, Measurement, Search, Setting
from bseries_cli.core.probing.loops.grids import CENTRE, COUNTS, END, LENGTH, LONGEST_START, START, Grid
from bseries_cli.core.probing.loops.problems import TreeProblem
from bseries_cli.core.probing.loops.runs import Allowance, Course
from bseries_cli.core.probing.measured import SINGLE
from bseries_cli.core.trees.kinds import LINEAR_VARYING

BACKWARD_STEPS = "with h < 0"
TIME = "on non-autonomous problems"
UNEQUAL_STEPS = "on unequal steps"

_FROM_ZERO = Course(0.0, LENGTH, CENTRE - START)
_SMALL_ERRORS = (1e-9, 1e-8, 1e-7)  # in each step, as constants in single precision leave them
_LOOSE_TOLERANCES = (1e-7, 1e-6, 1e-5)
_LARGEST_SINGLE_MISS = 3e-6  # of an order condition, if large coefficients are rounded to single precision
_CLOCK_COUNTS = (60, COUNTS[-1])
_DRIFT = 1e-4  # in steps


class Cause(NamedTuple):
    sentence: str
    case: str = ""  # if the order is higher on other problems or steps
    is_specific: bool = True  # False if it leaves the whole formula of a step to be searched


def order_text(measurement: Measurement) -> str:
    return f"at least {measurement.order}" if measurement.is_lower_bound else str(measurement.order)


class Experiments:
    def __init__(self, search: Search, setting: Setting, measurement: Measurement, on_equal_steps: Code) -> None:
        assert measurement.evidence
        self._search = search
        self._setting = setting
        self._order = measurement.order
        self._evidence = measurement.evidence
        self._on_equal_steps = on_equal_steps

    def _higher(self, setting: Setting) -> Measurement | None:
        try:
            measurement = self._search.measure(setting, known=self._order)
        except Exception:  # the code was not written for this experiment, and may fail in any way
            return None
        return measurement if measurement.order > self._order else None

    def _higher_without(self, *cases: str) -> Measurement | None:
        setting = self._without(*cases)
        higher = self._higher(setting)
        growth = self._evidence.growth
        if not higher or growth.is_exact or not growth.points:
            return higher
        is_on_trees = isinstance(self._evidence.runs.problem, TreeProblem)
        runs = self._search.lowest_trees(setting) if is_on_trees else self._search.witness(setting)
        return higher if self._evidence.is_gone_in(runs, self._order + 1, setting.allowance) else None

    def _without(self, *cases: str) -> Setting:
        setting = self._setting
        if BACKWARD_STEPS in cases:
            setting = setting._replace(courses=setting.courses[:1])
        if TIME in cases:
            setting = setting._replace(problem_class=setting.problem_class._replace(is_autonomous=True))
        if UNEQUAL_STEPS in cases:
            setting = setting._replace(code=self._on_equal_steps, grid=Grid.EQUAL)
        return setting

    def narrower_cases(self) -> list[Cause]:
        """Whether the order is higher on equal steps, without t, or forward alone."""
        cases = [case for case in (UNEQUAL_STEPS, TIME, BACKWARD_STEPS) if self._without(case) != self._setting]
        # For a constant matrix even a wrong Magnus method is exact, so there only a wrong clock points at t.
        if TIME in cases and self._setting.problem_class.name == LINEAR_VARYING and not self._wrong_clock():
            cases.remove(TIME)
        without_all = self._higher_without(*cases) if cases else None
        if not without_all:
            return []
        causes = [Cause(self._about(case, higher), case) for case in cases if (higher := self._higher_without(case))]
        if causes:
            return causes
        needed = [case for case in cases if not self._higher_without(*set(cases) - {case})]
        higher = self._higher_without(*needed) or without_all
        listed = " and ".join(needed or cases)
        return [Cause(f"The order is lower both {listed}. Where neither applies, it is {order_text(higher)}.", listed)]

    def _about(self, case: str, higher: Measurement) -> str:
        order = order_text(higher)
        if case == BACKWARD_STEPS:
            return (
                f"Only the backward direction, h < 0, has this order: with backward=False the order is {order}. "
                "Look for abs(h), or for a test such as `while t < end`."
            )
        if case == UNEQUAL_STEPS:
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
        witness = self._search.witness(self._without(UNEQUAL_STEPS))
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
        if abs(first - START) <= LONGEST_START * LENGTH / COUNTS[-1]:
            return f"The clock drifts: {seen}. Look at how t advances."
        if higher := self._higher(self._setting._replace(courses=(_FROM_ZERO,))):
            return (
                f"The starting time is ignored: {seen}. In a run from t = 0 the order is {order_text(higher)}. "
                "Start the clock at the given t."
            )
        return f"The clock is wrong from the start: {seen}."

    def shared_arrays(self) -> Iterator[Cause]:
        code = self._setting.code
        if not code.is_foreign and (
            higher := self._higher(self._setting._replace(code=code.without_in_place_arithmetic()))
        ):
            yield Cause(
                "Arrays are shared: an operation in place, such as `y += h * k`, also changes an array that is needed "
                f"later. Where each such operation makes a new array, the order is {order_text(higher)}. "
                "Copy what you keep, as in `old = y.copy()`."
            )

    def staggered_momenta(self) -> Iterator[Cause]:
        if not self._setting.problem_class.has_momenta or self._order != 1 or self._setting.grid is not Grid.EQUAL:
            return
        for sign, where in (1, "behind"), (-1, "ahead of"):
            if higher := self._higher(self._setting._replace(code=self._setting.code.between_half_kicks(sign))):
                yield Cause(
                    f"The momenta act as if they were half a step {where} the positions, as in the leapfrog method: "
                    f"with a half kick before the loop and one after it, the order is {order_text(higher)}."
                )

    def single_precision(self) -> Iterator[Cause]:
        if self._setting.allowance.scatter:
            return
        higher = self._higher(self._setting._replace(allowance=Allowance(epsilon=SINGLE)))
        effect = (
            f" With that round-off allowed, as by dtype=numpy.float32, the order is {order_text(higher)}."
            if higher
            else ""
        )
        yield Cause(
            "The code returns doubles, but runs whose h differs in the seventh digit differ as if they were rounded to "
            f"single precision.{effect} Look for constants, times or step sizes in single precision."
        )

    def small_errors(self, iterates: bool) -> Iterator[Cause]:
        """Allowing errors also hides real faults, so that must leave a loop whose order can be seen."""
        growth = self._evidence.growth
        iterates = iterates and not growth.is_exact
        if not iterates and not self._is_as_small_as_singles():
            return
        helpful = {}
        for noise in _LOOSE_TOLERANCES if iterates else _SMALL_ERRORS:
            higher = self._higher(self._setting._replace(allowance=Allowance(noise)))
            if higher and (not higher.is_lower_bound or 0 < self._search.claimed <= higher.order):
                helpful[noise] = higher
        if not helpful:
            return
        noise = max(helpful, key=lambda noise: helpful[noise].order)
        advice = "Look for constants in single precision, or with only seven or eight right digits."
        if iterates:
            advice = "The code iterates: tighten its tolerance, or state it as `noise`."
        order = order_text(helpful[noise])
        yield Cause(f"The errors that limit the order are small: with noise={noise:g} it is {order}. {advice}")

    def _is_as_small_as_singles(self) -> bool:
        runs, growth, _ = self._evidence
        if not isinstance(runs.problem, TreeProblem):
            return False
        if not growth.is_line:  # a constant acts from the first steps on
            errors = runs.errors(SCREENING[-2:], self._order + 1, self._setting.allowance)
            return bool(
                errors.is_clear.any() and np.all(_LARGEST_SINGLE_MISS * errors.counts >= np.abs(errors.values).T)
            )
        first, last = growth.points
        miss = self._evidence.change(self._order + 1, self._setting.allowance) / (last.steps - first.steps)
        return miss <= _LARGEST_SINGLE_MISS


def _last_lags(times: list[complex], count: int) -> Array:
    """For the calls of about the last two steps: how many steps their time is from the end."""
    return (np.real(times[-2 * len(times) // count :]) - END) * count / LENGTH
