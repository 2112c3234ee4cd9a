"""Solves a template exactly, case by case, and keeps account of what that proves.

A proof needs each case without an assumption to be solved completely. Each of its solutions must then be listed, or
be refuted by an exact computation. A solution that is dropped for any other reason voids the proof.
"""

from contextlib import suppress
from itertools import chain, islice

from bseries_cli.core.budget import spend
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.examination import Examination
from bseries_cli.core.making.exact import ExactSolutions, contains, members, neighbour
from bseries_cli.core.making.finishing import Solution, checked
from bseries_cli.core.making.goals import Case, assumptions_of
from bseries_cli.core.making.template import Template
from bseries_cli.core.making.wishes import MOST_SOLUTIONS, Wishes
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.numbers.closed_forms import has_spelling, in_closed_form
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.properties.claims import Claim
from bseries_cli.core.verdicts.verdict import Request

_MEMBERS_COMPARED = 30  # of which the one with the smallest numbers is tried first


class Proof:
    """What `run` has found stays valid if the budget interrupts it."""

    def __init__(self, template: Template, wishes: Wishes) -> None:
        self._template = template
        self._wishes = wishes
        self._listed: list[Vector] = []
        self._members: list[Vector] = []  # that stand for families which could not be listed whole
        self.solutions: list[Solution] = []
        self.assumptions: list[str] = []  # of the case that the solutions come from
        self.settled: list[int] = []  # the cases that have no solution but the listed ones
        self.excluded: list[str] = []  # assumptions with which there is no other solution
        self.refutations: list[str] = []  # what the other solutions of the equations fail
        self.met_complex_roots = False
        self.has_chosen_members = False
        self.has_all_with_assumptions = False
        self.is_forced = False  # linear equations alone fix the solution
        self.is_complete = False

    def run(self, cases: list[Case]) -> None:
        needed = {k for k, case in enumerate(cases) if not assumptions_of(case)}
        for k, case in enumerate(cases):
            spend()
            if self.solutions and k not in needed:
                continue
            exact = ExactSolutions(self._template, case, first_only=bool(self._wishes.objective))
            self.met_complex_roots |= exact.met_complex_roots
            if self._settles(exact, assumptions_of(case)):
                self.settled.append(k)
                self.excluded = self.excluded or assumptions_of(case)
            elif self.solutions or not exact.is_complete:
                return  # no proof is left, and the later cases are no easier
            if needed <= set(self.settled):
                self.is_complete = True
                return

    def _settles(self, exact: ExactSolutions, assumptions: list[str]) -> bool:
        """List the solutions of a case. Return whether it is shown to have no others."""
        if self.solutions:
            # Solutions without the usual assumptions are rarely wanted, so they are not added to the usual ones.
            return self._accounts_for_all(exact, may_list=not self.assumptions)
        self.assumptions = assumptions
        is_settled = self._accounts_for_all(exact, may_list=True)
        self.has_all_with_assumptions = is_settled
        self.is_forced = is_settled and bool(self.solutions) and exact.is_forced()
        return is_settled

    def _accounts_for_all(self, exact: ExactSolutions, may_list: bool) -> bool:
        is_settled = exact.is_complete
        for family in exact.families:
            is_settled &= self._accounts_for(family, may_list)
            if not is_settled and len(self.solutions) >= MOST_SOLUTIONS:
                break
        return is_settled

    def _accounts_for(self, family: Vector, may_list: bool) -> bool:
        """List the family or a member, if it passes. Return whether all of it is now listed or refuted."""
        if any(contains(self._template, listed, family) for listed in self._listed):
            return True
        if family in self._members:
            return True
        dimension = len(free_names(family))
        if may_list and not self._wishes.objective:
            if solution := self._whole(family):
                self.solutions.append(solution._replace(dimension=dimension))
                self._listed.append(family)
                return True
            if dimension and (found := self._member(family)):
                values, solution = found
                if values not in [*self._members, *self._listed]:
                    self.solutions.append(solution)
                    self._members.append(values)
                self.has_chosen_members |= solution.dimension is not None
                return False
        return not dimension and self._is_refuted(family)

    def _whole(self, family: Vector) -> Solution | None:
        if not free_names(family):
            return self._checked(family) if self._wishes.allows(family) else None
        claims = self._template.definition.properties.values()
        is_claimed_of_all = bool(free_names(claim.value for claim in claims))
        if self._wishes.bound or (claims and not is_claimed_of_all):
            return None
        # With parameters, `order` cannot judge zero-stability, so one member must show that the family is of any use.
        solution = self._checked(family)
        return solution if solution and (not self._template.method.propagation() or self._member(family)) else None

    def _member(self, family: Vector) -> tuple[Vector, Solution] | None:
        """Return a member that passes. It has the family's dimension only if a neighbour passes too."""
        allowed = (member for member in members(family, self._wishes.seed) if self._wishes.allows(member.values))
        first = sorted(islice(allowed, _MEMBERS_COMPARED), key=lambda member: max(map(magnitude, member.values)))
        for member in chain(first, allowed):
            spend()
            if solution := self._checked(member.values):
                with suppress(ZeroDivisionError):
                    if self._checked(neighbour(family, member)):
                        solution = solution._replace(dimension=len(free_names(family)))
                return member.values, solution
        return None

    def _checked(self, values: Vector) -> Solution | None:
        if "exact" in self._template.definition.properties:
            with suppress(BSeriesError):  # the radicals need too large a field
                values = list(map(in_closed_form, values))
        return checked(self._template, values, None if has_spelling(values) else self._wishes.digits)

    def _is_refuted(self, values: Vector) -> bool:
        """Whether this solution of the equations, taken exactly, fails a claim or the bound."""
        failed = [] if self._wishes.allows(values) else ["the bound"]
        with suppress(BSeriesError, ZeroDivisionError):
            member = self._template.member(values)
            if not _has_stages(member.method):
                self.refutations.append("a step without a division by zero")
                return True
            definition = self._template.filled(values) if has_spelling(values) else member
            examination = Examination(definition, Request(tolerance=0), search=False)
            failed += [answer.asked.claim for answer in examination.failed]
            failed += [] if examination.converges else ["zero-stability"]
            failed += [claim.key for claim in examination.claims if _is_disproved(claim)]
        self.refutations += failed[:1]
        return bool(failed)


def _has_stages(method: Method) -> bool:
    """False if they cannot be solved for, as where a multistep method gives its newest value the weight 0."""
    try:
        method.layout()
    except ZeroDivisionError:
        return False
    return True


def _is_disproved(claim: Claim) -> bool:
    """Whether a method is `exact` depends on how it is spelled, and not on its values."""
    return claim.holds is False and claim.is_proved and claim.key != "exact"
