"""Everything that is said of a loop: its order, how that was measured, and what limits it."""

from collections.abc import Iterator

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops import assumptions, stability, wording
from bseries_cli.core.probing.loops.causes import TIME, UNEQUAL_STEPS, Cause, Experiments
from bseries_cli.core.probing.loops.convergence import ORDINARY_COUNTS, Measurement, Search, Setting
from bseries_cli.core.probing.loops.ends import Ends
from bseries_cli.core.probing.loops.method import Convergence, Loop
from bseries_cli.core.probing.loops.runs import BACKWARD, Allowance
from bseries_cli.core.probing.measured import SINGLE
from bseries_cli.core.probing.steps import ITERATION_REMARK
from bseries_cli.core.trees.kinds import SEMILINEAR

_UNSTATED_TOLERANCES = (1e-10, 1e-8)  # to which an iteration may work without being a fault
_HIDDEN = "The runs do not decide whether the order is higher."
_NOT_SEARCHED = "No higher order was tried. The search goes as far as the claim, while the test problem stays small."
_OWN_STEPS = (
    "The code chooses its own steps: it calls f at other times on another problem. So its errors show a tolerance, "
    "and no order. Switch step-size control off."
)
_NOT_REPEATABLE = (
    "The same run gives another result the second time, so no order can be measured. "
    "The code keeps state between calls, or draws random numbers: reset it in each call."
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
        self.repeats_a_faulty_step = False

    def definition(self) -> Definition:
        problem_class = self._setting.problem_class
        if not assumptions.is_repeatable(self._trees):
            return self._definition(Convergence().but(end=0, why_it_ends=_NOT_REPEATABLE))
        if assumptions.rounds_to_singles(self._witness, moves_step=False):
            self._setting.code.epsilon = self._on_equal_steps.epsilon = SINGLE
        if instability := stability.instability(self._setting.code, problem_class):
            return self._definition(Convergence().but(obstacle=wording.unstable(instability)))
        self._leave_out_refused_direction()
        iterates = assumptions.iterates(self._trees, self._witness)
        measurement = self._measure(iterates)
        chooses_its_steps = assumptions.chooses_its_steps(self._trees, self._witness)
        if chooses_its_steps and (measurement.is_lower_bound or not measurement.order):
            return self._definition(Convergence().but(end=0, why_it_ends=_OWN_STEPS))
        self._notes[:0] = [self._second_witness(measurement), *self._precision()]
        if not measurement.evidence:
            self._notes += self._model()
            return self._definition(Convergence().but(end=measurement.order, why_it_ends=_NOT_SEARCHED))
        causes = self._causes(measurement, iterates)
        if measurement.order < self._claimed and not any(cause.is_specific and cause.case != TIME for cause in causes):
            self.repeats_a_faulty_step = self._search.repeats_a_step(self._setting)
        if not any(TIME in cause.case for cause in causes):  # a wrong clock looks like weights that depend on t
            self._notes += self._model()
        self._notes += [cause.sentence for cause in causes if cause.case == UNEQUAL_STEPS]
        remarks = [wording.shown_by(measurement.evidence, measurement.order + 1)]
        remarks += [cause.sentence for cause in causes if cause.case != UNEQUAL_STEPS]
        if chooses_its_steps:
            remarks.append("The code calls f at other times on another problem. Switch any step-size control off.")
        elif (self._setting.code.noise or iterates) and not any(cause.is_specific for cause in causes):
            remarks.append(ITERATION_REMARK)
        if measurement.is_lower_bound:
            conditions = Convergence().but(end=measurement.order, why_it_ends=_HIDDEN)
        else:
            conditions = Convergence(measurement.order, tuple(cause.case for cause in causes if cause.case) or ("",))
        return self._definition(conditions)._replace(remarks=tuple(remarks))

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
        if assumptions.rounds_to_singles(self._witness, moves_step=True):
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
        causes = experiments.narrower_cases()
        if rounding := list(experiments.single_precision()):
            # Such round-off may show in one direction, or on one grid, by chance.
            return [cause for cause in causes if cause.case == TIME] + rounding
        if causes:
            return causes
        if measurement.is_lower_bound:
            if measurement.evidence and measurement.evidence.growth.is_jump:
                return []
            is_single = self._setting.code.epsilon == SINGLE
            return (
                [Cause("Run it in doubles to see more.", is_specific=False)]
                if is_single
                else list(experiments.small_errors(iterates))
            )
        if 0 < self._claimed <= measurement.order:
            return [Cause("To have the cause looked for, claim the higher order in `probe_solver`.")]
        return (
            list(experiments.shared_arrays())
            or list(experiments.staggered_momenta())
            or list(experiments.small_errors(iterates))
            or [Ends(self._search, self._setting, measurement).cause()]
        )

    def _precision(self) -> Iterator[str]:
        code = self._setting.code
        if code.epsilon == SINGLE and np.dtype(code.dtype) != np.float32:
            yield "It rounds its state to single precision, so it was judged with that round-off."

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
        return wording.second_witness(self._witness.problem.description, errors, measurement)
