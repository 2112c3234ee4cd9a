"""Finds a template's unknowns so that its claims hold: exactly if it can, and otherwise by a search."""

from collections.abc import Iterator
from itertools import chain, count, islice
from typing import NamedTuple

import numpy as np
from flint import arb

from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.making.exact import exact_solutions, members
from bseries_cli.core.making.finishing import Solution, checked, finished
from bseries_cli.core.making.goals import goals_of
from bseries_cli.core.making.optimum import Optimizer
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.search import Search
from bseries_cli.core.making.system import EquationSystem, rows_of
from bseries_cli.core.making.template import Template
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.verdicts.verdict import Request, Trial

_MOST_SOLUTIONS, _FURTHER_ROUNDS = 10, 8  # of isolated ones
_COARSE = 1e-5  # with such noise, every start seems to converge
_CONFIRMATIONS, _LEAST_STARTS, _MOST_STARTS = 3, 24, 60  # of an optimum


class Wishes(NamedTuple):
    digits: int
    seconds: float
    seed: int
    bound: float | None
    objective: str | None


def solve(definition: Definition, wishes: Wishes, max_trees: int) -> Outcome:
    template = Template(definition)
    if not template.names:
        raise BSeriesError(f"{definition.name} has no unknowns: write ? for an entry, or declare `parameters`")
    if not any(definition.orders.values()) and not definition.properties:
        raise BSeriesError(f"{definition.name} claims nothing, so there is nothing to solve: add `order: P`")
    return _Solver(template, Trial(definition, Request(max_trees=max_trees)), wishes).outcome()


class _Solver:
    def __init__(self, template: Template, trial: Trial, wishes: Wishes) -> None:
        self._template, self._trial, self._wishes = template, trial, wishes
        self._search = Search(wishes.seconds, wishes.seed, wishes.bound)
        rounding = template.definition.rounding
        self._digits = min(wishes.digits, rounding.digits + 3) if rounding else wishes.digits
        # What the rounded numbers leave unmet may need the slack of new numbers that are no longer than they are.
        shorter = [rounding.digits, rounding.digits - 1] if rounding else []
        self._lengths = [self._digits, *(digits for digits in shorter if digits < self._digits)]
        # Rounded numbers that stay leave residuals, and no exact argument holds for the numbers that they stand for.
        self._noise = template.definition.tolerance or (
            min(10.0 ** (4 - rounding.fewest_digits), LOOSEST_TOLERANCE) if rounding else 0.0
        )

    def outcome(self) -> Outcome:
        for asked in self._trial.questions:
            ceiling = asked.question.conditions.ceiling
            if ceiling and not asked.problem and (asked.claimed or 0) > ceiling:
                return Outcome((), True, [f"No method with these stages has an order above {ceiling}."])
        exact = Outcome() if self._noise else self._exactly()
        if exact.complete and not (self._wishes.objective and exact.solutions):
            return exact
        if exact.solutions and not self._wishes.objective:
            return exact
        system = EquationSystem(self._template, rows_of(goals_of(self._trial, fewest=True)))
        found = self._optimum(system) if self._wishes.objective else self._any(system)
        search = self._search
        effort = f"{search.starts:,} random starts in {search.elapsed:.1f} s"
        if found:
            best = " The optimum is the best that they led to, and is not proved." if self._wishes.objective else ""
            if best and found[0].objective is None:
                best = " All error terms of the next order vanish. Claim that order to minimize those after it."
            return Outcome(found, False, [f"This comes from {effort}, so there may be other solutions.{best}"])
        closest = f"The least residual was {search.least:.1e}"
        if search.least < 1e-9:
            closest = "What met the equations in doubles failed a claim, or the check at high precision"
        elif search.least < self._noise:
            closest += ", so the table's digits may be too few: run `bseries refine` on it first"
        return Outcome(remarks=[f"Nothing was found from {effort}. {closest}. This is no proof that there is none."])

    def _is_within(self, values: Vector) -> bool:
        bound = self._wishes.bound
        return not bound or all(magnitude(value) <= bound for value in values[: len(self._template.names)])

    def _exactly(self) -> Outcome:
        goals = goals_of(self._trial)
        families, is_complete = exact_solutions(self._template, goals)
        is_necessary = all(goal.is_necessary for goal in goals)
        if not families:
            if is_complete and not is_necessary:
                rest, is_complete = exact_solutions(self._template, [goal for goal in goals if goal.is_necessary])
                is_complete = is_complete and not rest
            return Outcome((), is_complete, ["The equations have no real solution. That is proved exactly."])
        solutions, must_choose = [], bool(self._template.definition.properties or self._wishes.bound)
        for family in families:
            is_open = bool(free_names(family))
            digits = self._digits if any(isinstance(value, arb) for value in family) else None
            choices = members(family, self._wishes.seed) if is_open and must_choose else [family]
            passed = (
                checked(self._template, one, digits) for one in choices if not must_choose or self._is_within(one)
            )
            solution = next(filter(None, passed), None)
            solutions += [solution] if solution else []
            is_complete &= not (is_open and (must_choose or not solution))
        chosen = [
            "The other claims, or the bound, cannot be judged with parameters. So members of the families were chosen."
        ]
        remarks = chosen if must_choose and any(map(free_names, families)) else []
        if not solutions:
            remarks = ["Each solution of the equations fails another claim, or the bound."]
        return Outcome(solutions, is_complete and is_necessary, remarks)

    def _finished(self, system: EquationSystem, values: Array, radius: float) -> Solution | None:
        start: Vector = list(map(from_float, values.tolist()))
        radii = np.full(len(start), radius)
        found = (finished(system, start, radii, digits, self._is_within, self._noise) for digits in self._lengths)
        return next(filter(None, found), None)

    def _candidates(self, system: EquationSystem) -> Iterator[list[Array]]:
        return self._search.rounds(system, max(self._noise, 1e-10))

    def _any(self, system: EquationSystem) -> list[Solution]:
        """One member of a family. Of isolated solutions, those that a few more rounds find, the smallest first."""
        rounds, tries = self._candidates(system), count()
        for found in rounds:
            for values in found:
                if not self._search.goes_on() or (self._noise > _COARSE and next(tries) == _MOST_STARTS):
                    return []
                if solution := self._finished(system, values, 1e-9):
                    if np.linalg.matrix_rank(system.linearized(values)[1], 1e-9) < len(values):
                        return [solution]
                    others = [*found, *(one for more in islice(rounds, _FURTHER_ROUNDS) for one in more)]
                    distinct = {
                        tuple(np.round(one, 5)): one for one in sorted(others, key=lambda one: np.abs(one).sum())
                    }
                    passed = filter(None, (self._finished(system, one, 1e-9) for one in distinct.values()))
                    return list(islice(passed, _MOST_SOLUTIONS))
        return []

    def _optimum(self, system: EquationSystem) -> list[Solution]:
        optimizer, search = Optimizer(system, self._wishes.objective or "", self._wishes.bound), self._search
        best, least, confirmations = list[Solution](), np.inf, 0
        rounds = (optimizer.promising(found[:_LEAST_STARTS], search.goes_on) for found in self._candidates(system))
        for tries, start in enumerate(chain.from_iterable(rounds), 1):
            if (values := optimizer.local(start, least)) is not None:
                cost = optimizer.cost(values)
                if cost + 1e-7 * abs(cost) > least:
                    confirmations += cost - 1e-7 * abs(cost) < least
                elif solution := self._at_optimum(optimizer, values, cost):
                    if solution.objective is None:  # no error term is left
                        return [solution]
                    best, least, confirmations, search.best = [solution], cost, 1, f"the best value is {abs(cost):.9g}"
            is_enough = tries >= (_LEAST_STARTS if confirmations >= _CONFIRMATIONS else _MOST_STARTS)
            if (best and is_enough) or not search.goes_on():
                break
        return best

    def _at_optimum(self, optimizer: Optimizer, values: Array, cost: float) -> Solution | None:
        solutions = filter(None, (self._finished(system, values, 1e-6) for system in optimizer.held(values)))
        return next(filter(None, (optimizer.measured(one, cost) for one in solutions)), None)
