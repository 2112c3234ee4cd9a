"""Finds whether the error that limits a loop's order is made in its first steps, in its last, or all along.

Each experiment hides the error of one end. That end is to blame if the next order then holds, and does not hold where
the other end is hidden.
"""

from collections.abc import Callable
from itertools import islice

import numpy as np

from bseries_cli.core.probing.loops.causes import Cause
from bseries_cli.core.probing.loops.convergence import ORDINARY_COUNTS, PAST_THE_START, Search, Setting, judged
from bseries_cli.core.probing.loops.evidence import Evidence
from bseries_cli.core.probing.loops.grids import COUNTS, END, LENGTH, LONGEST_START, SCREENING, START
from bseries_cli.core.probing.loops.growth import Trend, growth_of
from bseries_cli.core.probing.loops.runs import Course
from bseries_cli.core.probing.measured import DOUBLE
from bseries_cli.core.trees.kinds import LINEAR_VARYING

# These three keep the experiments to about the time of the verdict.
_LONGEST_ON_TREES = 128
_LONGEST_AT_REST = 500
_MOST_PROBLEMS = 3

_WATCHED_STEPS = 210
_FINE = 1e-11  # these experiments compare runs with each other, so they may count smaller errors
_NO_CAUSE = (
    "No experiment shows whether the first steps, the last or all of them make the error. "
    "Print the states of such a run along the way, and see where they leave the solution."
)


class Ends:
    def __init__(self, search: Search, setting: Setting, evidence: Evidence) -> None:
        self._search = search
        self._setting = setting
        self._order = evidence.order - 1
        self._evidence = evidence

    def cause(self) -> Cause:
        if self._evidence.miscounts:
            return Cause(
                "The last step is missing, or there is one too many. Count the steps with an integer: in "
                "`while t < end`, `int((end - t) / h)` or `arange(t, end, h)`, "
                "round-off decides how many there are."
            )
        if not self._order and (long_step := self._long_step()):
            return long_step
        if self._is_alike_in_every_step():
            size = f"by {_big_o(self._order + 1)} a step" if self._order else "from step to step"
            builds_up = f"The error builds up {size} all along the run"
            return Cause(f"{builds_up}, so look at the formula of every step.", is_specific=False)
        end = self._one_end(self._trend_on_trees) if self._errs_once() else None
        return end or self._one_end(self._trend_at_rest) or self._both_ends() or Cause(_NO_CAUSE, is_specific=False)

    def _long_step(self) -> Cause | None:
        """A step that spans much of the interval reaches past any rest, but the times of the calls of f show it."""
        run = self._search.witness(self._setting).run(_WATCHED_STEPS)
        if self._setting.problem_class.is_autonomous or not run or len(run.usage.times) < _WATCHED_STEPS / 2:
            return None
        times = np.real([START, *run.usage.times, END])
        gaps = np.flatnonzero(np.abs(np.diff(times)) > LONGEST_START * LENGTH / _WATCHED_STEPS)
        if not len(gaps):
            return None
        where = ("first", "middle", "last")[3 * gaps[0] // len(times)]
        before, after = times[gaps[0] : gaps[0] + 2]
        return Cause(
            f"In a run of {_WATCHED_STEPS} steps from t = {START} to {END}, the time leaps from {before:.3g} to "
            f"{after:.3g} among the {where} calls of f. Look at the time and the size of the step there."
        )

    def _is_alike_in_every_step(self) -> bool:
        if not self._evidence.is_steady():
            return False
        return self._search.repeats_a_step(self._setting) or (self._order > 0 and self._is_exact_through(self._order))

    def _errs_once(self) -> bool:
        """Whether short runs show the error, and first in the trees of the loop's own order."""
        if not self._order or not self._evidence.is_steady():
            return False
        return self._is_exact_through(self._order - 1) and not self._is_exact_through(self._order)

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
                "Start with a method of higher order, check the first entries of the history, "
                "and see that no step is skipped."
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
                "Look at the formula of every step, and at anything that depends on t or on the number of the step.",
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
            trends.add(growth_of(errors._replace(values=values, noise=noise), order, PAST_THE_START).trend)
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
            is_gone = shown.growth.points and shown.is_gone_in(hidden.runs)
        except Exception:  # the code was not written for this experiment, and may fail in any way
            return Trend.UNKNOWN
        return Trend.BOUNDED if is_gone else Trend.UNKNOWN

    def _at_rest(self, *ends: float) -> Evidence:
        problem = self._search.ordinary(self._setting.problem_class, ends, max(self._order, 2))
        runs = self._search.runs_of(self._setting, problem)
        longest = max(_LONGEST_AT_REST, self._evidence.growth.points[-1].steps)  # a fault may set in late
        counts = [count for count in ORDINARY_COUNTS if count <= longest]
        allowance = self._setting.allowance._replace(in_all=_FINE)
        return judged(runs, counts, self._order + 1, allowance, 0)


def _big_o(power: int) -> str:
    return {0: "O(1)", 1: "O(h)"}.get(power, f"O(h^{power})")
