"""Finds a template's unknowns so that its claims hold: exactly if it can, and otherwise by a search."""

from contextlib import suppress

from bseries_cli.core.budget import MEMORY, Budget, OverBudget, within
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.unknowns import MOST_UNKNOWNS
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.making.goals import Claims, TooLarge
from bseries_cli.core.making.numerical import NumericalSolver
from bseries_cli.core.making.optimum import ERROR_NORM, SSP, SSP_RANGE
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.proof import Proof
from bseries_cli.core.making.search import Search
from bseries_cli.core.making.template import Template
from bseries_cli.core.making.wishes import Wishes
from bseries_cli.core.methods.definition import ORDER, Definition
from bseries_cli.core.properties.claims import UnsupportedClaim, judge_claims
from bseries_cli.core.verdicts.verdict import Request, Trial

_SECONDS_TO_FINISH = 0.8  # after the search has ended, for the candidate that it has then
_LEAST_SECONDS_FOR_A_PROOF = 0.4
_MOST_UNKNOWNS_FOR_A_PROOF = 150
_SOUGHT = {ERROR_NORM: "", SSP: ", among SSP coefficients from {:g} to {:g}".format(*SSP_RANGE)}
_SAMPLE = 500  # of one order's conditions, for the search. The check of a solution takes all of them


def solve(definition: Definition, wishes: Wishes, max_trees: int) -> Outcome:
    """End within a second after `wishes.seconds`, with what has been found by then."""
    search = Search(wishes.seconds, wishes.seed, wishes.bound)
    template = Template(definition)
    if not template.names:
        raise BSeriesError(f'{definition.name} has no unknowns: write "?" for an entry, or declare `parameters`')
    if not any(definition.orders.values()) and not definition.properties:
        raise BSeriesError(f"{definition.name} claims nothing, so there is nothing to solve: add `order: P`")
    if len(template.names) > MOST_UNKNOWNS:
        raise BSeriesError(f"{definition.name} has more unknowns than the limit of {MOST_UNKNOWNS:,}")
    try:
        with within(Budget(wishes.seconds - search.elapsed + _SECONDS_TO_FINISH)):
            return _Solver(template, search, wishes, max_trees).outcome()
    except TooLarge as refusal:
        return Outcome(remarks=[str(refusal), "No search was started."])
    except OverBudget as error:
        return Outcome(remarks=[f"The {error.args[0]} ran out before a search could start. Nothing is proved."])


class _Solver:
    def __init__(self, template: Template, search: Search, wishes: Wishes, max_trees: int) -> None:
        self._template = template
        self._search = search
        self._wishes = wishes
        self._trial = Trial(template.random_member(0), Request(max_trees=max_trees))
        self._other = template.random_member(1).method
        self._claims = Claims(self._trial, self._other, template.names)

    def outcome(self) -> Outcome:
        if barrier := self._barrier():
            return Outcome((), True, [barrier])
        self._require_supported_claims()
        template, wishes = self._template, self._wishes
        most = max(_SAMPLE, 4 * len(template.names))
        sampled = Claims(self._trial, self._other, template.names, fewest=True, most=most)
        cases = sampled.cases()
        not_imposed = sampled.not_imposed()
        is_rounded = template.has_long_fractions()
        proof = Proof(template, wishes)
        if sampled.most_conditions <= most:
            self._try_to_prove(proof)
        restrictions = [one.sentence for one in template.restrictions() if proof.solutions or one.loses_existence]
        if proof.solutions:
            return self._of_exact_solutions(proof, restrictions)
        if proof.is_complete and not is_rounded:
            return _of_no_exact_solution(proof, restrictions)
        open_cases = [case for k, case in enumerate(cases) if is_rounded or k not in proof.settled]
        reduced = self._search.prepared(template, open_cases[0], sampled.most_conditions, bool(wishes.objective))
        solver = NumericalSolver(reduced, self._search, wishes)
        remarks = []
        try:
            solver.run(open_cases)
        except OverBudget as error:
            remarks = ["The search was ended by its limit on memory."] if error.args == (MEMORY,) else []
        if solver.solutions:
            solutions = solver.solutions if len(cases) == 1 else _not_called_isolated(solver.solutions)
            return Outcome(solutions, False, [*self._found(solver), *remarks, *restrictions])
        if proof.excluded and not is_rounded:
            remarks.append(f"Assuming that {_all_of(proof.excluded)}, it is proved that there is none.")
        return Outcome(remarks=[*self._not_found(solver, not_imposed), *remarks, *restrictions])

    def _barrier(self) -> str:
        """Return the theorem that forbids a claimed order, if one does."""
        for asked in self._claims.rows:
            claimed, ceiling = asked.claimed or 0, asked.question.conditions.ceiling
            if ceiling and not asked.problem and claimed > ceiling:
                return f"No method with these stages has an order above {ceiling}."
            barrier = self._trial.method.order_barrier()
            if barrier and asked.claim == ORDER and claimed > barrier.order:
                return barrier.sentence
        return ""

    def _require_supported_claims(self) -> None:
        """Raise what `order` would raise for every member. Its verdict on this one does not matter."""
        if not self._template.definition.properties:
            return
        member = self._template.member(self._template.random_values())
        try:
            with within(Budget(_LEAST_SECONDS_FOR_A_PROOF)):
                judge_claims(member, [member.method], self._trial.judge)
        except UnsupportedClaim:
            raise
        except (BSeriesError, OverBudget):
            return

    def _try_to_prove(self, proof: Proof) -> None:
        definition = self._template.definition
        # No exact argument holds for the numbers that rounded ones stand for.
        if definition.rounding or definition.tolerance or len(self._template.names) > _MOST_UNKNOWNS_FOR_A_PROOF:
            return
        seconds = max(self._wishes.seconds / 2, _LEAST_SECONDS_FOR_A_PROOF)
        with suppress(OverBudget, TooLarge), within(Budget(seconds)):
            proof.run(self._claims.cases())

    def _of_exact_solutions(self, proof: Proof, restrictions: list[str]) -> Outcome:
        is_complete = proof.is_complete and not restrictions
        remarks = []
        if is_complete and self._template.has_long_fractions() and not proof.is_forced:
            is_complete = False
            remarks.append("The long fractions were taken as exact. If they are rounded, there may be other solutions.")
        elif proof.has_chosen_members:
            remarks.append("The equations have families of solutions, of which single members are shown.")
            remarks += _assumed(proof.assumptions)
        elif not proof.is_complete and proof.assumptions and proof.has_all_with_assumptions:
            remarks += [*_assumed(proof.assumptions), "With that there is no other solution. Without it, there may be."]
        elif not proof.is_complete:
            remarks += [*_assumed(proof.assumptions), "There may be other solutions."]
        solutions = proof.solutions if is_complete else _not_called_isolated(proof.solutions)
        return Outcome(solutions, is_complete, [*remarks, *restrictions], may_have_complex=proof.met_complex_roots)

    def _effort(self) -> str:
        return f"{self._search.starts:,} random starts in {self._search.elapsed:.1f} s"

    def _found(self, solver: NumericalSolver) -> list[str]:
        remark = f"This comes from {self._effort()}, so there may be other solutions."
        if self._wishes.objective and solver.solutions[0].objective is None:
            remark += " All error terms of the next order vanish. Claim that order to minimize those after it."
        elif self._wishes.objective:
            remark += " The optimum is the best that they led to, and is not proved."
        return [remark, *_assumed(solver.assumptions)]

    def _not_found(self, solver: NumericalSolver, not_imposed: list[str]) -> list[str]:
        if not self._search.starts:
            return [
                f"No random start was completed in {self._search.elapsed:.1f} s. This is no proof that there is none."
            ]
        closest = f"The least residual was {self._search.least:.1e}"
        if solver.rejected:
            closest = f"Of those that met the equations in doubles, {solver.rejected:,} were checked, and none passed"
        elif solver.has_converged and self._wishes.objective:
            closest = f"The equations were met, but no optimum was reached from there{_SOUGHT[self._wishes.objective]}"
        elif solver.has_converged:
            closest = "The search ended while values that met the equations were being checked: allow more --seconds"
        remarks = [f"Nothing was found from {self._effort()}. {closest}. This is no proof that there is none."]
        remarks += _assumed(solver.always_assumed)
        if not_imposed:
            keys = ", ".join(not_imposed)
            remarks.append(f"These claims were not imposed, and could only choose among solutions: {keys}.")
        if self._template.definition.rounding:
            remarks.append("The template has rounded numbers, which were held as they are typed.")
        return remarks


def _of_no_exact_solution(proof: Proof, restrictions: list[str]) -> Outcome:
    if proof.refutations:
        failed = ", ".join(dict.fromkeys(proof.refutations))
        remarks = [f"Each real solution of the equations fails one of these demands: {failed}."]
    else:
        remarks = ["The equations have no real solution."]
    if restrictions:
        return Outcome(remarks=[*restrictions, f"With that, {remarks[0][0].lower()}{remarks[0][1:]}"])
    remarks[0] += " That is proved exactly."
    return Outcome((), True, remarks, may_have_complex=proof.met_complex_roots)


def _not_called_isolated(solutions: list[Solution]) -> list[Solution]:
    """A solution that is isolated in its own case may lie in a family of another one."""
    return [solution._replace(dimension=solution.dimension or None) for solution in solutions]


def _assumed(assumptions: list[str]) -> list[str]:
    return [f"It was assumed that {_all_of(assumptions)}."] if assumptions else []


def _all_of(assumptions: list[str]) -> str:
    return ", and that ".join(assumptions)
