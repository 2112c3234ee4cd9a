"""Turns what the random search converges to into solutions that have passed their check."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, cycle, islice

import numpy as np

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE, LOOSEST_TOLERANCE
from bseries_cli.core.making.dimension import NEARBY, dimension_at, null_space
from bseries_cli.core.making.finishing import Solution, corrected, finished
from bseries_cli.core.making.goals import Case, assumptions_of
from bseries_cli.core.making.optimum import Optimizer
from bseries_cli.core.making.search import Search
from bseries_cli.core.making.system import EquationSystem, rows_of
from bseries_cli.core.making.template import Template
from bseries_cli.core.making.wishes import MOST_SOLUTIONS, Wishes
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.numbers.base import Vector

_FURTHER_ROUNDS = 8  # for more isolated solutions
_CONVERGED = 1e-10  # a residual in doubles
_MULTIPLE_ROOT = 5e-5  # how far such a residual leaves the values from a double root
_SPARE_DIGITS = 4  # beyond those that the equations hold to
_COARSE = 1e-5  # with such noise, every start seems to converge
_CONFIRMATIONS, _LEAST_STARTS, _MOST_STARTS = 3, 24, 60  # of an optimum
_ROUNDS_OF_THE_USUAL_CASE = 4  # for each round of another one
_TRIES_OF_ANOTHER_CASE = 3  # in a round: its equations may leave most of a claim out


class NumericalSolver:
    """What `run` has found stays valid if the budget interrupts it."""

    def __init__(self, template: Template, search: Search, wishes: Wishes) -> None:
        self._template = template
        self._search = search
        self._wishes = wishes
        self.solutions: list[Solution] = []
        self.assumptions: list[str] = []  # of the case that the solutions come from
        self.always_assumed: list[str] = []  # in every case
        self.has_converged = False
        self.rejected = 0  # values that met the equations in doubles, and gave no solution
        self._noise = _noise_of(template)

    def run(self, cases: list[Case]) -> None:
        systems = [EquationSystem(self._template, rows_of(case)) for case in cases]
        rounds = [self._search.rounds(system, self._noise or _CONVERGED) for system in systems]
        self.always_assumed = [one for one in assumptions_of(cases[0]) if one in assumptions_of(cases[-1])]
        turns = [turn for k in range(1, len(cases)) for turn in [0] * _ROUNDS_OF_THE_USUAL_CASE + [k]]
        for k in cycle(turns or [0]):
            if (found := next(rounds[k], None)) is None:
                return
            self.assumptions = assumptions_of(cases[k])
            self.has_converged |= bool(found)
            if self._wishes.objective and found:
                self._optimum(systems[k], chain([found], rounds[k]))
            else:
                self._any(systems[k], found[:_TRIES_OF_ANOTHER_CASE] if k else found, rounds[k])
            if self.solutions or (self._noise > _COARSE and self.rejected >= _MOST_STARTS):
                return

    def _any(self, system: EquationSystem, found: list[Array], rounds: Iterator[list[Array]]) -> None:
        """One member of a family. Of isolated solutions, those that a few more rounds find, the smallest first."""
        for values in found:
            if solution := self._at_root(system, values):
                break
            if not self._search.goes_on() or (self._noise > _COARSE and self.rejected >= _MOST_STARTS):
                return
        else:
            return
        self.solutions = [solution]
        dimension = self._dimension(system, values)
        if dimension or (dimension is None and len(null_space(system, values)[0])):
            self.solutions = [solution._replace(dimension=dimension)]
            return
        further = islice(rounds, 0 if self._search.is_overdetermined else _FURTHER_ROUNDS)
        others = [*found, *chain.from_iterable(further)]
        passed: list[Solution] = []
        for values in _distinct(others):
            if solution := self._at_root(system, values):
                passed.append(solution._replace(dimension=self._dimension(system, values)))
                self.solutions = passed
            if len(passed) == MOST_SOLUTIONS or (passed and not self._search.goes_on()):
                return

    def _dimension(self, system: EquationSystem, values: Array) -> int | None:
        if self._template.definition.rounding:  # that can hide that equations depend on one another
            return None
        dimension = dimension_at(system, values)
        if dimension and self._template.has_further_claims():
            directions = null_space(system, values)[0]
            shares = np.random.default_rng(0).uniform(1, 2, len(directions))
            if not self._finished(system, values + NEARBY * shares @ directions, 1e-9):
                return None
        return None if dimension is None else dimension + self._template.held_unknowns

    def _at_root(self, system: EquationSystem, values: Array) -> Solution | None:
        """A solution with an entry 0 is often a multiple root, at which Newton's method stalls unless that is held."""
        solution = self._finished(system, values, 1e-9)
        zeros = np.flatnonzero(np.abs(values) < _MULTIPLE_ROOT)
        if not solution and len(zeros):
            held = system.with_rows(lambda _, own: map(own.__getitem__, zeros))
            solution = self._finished(held, values, _MULTIPLE_ROOT)
        self.rejected += solution is None
        return solution

    def _optimum(self, system: EquationSystem, rounds: Iterator[list[Array]]) -> None:
        optimizer, search = Optimizer(system, self._wishes.objective or "", self._wishes.bound), self._search
        least, confirmations = np.inf, 0
        starts = chain.from_iterable(optimizer.promising(found[:_LEAST_STARTS], search.goes_on) for found in rounds)
        for tries, start in enumerate(starts, 1):
            if (values := optimizer.local(start, least)) is not None:
                cost = optimizer.cost(values)
                if cost + 1e-7 * abs(cost) > least:
                    confirmations += cost - 1e-7 * abs(cost) < least
                elif solution := self._at_optimum(optimizer, values, cost):
                    self.solutions = [solution]
                    if solution.objective is None:  # no error term is left
                        return
                    least, confirmations, search.best = cost, 1, f"the best value is {abs(cost):.9g}"
                else:
                    self.rejected += 1
            is_enough = tries >= (_LEAST_STARTS if confirmations >= _CONFIRMATIONS else _MOST_STARTS)
            if (self.solutions and is_enough) or not search.goes_on():
                return

    def _at_optimum(self, optimizer: Optimizer, values: Array, cost: float) -> Solution | None:
        solutions = filter(None, (self._finished(system, values, 1e-6) for system in optimizer.held(values)))
        return next(filter(None, (optimizer.measured(one, cost) for one in solutions)), None)

    def _finished(self, system: EquationSystem, values: Array, radius: float) -> Solution | None:
        start: Vector = list(map(from_float, values.tolist()))
        radii = np.full(len(start), radius)
        noise, lengths = 0.0, [self._wishes.digits]
        if self._noise:
            start, free = corrected(system, start, radii, 10.0 ** -(self._wishes.digits + 5))
            # The least residual that can be reached tells how well the numbers that stay were rounded.
            noise = 0.0 if free is not None else min(10 * np.abs(system.precisely(start)).max(), self._noise)
        if rounding := self._template.definition.rounding:
            # What the rounded numbers leave unmet may need the slack of new numbers that are no longer than they are.
            longest = min(self._wishes.digits, rounding.digits + 3)
            lengths = [longest, *(digits for digits in (rounding.digits, rounding.digits - 1) if digits < longest)]
            noise = self._noise
        elif noise:
            lengths = [min(self._wishes.digits, _SPARE_DIGITS - int(np.log10(noise)))]

        def accepts(values: Vector) -> bool:
            return self._wishes.allows(values[: len(self._template.names)])  # an objective may add one of its own

        for digits in lengths:
            with suppress(ZeroDivisionError):  # the values are those of no method
                if solution := finished(system, start, radii, digits, accepts, noise):
                    return solution
        return None


def _noise_of(template: Template) -> float:
    """Return the residual that the rounded numbers which stay may leave, or 0 if all are exact."""
    definition = template.definition
    if definition.tolerance:
        return definition.tolerance
    if definition.rounding:  # the conditions can magnify an error by some powers of ten
        return float(np.clip(10.0 ** (4 - definition.rounding.fewest_digits), DEFAULT_TOLERANCE, LOOSEST_TOLERANCE))
    return DEFAULT_TOLERANCE if template.has_long_fractions() else 0.0


def _distinct(points: list[Array]) -> Iterator[Array]:
    """Yield each root once, the one with the least sum of sizes first."""
    seen: list[Array] = []
    for point in sorted(points, key=lambda point: np.abs(point).sum()):
        if all(np.abs(point - other).max() > 2 * _MULTIPLE_ROOT for other in seen):
            seen.append(point)
            yield point
