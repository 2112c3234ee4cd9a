"""Everything that is said of a loop: its order, how that was measured, and what limits it."""

import math
from collections.abc import Iterator

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops import assumptions, stability
from bseries_cli.core.probing.loops.causes import UNEQUAL_STEPS, Cause, Experiments
from bseries_cli.core.probing.loops.convergence import ORDINARY_COUNTS, Evidence, Measurement, Search, Setting
from bseries_cli.core.probing.loops.grids import Grid
from bseries_cli.core.probing.loops.growth import Errors
from bseries_cli.core.probing.loops.method import Convergence, Loop
from bseries_cli.core.probing.loops.runs import BACKWARD, Allowance
from bseries_cli.core.probing.measured import DOUBLE
from bseries_cli.core.probing.steps import ITERATION_REMARK
from bseries_cli.core.trees.kinds import SEMILINEAR

_UNSTATED_TOLERANCES = (1e-10, 1e-8)  # to which an iteration may work without being a fault
_ABOVE_NOISE = 30
_SAME_RATE = 0.6
_HIDDEN = "Round-off, or the size of the test problem, hides whether the order is higher."
_OWN_STEPS = (
    "The code chooses its own steps: it calls f at other times on another problem. So its errors show a tolerance, "
    "and no order. Switch step-size control off."
)
_NOT_REPEATABLE = (
    "The same run gives another result the second time, so no order can be measured. "
    "The code keeps state between calls, or draws random numbers: reset it in each call."
)
_NO_CAUSE = (
    "No experiment shows where the error is made. Compare the results for these numbers of steps with each other, "
    "and give one step of the code to `probe`."
)


class Verdict:
    def __init__(self, setting: Setting, on_equal_steps: Code, claimed: int) -> None:
        self._search = Search(claimed)
        self._setting = setting
        self._on_equal_steps = on_equal_steps
        self._claimed = claimed
        self._trees = self._search.lowest_trees(setting)
        self._witness = self._search.witness(setting)
        self._notes: list[str] = []
        self.repeats_a_step = False

    def definition(self) -> Definition:
        problem_class = self._setting.problem_class
        if not assumptions.is_repeatable(self._trees):
            return self._definition(Convergence().but(end=0, why_it_ends=_NOT_REPEATABLE))
        if instability := stability.instability(self._setting.code, problem_class):
            return self._definition(Convergence().but(obstacle=_unstable(instability)))
        self._leave_out_refused_direction()
        iterates = assumptions.iterates(self._trees, self._witness)
        measurement = self._measure(iterates)
        chooses_its_steps = assumptions.chooses_its_steps(self._trees, self._witness)
        if chooses_its_steps and measurement.is_lower_bound:
            return self._definition(Convergence().but(end=0, why_it_ends=_OWN_STEPS))
        self._notes[:0] = [self._second_witness(measurement), *self._model()]
        if measurement.is_lower_bound:
            return self._definition(Convergence().but(end=measurement.order, why_it_ends=_HIDDEN))
        assert measurement.evidence
        causes = self._causes(measurement, iterates)
        self._notes += [cause.sentence for cause in causes if cause.case == UNEQUAL_STEPS]
        remarks = [_shown_by(measurement.evidence, measurement.order + 1)]
        remarks += [cause.sentence for cause in causes if cause.case != UNEQUAL_STEPS]
        if chooses_its_steps:
            remarks.append("The code calls f at other times on another problem. Switch any step-size control off.")
        elif self._setting.code.noise or iterates:
            remarks.append(ITERATION_REMARK)
        cases = tuple(cause.case for cause in causes if cause.case) or ("",)
        return self._definition(Convergence(measurement.order, cases))._replace(remarks=tuple(remarks))

    def _definition(self, conditions: Convergence) -> Definition:
        return Definition(Loop(self._setting.problem_class.name, conditions), notes=tuple(self._notes))

    def _leave_out_refused_direction(self) -> None:
        if BACKWARD not in self._setting.courses:
            return
        try:
            self._search.runs_of(self._setting, self._trees.problem, BACKWARD).run(16)
        except BSeriesError:
            raise
        except Exception as error:
            self._setting = self._setting._replace(courses=self._setting.courses[:1])
            self._notes.append(f"The code raises {type(error).__name__} for h < 0, so it was not probed backward.")

    def _measure(self, iterates: bool) -> Measurement:
        if assumptions.has_hidden_singles(self._witness):
            self._setting = self._setting._replace(allowance=Allowance(scatter=False))
            return self._search.measure(self._setting)
        measurement = self._search.measure(self._setting)
        if not iterates or (measurement.evidence and measurement.evidence.growth.is_exact):
            return measurement  # what an iteration leaves lies on no exact line
        allowed = 0.0
        for tolerance in _UNSTATED_TOLERANCES:
            setting = self._setting._replace(allowance=Allowance(tolerance))
            again = self._search.measure(setting, known=measurement.order)
            if again.order > measurement.order:
                self._setting = setting
                measurement = again
                allowed = tolerance
        if allowed:
            self._notes.append(
                f"The code works to a tolerance, so errors like those of noise={allowed:g} were put down to that."
            )
        return measurement

    def _causes(self, measurement: Measurement, iterates: bool) -> list[Cause]:
        experiments = Experiments(self._search, self._setting, measurement, self._on_equal_steps)
        causes = [*experiments.narrower_cases(), *experiments.single_precision()]
        if causes:
            return causes
        if 0 < self._claimed <= measurement.order:
            return [Cause("To have the cause looked for, claim the higher order in `probe_solver`.")]
        self.repeats_a_step = self._search.repeats_a_step(self._setting)
        for experiment in experiments.shared_arrays(), experiments.small_errors(iterates), experiments.place():
            if causes := list(experiment):
                return causes
        return [Cause(_NO_CAUSE)]

    def _model(self) -> Iterator[str]:
        if self._setting.problem_class.name == SEMILINEAR:  # its weights are functions of hL by design
            return
        if names := list(assumptions.dependences(self._trees, self._setting.allowance)):
            yield (
                f"Its weights change with {' or with '.join(names)}, so it is no B-series method with constant "
                "weights. The order is measured from how its errors fall, and a very small fault may escape that."
            )

    def _second_witness(self, measurement: Measurement) -> str:
        errors = self._witness.errors(ORDINARY_COUNTS, 0, self._setting.allowance)
        steps = "steps" if self._setting.grid is Grid.EQUAL else "unequal steps"
        runs = (
            f"It was also measured on {self._witness.problem.description}, "
            f"with {errors.counts[0]} to {errors.counts[-1]:,} {steps} of h > 0."
        )
        return f"{runs} {_rate(errors, measurement)}"


def _rate(errors: Errors, measurement: Measurement) -> str:
    """What a convergence plot would show, between two of the longest runs that are well above the noise."""
    sizes = np.abs(errors.values).max(axis=1)
    if not np.isfinite(sizes).all():
        return f"There it gives NaN or infinity with {errors.counts[np.argmin(np.isfinite(sizes))]:,} steps."
    noise = sizes[~errors.is_clear][-3:].max(initial=0)
    shown = np.flatnonzero(errors.is_clear | (sizes > _ABOVE_NOISE * noise))
    if not len(shown) or shown[-1] < 2:
        return f"The errors there are at most {sizes.max():.1e}, too near the noise to show a rate."
    last = shown[-1]
    first = max(last - 4, 0)
    rises = np.diff(np.log(np.fmax(sizes[first : last + 1], DOUBLE)))
    if rises.max() > math.log(_ABOVE_NOISE):
        after = first + int(np.argmax(rises)) + 1
        return (
            f"The error there does not fall steadily: it is {sizes[after - 1]:.1e} with {errors.counts[after - 1]:,} "
            f"steps, but {sizes[after]:.1e} with {errors.counts[after]:,}."
        )
    few, many = errors.counts[[first, last]]
    rate = math.log(max(sizes[first], DOUBLE) / sizes[last]) / math.log(many / few)
    text = (
        f"The error there is {sizes[first]:.1e} with {few:,} steps and {sizes[last]:.1e} with {many:,}, "
        f"which is like h^{round(rate, 1) + 0.0:.1f}."
    )
    if rate > measurement.order + _SAME_RATE and not measurement.is_lower_bound:
        text += " So these two runs do not show what limits the order."
    if rate < measurement.order - _SAME_RATE:
        text += " That is less than the order above, but these runs are too few or too noisy to refute it."
    return text


def _unstable(instability: stability.Instability) -> str:
    growth = "until it overflows" if instability.factor == math.inf else f"{instability.factor:.3g}-fold"
    return (
        f"The loop is unstable, so it does not converge: in {stability.STEPS} steps on y' = 0, a disturbance from the "
        f"first steps grows {growth}. Look at the weights of the earlier values of y: their polynomial may have no "
        "root outside the unit circle, and no multiple root on it."
    )


def _shown_by(evidence: Evidence, order: int) -> str:
    runs = evidence.runs
    first, last = evidence.growth.points
    where = f"On {runs.problem.description}, from t = {runs.course.start} to {runs.course.end}"
    if not math.isfinite(last.error):
        return f"{where}, the code gives NaN or infinity with {last.steps:,} steps."
    power = f"h^{order}" if order > 1 else "h"
    return (
        f"{where}, an error is {first.error:.2e} with {first.steps:,} steps and {last.error:.2e} with {last.steps:,}. "
        f"Divided by {power} it goes from {first.quotient:.4g} to {last.quotient:.4g}, and order {order} would keep "
        "that bounded."
    )
