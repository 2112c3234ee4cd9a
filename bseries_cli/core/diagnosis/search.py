"""Tries the explanations in order of cost, and keeps those that are verified and that chance cannot explain."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np

from bseries_cli.core.diagnosis import patterns
from bseries_cli.core.diagnosis.case import Case, Change, OutOfTime, Suggestion, has_equal_rows
from bseries_cli.core.diagnosis.causes import described
from bseries_cli.core.diagnosis.fitting import Fit, Fitter
from bseries_cli.core.diagnosis.ranking import ranked
from bseries_cli.core.diagnosis.typos import complexity
from bseries_cli.core.diagnosis.unknowns import Unknown, in_formulas, of_constants, of_entries, of_repeated_values
from bseries_cli.core.diagnosis.values import Candidate, Solution
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Entry, Method
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.progress import tracked
from bseries_cli.core.verdicts.verdict import Verdict, time_mismatches

SEARCH_SECONDS = 10.0
_PAIRS_AT_ONCE = 1200
_FEW_UNKNOWNS, _MANY_UNKNOWNS = 24, 40
_ENOUGH = 12


class Diagnosis(NamedTuple):
    suggestions: list[Suggestion]  # likeliest first
    unsupported: list[Entry]  # each could mend the claim, but nothing points at it
    complete: bool  # False if time ran out
    too_few_digits: bool = False  # rounding alone can explain the failure


def diagnose(verdict: Verdict, seconds: float = SEARCH_SECONDS) -> Diagnosis:
    claimed = verdict.definition.claimed_dense_order or 0
    if all(row.may_hold for row in verdict.rows) and (not verdict.dense or verdict.dense.may_be(claimed)):
        return Diagnosis([], [], complete=True, too_few_digits=True)
    search, complete = _Search(Case(verdict, 0.93 * seconds)), True
    found: list[Suggestion] = []
    with high_precision(), np.errstate(all="ignore"):  # fits may overflow, and are then dropped
        try:
            for tier in search.tiers() if search.case.entries else ():
                for suggestion in tier:  # one at a time, since time may run out at the next
                    if not any(_is_same(suggestion, other) for other in found):
                        found.append(suggestion)
                    if len(found) >= _ENOUGH * 5:
                        break
                if found:
                    break
        except OutOfTime:
            complete = False
        return Diagnosis(ranked(search.case, found)[:_ENOUGH], list(dict.fromkeys(search.unsupported)), complete)


def _is_same(first: Suggestion, second: Suggestion) -> bool:
    return first.changes.keys() == second.changes.keys() and all(
        one.text == second.changes[entry].text
        and magnitude(one.value - second.changes[entry].value) <= 1e-9 * magnitude(one.value)
        for entry, one in first.changes.items()
    )


def _rows_like_weights(method: Method) -> int:
    """How many parts have their weights as their last row, with too many numbers for an accident."""
    stages = method.own_stages()
    parts = zip(stages.A, stages.b, strict=True) if stages else ()
    return sum(A[-1] == b and sum(not is_zero(one) for one in b) > 2 for A, b in parts)


class _Search:
    def __init__(self, case: Case) -> None:
        self.case, self.unsupported = case, list[Entry]()
        self._fitter = cache(partial(Fitter, case))
        self._trusts = [True, False] if case.method.row_sums() else [False]

    def tiers(self) -> Iterator[Iterable[Suggestion]]:
        case = self.case
        yield self._verified(
            chain(patterns.misplaced_arrays(case), patterns.wrong_signs(case), patterns.exchanged_lists(case))
        )
        moved = self._verified(chain(patterns.exchanged_neighbours(case), patterns.wrong_indices(case)))
        if case.method.parameters():
            yield moved
            return
        by_entry = of_entries(case, filter(case.fits_shape, case.entries))
        singles = [*of_constants(case), *chain(*by_entry.values())]
        yield chain(
            self._fitted([[one] for one in singles]),
            self._fitted([own for own in by_entry.values() if own[1:]]),
            self._in_formulas(singles),
        )
        yield self._verified(patterns.other_functions(case))
        yield moved
        repeated = of_repeated_values(case)
        yield self._fitted([[one] for one in [*singles, *repeated]], may_move_times=True)
        yield self._fitted([[one] for one in chain(*of_entries(case, set(case.entries) - by_entry.keys()).values())])
        is_large = len(singles) > _MANY_UNKNOWNS  # then the lines cost more than the likeliest pairs
        yield () if is_large else self._lines(by_entry)
        for fitter in map(self._fitter, self._trusts if is_large else ()):
            yield self._suggestions(fitter, fitter.pairs_with_a_lead(singles), True)
        yield self._lines(by_entry) if is_large else ()
        numbers = [one for one in singles if not is_zero(one.start)]
        yield self._fitted(self._with_followers(repeated, numbers, 1), may_move_times=True)
        polynomials = [own for own in by_entry.values() if own[1:]]
        if len(polynomials) <= _FEW_UNKNOWNS and not case.method.variable:
            yield self._fitted([first + second for first, second in combinations(polynomials, 2)])
        for trusts in self._trusts:
            fitter = self._fitter(trusts)
            pairs = fitter.likeliest_pairs(singles) if len(singles) > 1 else []
            for start in tracked(range(0, len(pairs), _PAIRS_AT_ONCE), "looking for two slips"):
                yield self._suggestions(fitter, fitter.fits(singles, pairs[start : start + _PAIRS_AT_ONCE]), True)
        for count in 2, 3:
            yield self._fitted(self._with_followers(repeated, numbers, count), may_move_times=True)

    def _verified(self, suggestions: Iterable[Suggestion]) -> Iterator[Suggestion]:
        listed = list(suggestions)
        is_numeric = not self.case.method.parameters()
        for one in self._fitter(False).first.sifted(listed) if is_numeric else listed:
            if self.case.is_mended(one.changes):
                yield one

    def _in_formulas(self, singles: list[Unknown]) -> Iterator[Suggestion]:
        """Each is costly to set up, so they are tried as they come, and kept for the pairs."""
        formulas = in_formulas(self.case)
        while chunk := list(islice(formulas, 30)):
            singles += chunk
            yield from self._fitted([[one] for one in chunk])

    def _with_followers(self, repeated: list[Unknown], numbers: list[Unknown], count: int) -> list[list[Unknown]]:
        """A repeated value, with other values that may have been computed from it."""
        grouped = {entry for one in repeated for entry in one.places}
        pool = repeated + [one for one in numbers if count == 1 or one.entry not in grouped]
        if len(pool) > _FEW_UNKNOWNS * (8 if count == 1 else 1):
            return []
        sets = ([first, *others] for k, first in enumerate(repeated) for others in combinations(pool[k + 1 :], count))
        return [
            own for own in sets if len({e for one in own for e in one.places}) == sum(len(one.places) for one in own)
        ]

    def _lines(self, by_entry: Mapping[Entry, list[Unknown]]) -> Iterator[Suggestion]:
        sets = []
        for _, entries in [*patterns.vectors(self.case), *patterns.lines(self.case, 0), *patterns.lines(self.case, 1)]:
            whole = [one for entry in entries for one in by_entry.get(entry, [])]
            typed = [one for one in whole if not is_zero(one.start)]
            sets += [own for own in ([whole, typed] if len(typed) < len(whole) else [whole]) if 2 < len(own) < 30]
        return self._fitted(sets, may_move_times=True)

    def _fitted(self, sets: list[list[Unknown]], may_move_times: bool = False) -> Iterator[Suggestion]:
        unknowns = list({id(one): one for own in sets for one in own}.values())
        places = {id(one): k for k, one in enumerate(unknowns)}
        for trusts in self._trusts if sets else ():
            fitter = self._fitter(trusts)
            fits = fitter.fits(unknowns, [[places[id(one)] for one in own] for own in sets])
            found = None
            for found in self._suggestions(fitter, fits, may_move_times):
                yield found
            if found:  # what agrees with c is likelier than anything that does not
                break

    def _suggestions(self, fitter: Fitter, fits: Iterable[Fit], may_move_times: bool) -> Iterator[Suggestion]:
        chance_fits = 0
        for fit in fits:
            solution = Solution(fitter.second, fit)
            # Values that follow from a repeated one have no reason to change unless it does.
            if not solution.is_isolated or (len(fit.unknowns[0].places) > 1 and not solution.changes(0)):
                continue
            # Where there are many of these, not even a likeness to the typed digits means much.
            is_chance = len(fit.values) > 1 and solution.equations <= len(fit.values)
            chance_fits += is_chance
            if not (is_chance and chance_fits > _ENOUGH):
                with suppress(BSeriesError, ZeroDivisionError):
                    yield from filter(None, [self._suggestion(solution, may_move_times)])

    def _suggestion(self, solution: Solution, may_move_times: bool) -> Suggestion | None:
        case = self.case
        options = {k: solution.candidates(k) for k in range(len(solution.unknowns)) if solution.changes(k)}
        for attempt in (0, 1, -2, -1) if options else ():
            chosen = {k: own[max(min(attempt, len(own) - 1), -len(own))] for k, own in options.items()}
            changes = solution.as_changes({k: one.change for k, one in chosen.items()})
            if not case.is_mended(changes):
                times = time_mismatches(case.changed(changes), case.verdict.tolerance) if may_move_times else []
                digits = case.definition.rounding and min(case.definition.rounding.digits + 1, 60)
                followers = {entry: Change(value, digits, not digits) for entry, value in times}
                if not followers or not case.is_mended(changes := changes | followers):
                    continue
            if not self._is_supported(solution, chosen, changes):
                self.unsupported += [entry for entry in changes if len(changes) == 1 and case.fits_shape(entry)]
                return None
            cost = sum(one.cost for one in chosen.values()) + len(changes)
            kind, cause = described(case, [solution.unknowns[k] for k in chosen], changes)
            return Suggestion(kind, changes, cause, cost, solution.misfit)
        return None

    def _is_supported(
        self, solution: Solution, chosen: Mapping[int, Candidate], changes: Mapping[Entry, Change]
    ) -> bool:
        """As many unknowns as conditions can always meet them. A slip is named only when something else agrees."""
        case, unknowns = self.case, solution.unknowns
        spare, first = solution.equations - len(unknowns), unknowns[0]
        is_damaged = case.shortfall > 1  # a claim that is one too high is more often wrong than the numbers
        mended = case.changed(changes)
        mends_times = len(time_mismatches(mended, case.verdict.tolerance)) < len(case.verdict.time_mismatches)
        mends_times &= len(changes) <= 2 or not changes.keys() & dict(case.method.row_sums()).keys()
        is_slip = all(one.is_slip for one in chosen.values())
        if not all(map(case.fits_shape, changes)):
            return spare > 1
        if len(changes) > len(unknowns) and not (is_damaged or mends_times):  # it would be another method
            return 0 in chosen and chosen[0].is_slip and complexity(first.start) > 1
        is_damaged = is_damaged or has_equal_rows(case.method)
        if len(unknowns) == 1:
            is_only_weight = (
                len(first.entry.place) == 1 == len(case.method.arrays[first.entry.key])
                and not case.verdict.main.lowest.value
            )
            is_telling = is_slip and (complexity(first.start) > 1 or not case.verdict.main.lowest.value)
            if mends_times or is_damaged or is_only_weight or is_telling or spare > 1 - is_slip:
                return True
            return _rows_like_weights(mended) > _rows_like_weights(case.method)
        if len(first.places) > 1 and 0 in chosen:
            numbers = {entry for entry in case.entries if not is_zero(case.method[entry])}
            leaves_no_choice = is_damaged and len(unknowns) == 2 and numbers <= changes.keys()
            if leaves_no_choice or (chosen[0].is_slip and complexity(first.start) > 2):
                return True
        return (is_damaged or mends_times or (is_slip and spare > 0)) and (spare > 0 or is_slip)
