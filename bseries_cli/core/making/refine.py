"""Finds the nearby method that meets a rounded table's claims exactly.

The numbers first move within their rounding. If that is not enough, their last digits are taken to be wrong, unless
a few of them explain the miss. That is a typo, which moving all numbers would only hide.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_UP, Context

import numpy as np
from flint import fmpq

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE, LOOSEST_TOLERANCE
from bseries_cli.core.examination import Examination
from bseries_cli.core.fitting.least_squares import crept
from bseries_cli.core.making.finishing import Approach, Solution, corrected, examined_as_written, finished, passing
from bseries_cli.core.making.goals import goals_of
from bseries_cli.core.making.outcome import Outcome, examined_input, faulty, found_orders
from bseries_cli.core.making.rounded_numbers import DOUBLE_ROUNDOFF, RoundedNumbers, rounded_numbers
from bseries_cli.core.making.simplifying import assumptions_nearly_met
from bseries_cli.core.making.system import EquationSystem, rows_of
from bseries_cli.core.making.template import Template, manuscript_of
from bseries_cli.core.making.typos import typo_corrections
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.notation.spelling import as_typed
from bseries_cli.core.notation.text import FILE
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.verdicts.verdict import Request, Trial

_SAMPLE = 500  # conditions of one order. Far fewer than that are independent
_FEW_NUMBERS = 80  # for which a Jacobian in high precision is affordable
# Last digits are the last three, and all from the seventh on, since tables are often printed from a shorter type.
_LAST_DIGITS, _LATE_DIGITS = 1e3, 1e-6
_DEFECT_GROWTH = 1e3  # from the error of the numbers to that of a simplifying assumption
_LARGEST_DEFECT = 1e-5  # a larger one may be small by chance
_DOUBLE_DEFECT = 1e-14  # a search for larger defects starts here, so that a table of many digits needs few attempts
_LARGEST_MISS = 0.1  # of a condition, relative to its value. No last digits cause more
# Mending a few numbers must shorten the move by this factor, to show that they are typos. Less evidence is needed
# where the diagnosis of `order` has found a typo too.
_GAIN_OF_TYPOS, _GAIN_OF_DIAGNOSED_TYPOS = 30, 5

_NEARBY = "Where the claims leave a choice, this is a nearby member of the family, and need not be the published one."


def refine(definition: Definition, digits: int) -> Outcome:
    manuscript = manuscript_of(definition)
    # A stated error of the numbers may show larger in the conditions.
    loosest = definition.tolerance and max(definition.tolerance, DEFAULT_TOLERANCE)
    examination = examined_input(definition._replace(tolerance=loosest))
    if any(miss.is_sure and miss.size > _LARGEST_MISS for misses in examination.failures for miss in misses):
        return faulty(examination)
    claimed = manuscript.retyped({}, found_orders(examination))
    numbers = rounded_numbers(claimed, with_fractions=True)
    is_exact = examination.ok and all(answer.lowest.exact for answer in examination.answers if answer.asked.claim)
    if is_exact and not (numbers.typed and definition.properties):
        return _unmoved(claimed, "The table is exact as it stands.")
    if not numbers.typed:
        if not examination.ok:
            return faulty(examination)
        return Outcome(remarks=["The table meets its claims only nearly, and has no rounded number to move."])
    is_diagnosed = bool(examination.diagnosis and examination.diagnosis.suggestions)
    outcome = _moved(Trial(claimed, Request(tolerance=loosest)), numbers, digits, examination)
    if outcome.solutions or examination.ok:
        return outcome
    if is_diagnosed:
        return faulty(examination)
    return Outcome(remarks=[*outcome.remarks, "This is what `order` says of the table."], fault=examination)


def _unmoved(definition: Definition, remark: str) -> Outcome:
    examination = examined_as_written(Template(definition), [])
    solution = passing(examination)
    return Outcome([solution], remarks=[remark]) if solution else faulty(examination)


def _moved(trial: Trial, numbers: RoundedNumbers, digits: int, examination: Examination) -> Outcome:
    # Beside rounded decimals, a long fraction is more often exact than not.
    decimals = rounded_numbers(trial.definition, with_fractions=False)
    choices = [decimals, numbers] if 0 < len(decimals.typed) < len(numbers.typed) else [numbers]
    searches = [_Search(trial, choice, digits) for choice in choices]
    has_tolerance = bool(trial.definition.tolerance)
    for search in searches:
        if solution := search.solution():
            return _within_rounding(solution, search, has_tolerance)

    nearest = min(searches, key=_Search.needed_error)
    error = nearest.needed_error()
    if error == math.inf:
        return Outcome(remarks=["Newton's method finds no exact method beside this table."])
    if error == 0:
        return Outcome(remarks=["The method beside this table that meets the equations does not pass `order`."])
    # Doubles may be printed to any number of places, so their round-off counts as rounding in every table.
    doubles = nearest.numbers.widened(DOUBLE_ROUNDOFF)
    if error <= DOUBLE_ROUNDOFF and not has_tolerance:
        search = _Search(trial, doubles, digits, nearest.found)
        if solution := search.solution():
            return _within_rounding(solution, search, has_tolerance)
    typical_radius = float(np.median(nearest.numbers.radii / nearest.numbers.sizes))
    last_digits = min(max(_LAST_DIGITS * typical_radius, _LATE_DIGITS), LOOSEST_TOLERANCE)
    enough = f"A tolerance of {10.0 ** math.ceil(math.log10(2 * error)):.0e} lets all numbers move that far."
    if not has_tolerance:
        wider = _Search(trial, nearest.numbers.widened(min(2 * error, last_digits)), digits, nearest.found)
        suggestions = examination.diagnosis.suggestions if examination.diagnosis else []
        least_gain = _GAIN_OF_DIAGNOSED_TYPOS if suggestions else _GAIN_OF_TYPOS
        # A last digit that is a few units off is no reason to stop, even if it is the only one.
        if error > max(least_gain * typical_radius, DOUBLE_ROUNDOFF):
            miss = max((one.size for misses in examination.failures for one in misses), default=0.0)
            if suggestions and least_gain * suggestions[0].misfit < miss:
                return faulty(examination)
            if typos := wider.typos(least_gain):
                return Outcome(remarks=[typos, f"Mend that first. {enough}"])
        if solution := wider.solution():
            move = wider.moves[-1]
            remark = (
                f"Moves within the rounding were not enough. "
                f"The numbers have moved by up to {_rounded_up(move.max())}, "
                f"and by up to {math.ceil(10 * (move / doubles.radii).max()) / 10:,.1f} times their rounding."
            )
            return Outcome([solution], remarks=[remark, _NEARBY])
    limit = "the stated tolerance" if has_tolerance else "the last digits"
    return Outcome(remarks=[f"The nearest method that was found is {error:.1e} away, beyond {limit}. {enough}"])


def _within_rounding(solution: Solution, search: "_Search", has_tolerance: bool) -> Outcome:
    limit = "its rounding or the stated tolerance" if has_tolerance else "its rounding"
    remark = f"No number has moved by more than {_rounded_up(search.moves[-1].max())}, and each by less than {limit}."
    return Outcome([solution], remarks=[remark, _NEARBY])


def _is_cut_short(typed: Number, change: float) -> bool:
    """Whether a number only has fewer decimal places than the others, and is right as far as it goes."""
    if not isinstance(typed, fmpq) or not 0 < abs(change) < _LATE_DIGITS:
        return False
    return pow(10, math.floor(-math.log10(abs(change))), int(typed.q)) == 0


def _rounded_up(bound: float) -> str:
    """A bound that is rounded down would be false."""
    return f"{float(Context(2, ROUND_UP).create_decimal(str(bound))):.1e}"


class _Search:
    """Newton's method from the typed numbers, and from the methods that are `known` from a narrower search."""

    def __init__(self, trial: Trial, numbers: RoundedNumbers, digits: int, known: Sequence[Vector] = ()) -> None:
        self.numbers, self._trial, self._digits = numbers, trial, digits
        self._known = known
        self.found: list[Vector] = []  # each method that met the equations, however far away
        self.moves: list[Array] = []  # how far its numbers are from the typed ones
        self._whole = EquationSystem(numbers.template, rows_of(goals_of(trial)))
        self._sample = EquationSystem(numbers.template, rows_of(goals_of(trial, most=_SAMPLE)))

    def solution(self) -> Solution | None:
        """Return a method within the radii."""
        for system, start in self._attempts():
            if solution := finished(system, start, self.numbers.radii, self._digits, self._accepts):
                return solution
        return None

    def needed_error(self) -> float:
        """Return the error that the numbers must be allowed, to reach the nearest method that was found."""
        radii, sizes = self.numbers.radii, self.numbers.sizes
        return min((float((move / sizes)[move > radii].max(initial=0)) for move in self.moves), default=math.inf)

    def _accepts(self, values: Vector) -> bool:
        if np.abs(self._whole.precisely(values)).max(initial=0) > 10.0**-self._digits:
            return False
        self.found.append(values)
        self.moves.append(np.abs(self.numbers.moves_to(values)))
        return bool((self.moves[-1] <= self.numbers.radii * 1.000001).all())

    def _attempts(self) -> Iterator[tuple[EquationSystem, Vector]]:
        """With few digits, a simplifying assumption may seem to hold and be false. So the claims alone come first."""
        _, typed, radii = self.numbers
        yield self._sample, typed
        order, tolerance = self._trial.questions[0].claimed or 0, radii.max()
        while True:
            tolerance = min(_DEFECT_GROWTH * tolerance, _LARGEST_DEFECT)
            if assumptions := assumptions_nearly_met(self._trial.method, order, tolerance):
                yield self._sample.with_rows(assumptions), typed
            # A number may be off by more than its rounding, and then so are the assumptions.
            if self.moves or self._known or tolerance == _LARGEST_DEFECT:
                break
            tolerance = max(tolerance, _DOUBLE_DEFECT)
        for values in self._known:
            yield self._sample, values
        if not self.moves and len(typed) <= _FEW_NUMBERS:
            stalled = corrected(self._sample, typed, radii, 0).values
            scales: Vector = list(map(from_float, radii.tolist()))
            yield self._sample, crept(self._sample.in_balls, stalled, scales, self._digits + 8)

    def _nearest(self) -> Approach:
        """Return the first method that an attempt finds, however far away."""
        for system, start in self._attempts():
            approach = corrected(system, start, self.numbers.radii, 10.0 ** -(self._digits + 5))
            if approach.free is not None:
                break
        return approach

    def typos(self, least_gain: float) -> str | None:
        """Return a sentence that names a few numbers, if mending them was tried and explains the miss."""
        _, typed, radii = self.numbers
        nearest = self._nearest()
        if nearest.free is None:
            return None
        move = self.numbers.moves_to(nearest.values)
        changes = typo_corrections(move, nearest.free, radii, least_gain)
        roundoff = DOUBLE_ROUNDOFF * self.numbers.sizes
        if all(abs(change) <= roundoff[k] or _is_cut_short(typed[k], change) for k, change in changes.items()):
            return None
        mended = self.numbers._replace(typed=[x + from_float(changes.get(k, 0.0)) for k, x in enumerate(typed)])
        again = _Search(self._trial, mended, self._digits)._nearest()
        rest = mended.moves_to(again.values)
        if again.free is None or np.linalg.norm(rest / radii) * least_gain / 2 > np.linalg.norm(move / radii):
            return None
        uncertainty = max(np.abs(rest).max(), 10.0**-self._digits)
        clauses = []
        for k in changes:
            places = " and ".join(map(str, self.numbers.entries_with(k)))
            known_digits = max(math.ceil(math.log10(max(magnitude(again.values[k]) / uncertainty, 1))) - 1, 1)
            old = FILE.formula(as_typed(typed[k], in_decimals=True))
            clauses.append(
                f"in {places}, {old} should be about {FILE.formula(as_typed(again.values[k], known_digits))}"
            )
        return (
            f"A typo explains the miss: {'; '.join(clauses)}. "
            f"The numbers must then move by {np.abs(rest).max():.1e}, and not by {np.abs(move).max():.1e}."
        )
