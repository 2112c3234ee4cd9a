"""Finds whether the error that limits a loop's order is made in its first steps, in its last, or all along.

Each experiment hides the error of one end. That end is to blame if the next order then holds, and does not hold where
the other end is hidden.
"""

from collections.abc import Callable
from itertools import islice

import numpy as np

from bseries_cli.core.probing.loops.assumptions import TEST_STEPS
from bseries_cli.core.probing.loops.causes import Cause
from bseries_cli.core.probing.loops.convergence import (
    ORDINARY_COUNTS,
    PAST_THE_START,
    SCREENING,
    Evidence,
    Measurement,
    Search,
    Setting,
    judged,
)
from bseries_cli.core.probing.loops.grids import COUNTS, END, START
from bseries_cli.core.probing.loops.growth import Quotients, Trend
from bseries_cli.core.probing.loops.runs import Course
from bseries_cli.core.probing.measured import DOUBLE
from bseries_cli.core.trees.kinds import LINEAR_VARYING

_LONGEST_ON_TREES = 128
_LONGEST_AT_REST = 500
_MOST_PROBLEMS = 3
_FINE = 1e-11  # these experiments compare runs with each other, so they may count smaller errors
_NO_CAUSE = (
    "No experiment shows whether the first steps, the last or all of them make the error. "
    "Compare the states of these two runs along the way, and give one step of the code to `probe`."
)


class Ends:
    def __init__(self, search: Search, setting: Setting, measurement: Measurement) -> None:
        assert measurement.evidence
        self._search = search
        self._setting = setting
        self._order = measurement.order
        self._evidence = measurement.evidence

    def cause(self) -> Cause:
        if self._evidence.miscounts:
            return Cause(
                "The last step is missing, or there is one too many. Count the steps with an integer: in "
                "`while t < end` or `int((end - t) / h)`, round-off decides how many there are."
            )
        if self._is_alike_in_every_step():
            builds_up = f"The error builds up by {_big_o(self._order + 1)} a step all along the run"
            return Cause(f"{builds_up}, so look at the formula of every step.", is_specific=False)
        is_exact_below = self._order > 0 and self._is_exact_through(self._order - 1)
        end = self._one_end(self._trend_on_trees) if is_exact_below else None
        return end or self._one_end(self._trend_at_rest) or self._both_ends() or Cause(_NO_CAUSE, is_specific=False)

    def _is_alike_in_every_step(self) -> bool:
        runs, growth, _ = self._evidence
        if not growth.is_line:
            return False
        if growth.is_exact and self._order > 0 and self._is_exact_through(self._order):
            return True
        # The run that shows a loop to repeat one step is short, so it must have the error already.
        errors = runs.errors([TEST_STEPS], self._order + 1, self._setting.allowance)
        early = np.abs(errors.values / errors.step_powers(self._order + 1)).max() / TEST_STEPS
        last = growth.points[-1]
        return self._search.repeats_a_step(self._setting) and early > last.quotient / last.steps / 3

    def _is_exact_through(self, order: int) -> bool:
        """An error that is made once shows in a tree of the loop's order, or of a lower one."""
        for problem in self._search.tree_problems(self._setting, order):
            errors = self._search.runs_of(self._setting, problem).errors(SCREENING, order, self._setting.allowance)
            if errors.is_clear.any():
                return False
        return True

    def _one_end(self, trend_without: Callable[[float], Trend]) -> Cause | None:
        trends = trend_without(START), trend_without(END)
        error = f"err by {_big_o(self._order)}, and the order is higher on a problem that hides their error"
        if trends == (Trend.BOUNDED, Trend.GROWING):
            return Cause(
                f"The start-up limits the order: the first steps {error}. "
                "Start with a method of higher order, and check the first entries of the history."
            )
        # The problem that rests at the end has y = 0 there, which a loop that only lets y decay also returns.
        if trends == (Trend.GROWING, Trend.BOUNDED) and self._order > 0:
            return Cause(
                f"The last step, or the last few, limit the order: they {error}. "
                "Look at the size and the weights of the last step, and at what is returned."
            )
        return None

    def _both_ends(self) -> Cause | None:
        if not self._trend_at_rest(START) is self._trend_at_rest(END) is Trend.GROWING:
            return None
        trend = self._trend_at_rest(START, END)
        if trend is Trend.BOUNDED and self._setting.code.epsilon == DOUBLE:  # its errors are too small for singles
            return Cause(
                "The order is higher only on a problem that is at rest at both ends. So either there is a fault at "
                "each end, or one in all steps whose errors cancel along the run, as those of a wrong stage time can."
            )
        # A problem without t needs a clock that keeps running, and a linear one a state other than 0.
        problem_class = self._setting.problem_class
        rests_wholly = not problem_class.is_autonomous and (self._order or problem_class.name != LINEAR_VARYING)
        if trend is Trend.GROWING and rests_wholly:
            return Cause(
                "The order is no higher on a problem that is at rest at both ends, so the steps in between limit it. "
                "Look at the formula of every step, and at anything that depends on the number of the step.",
                is_specific=False,
            )
        return None

    def _trend_on_trees(self, end: float) -> Trend:
        """For constant weights this is exact, so it finds an end whose error is small beside that of the other steps.

        Where s = 0, a step errs by only O(h^m) in a tree of order m. An error of the first steps in a tree τ is also
        integrated into [τ] over the whole run, which is known and taken out.
        """
        order = self._order + 1
        problems = (problem for problem in self._search.tree_problems(self._setting, order) if order in problem.orders)
        counts = [count for count in COUNTS if count <= _LONGEST_ON_TREES]
        trends = set()
        for problem in islice(problems, _MOST_PROBLEMS):
            runs = self._search.runs_of(self._setting, problem, Course(centre=end))
            errors = runs.errors(counts, order, self._setting.allowance)
            chosen = problem.orders <= order
            carried = (END - end) * problem.slope.jacobian(0.0, problem.solution(0.0))[chosen][:, chosen].T
            is_highest = problem.orders[chosen] == order
            values = (errors.values - errors.values @ carried)[:, is_highest]
            noise = (errors.noise + errors.noise @ np.abs(carried))[:, is_highest]
            trends.add(Quotients(errors._replace(values=values, noise=noise), order).growth(PAST_THE_START).trend)
        if Trend.GROWING in trends:
            return Trend.GROWING
        return Trend.BOUNDED if trends == {Trend.BOUNDED} else Trend.UNKNOWN

    def _trend_at_rest(self, *ends: float) -> Trend:
        """It counts as bounded only if the error that shows with the other end at rest has gone."""
        try:
            hidden = self._at_rest(*ends)
            if hidden.growth.trend is not Trend.BOUNDED:
                return hidden.growth.trend
            shown = self._at_rest(START if ends == (END,) else END)
            is_gone = shown.growth.points and shown.is_gone_in(hidden.runs, self._order + 1, self._setting.allowance)
        except Exception:  # the code was not written for this experiment, and may fail in any way
            return Trend.UNKNOWN
        return Trend.BOUNDED if is_gone else Trend.UNKNOWN

    def _at_rest(self, *ends: float) -> Evidence:
        problem = self._search.ordinary(self._setting.problem_class, ends, max(self._order, 2))
        runs = self._search.runs_of(self._setting, problem)
        longest = max(_LONGEST_AT_REST, self._evidence.growth.points[-1].steps)  # a fault may set in late
        counts = [count for count in ORDINARY_COUNTS if count <= longest]
        allowance = self._setting.allowance._replace(in_all=_FINE)
        return Evidence(runs, judged(runs, counts, self._order + 1, allowance, 0))


def _big_o(power: int) -> str:
    return {0: "O(1)", 1: "O(h)"}.get(power, f"O(h^{power})")
