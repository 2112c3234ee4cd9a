"""Everything that is said of a loop: its order, how that was measured, and what limits it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.conditions import Conditions
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops import assumptions, stability, wording
from bseries_cli.core.probing.loops.causes import Case, Cause, Experiments
from bseries_cli.core.probing.loops.convergence import ORDINARY_COUNTS, Search, Setting
from bseries_cli.core.probing.loops.ends import Ends
from bseries_cli.core.probing.loops.errors import SAME_RATE, Errors
from bseries_cli.core.probing.loops.evidence import Measurement
from bseries_cli.core.probing.loops.grids import TEST_STEPS
from bseries_cli.core.probing.loops.growth import Shape
from bseries_cli.core.probing.loops.method import Convergence, Loop
from bseries_cli.core.probing.loops.runs import BACKWARD, FORWARD, Allowance
from bseries_cli.core.probing.measured import SINGLE
from bseries_cli.core.probing.steps import ITERATION_REMARK, refusal_note, refusal_of
from bseries_cli.core.trees.kinds import SEMILINEAR

_TEN_DIGITS = Allowance(per_step=1e-10, in_all=3e-9)  # in the weights of y, a rounding error acts in every step
_UNSTATED_TOLERANCE = Allowance(per_step=1e-8)  # to which an iteration may work without being a fault


class Verdict(NamedTuple):
    definition: Definition
    repeats_a_faulty_step: bool = False  # so that probing the step may say more


class _Traits(NamedTuple):
    """What a few runs show of how the code works."""

    iterates: bool
    chooses_its_steps: bool
    has_single_constants: bool  # or times, or step sizes, although its state is in doubles
    refusal: str  # the name of the exception that it raises for h < 0
    is_stability_tested: bool


def judge_loop(setting: Setting, on_equal_steps: Code, claimed: int) -> Verdict:
    """Test the assumptions, measure the order, and look for what limits it. `claimed` is 0 if there is no claim."""
    search = Search(claimed)
    trees = search.lowest_trees(setting)
    witness = search.witness(setting)
    problem = setting.problem_class.name

    if not assumptions.is_repeatable(trees):
        return _without_order(problem, wording.NOT_REPEATABLE)
    growth = stability.growth_of_a_disturbance(setting.code, setting.problem_class)
    if growth and growth > 1:
        return Verdict(Definition(Loop(problem, Convergence().but(obstacle=wording.unstable(growth)))))
    if not assumptions.returns_numbers(trees):
        raise BSeriesError(wording.NO_NUMBERS)
    if decimals := assumptions.kept_decimals(witness):
        return _without_order(problem, f"The code rounds its result to {decimals} decimals. Let it keep all digits.")
    if assumptions.rounds_to_singles(witness, moves_step=False):
        setting.code.epsilon = on_equal_steps.epsilon = SINGLE

    refusal = ""
    if BACKWARD in setting.courses:
        refusal = refusal_of(lambda: search.runs_of(setting, trees.problem, BACKWARD).run(TEST_STEPS))
    traits = _Traits(
        iterates=assumptions.iterates(trees, witness),
        chooses_its_steps=assumptions.chooses_its_steps(trees, witness),
        has_single_constants=assumptions.rounds_to_singles(witness, moves_step=True),
        refusal=refusal,
        is_stability_tested=growth is not None,
    )
    if refusal:
        setting = setting._replace(courses=(FORWARD,))
    setting, measurement = _measured(search, setting, traits)
    # An inner solver with steps of its own, or stages that follow h, may still leave a method with an order.
    witness_errors = witness.errors(ORDINARY_COUNTS, 0, setting.allowance)
    if traits.chooses_its_steps and not _is_borne_out(measurement, witness_errors):
        return _without_order(problem, wording.OWN_STEPS)

    causes = _causes(search, setting, measurement, traits, on_equal_steps)
    definition = Definition(
        Loop(problem, _conditions(measurement, causes)),
        remarks=tuple(_remarks(measurement, causes, traits, setting, claimed)),
        notes=tuple(_notes(search, setting, measurement, causes, traits)),
    )
    is_unexplained = all(not cause.is_specific or cause.cases == {Case.TIME} for cause in causes)
    # The passes of an iteration would be read off as stages.
    is_worth_a_step_probe = measurement.order < claimed and is_unexplained and not traits.iterates
    return Verdict(definition, is_worth_a_step_probe and search.repeats_a_step(setting))


def _without_order(problem: str, reason: str) -> Verdict:
    return Verdict(Definition(Loop(problem, Convergence().but(end=0, why_it_ends=reason))))


def _measured(search: Search, setting: Setting, traits: _Traits) -> tuple[Setting, Measurement]:
    """Return the order, with the setting that has the allowance under which it holds."""
    if traits.has_single_constants:  # that round-off is a fault, and no noise
        setting = setting._replace(allowance=Allowance(twins=False))
        return setting, search.measure(setting)
    measurement = search.measure(setting)
    if measurement.evidence and measurement.evidence.is_tiny():
        setting, measurement = _allowing(_TEN_DIGITS, search, setting, measurement)
    has_unstated_tolerance = traits.iterates and not setting.code.noise
    if has_unstated_tolerance and measurement.evidence and not measurement.evidence.is_steady():
        setting, measurement = _allowing(_UNSTATED_TOLERANCE, search, setting, measurement)
    return setting, measurement


def _allowing(
    allowance: Allowance, search: Search, setting: Setting, measurement: Measurement
) -> tuple[Setting, Measurement]:
    """Adopt the allowance only if it raises the order."""
    looser = setting._replace(allowance=allowance)
    again = search.measure(looser, known=measurement.order)
    if again.order > measurement.order:
        return looser, again
    return setting, measurement


def _is_borne_out(measurement: Measurement, witness: Errors) -> bool:
    """Whether a plain convergence plot shows the same order."""
    rate = witness.after_unstable_stretch().for_a_rate().rate()
    is_convergent = measurement.order > 0 and not measurement.is_lower_bound
    return is_convergent and rate is not None and abs(rate - measurement.order) <= SAME_RATE


def _causes(
    search: Search, setting: Setting, measurement: Measurement, traits: _Traits, on_equal_steps: Code
) -> list[Cause]:
    """Return those of the first experiment that finds any."""
    evidence = measurement.evidence
    if not evidence:
        return []
    experiments = Experiments(search, setting, evidence, on_equal_steps)
    causes = experiments.narrower_cases()
    if traits.has_single_constants and (rounding := experiments.single_precision()):
        # Its round-off may show in one direction, or on one grid, by chance.
        return [*(cause for cause in causes if cause.cases == {Case.TIME}), rounding]
    if causes:
        return causes
    if evidence.growth.shape is Shape.JUMP:
        return experiments.small_errors(traits.iterates)
    if measurement.is_lower_bound and setting.code.epsilon == SINGLE:
        return [Cause("Run it in doubles to see more.", is_specific=False)]
    if measurement.is_lower_bound:
        return experiments.small_errors(traits.iterates)
    if 0 < search.claimed <= measurement.order:
        return [Cause("To have the cause looked for, give the higher order as `order` when you probe the code.")]
    return (
        experiments.shared_arrays()
        or experiments.staggered_momenta()
        or experiments.small_errors(traits.iterates)
        or [Ends(search, setting, evidence).cause()]
    )


def _conditions(measurement: Measurement, causes: list[Cause]) -> Conditions:
    if measurement.is_lower_bound:
        reason = wording.UNDECIDED if measurement.evidence else wording.NOT_SEARCHED
        return Convergence().but(end=measurement.order, why_it_ends=reason)
    cases = [case.value for case in Case if any(case in cause.cases for cause in causes)]
    return Convergence(measurement.order, tuple(cases) or ("",))


def _remarks(
    measurement: Measurement, causes: list[Cause], traits: _Traits, setting: Setting, claimed: int
) -> Iterator[str]:
    """For when a claim fails, or there is none."""
    if not measurement.evidence:
        return
    if not claimed and measurement.order:
        yield f"What follows concerns order {measurement.order + 1}, and is no fault unless that order is meant."
    yield wording.shown_by(measurement.evidence)
    yield from (cause.sentence for cause in causes if Case.UNEQUAL_STEPS not in cause.cases)
    if traits.chooses_its_steps:
        yield "The work of a step changes with h or with the problem. Switch any step-size control off."
    elif (setting.code.noise or traits.iterates) and not any(cause.is_specific for cause in causes):
        yield ITERATION_REMARK


def _notes(
    search: Search, setting: Setting, measurement: Measurement, causes: list[Cause], traits: _Traits
) -> Iterator[str]:
    """For every report: how the order was measured."""
    yield from (cause.sentence for cause in causes if Case.UNEQUAL_STEPS in cause.cases)
    witness = search.witness(setting)
    errors = witness.errors(ORDINARY_COUNTS, 0, setting.allowance)
    yield wording.second_witness(witness.problem.description, errors, measurement)

    trees = search.lowest_trees(setting)
    # Weights that are functions of hL are meant, and a wrong clock only looks like weights that depend on t.
    is_model_of_interest = setting.problem_class.name != SEMILINEAR and not any(Case.TIME in c.cases for c in causes)
    if is_model_of_interest and (names := list(assumptions.dependences(trees, setting.allowance))):
        yield (
            f"Its weights change with {' or with '.join(names)}, so it is no B-series method with constant "
            "weights. The order is measured from how its errors fall, and a very small fault may escape that."
        )
    if counts := assumptions.failed_short_runs(trees, setting.allowance):
        yield (
            f"With {', '.join(map(str, counts))} steps it raises an exception or gives a wrong result. That does not "
            "count, since a multistep code may need more steps."
        )
    if setting.code.epsilon == SINGLE and np.dtype(setting.code.dtype) != np.float32:
        yield "It rounds its state to single precision, so it was judged with that round-off."
    if setting.allowance is _TEN_DIGITS:
        yield "Errors of up to about 1e-9 a step were allowed, as constants with ten digits or cancellation leave them."
    if setting.allowance is _UNSTATED_TOLERANCE:
        yield "The code works to a tolerance, so errors like those of noise=1e-08 were put down to that."
    if traits.refusal:
        yield refusal_note(traits.refusal)
    if not traits.is_stability_tested:
        yield "The test of zero-stability could not run on this code, so a slowly growing disturbance may be unseen."
