"""Tries the explanations from the cheap to the costly, and keeps those that score well and pass when typed."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import chain, combinations, islice
from typing import NamedTuple, TypeAlias

import numpy as np

from bseries_cli.core.diagnosis import patterns
from bseries_cli.core.diagnosis.case import Case, Change, OutOfTime, Suggestion, passes
from bseries_cli.core.diagnosis.causes import described, with_common_cause
from bseries_cli.core.diagnosis.proposals import Fit, Proposer
from bseries_cli.core.diagnosis.score import ENOUGH_EVIDENCE, NODES, Scale, cost_of_choice, cost_of_misfit, score
from bseries_cli.core.diagnosis.shared_arrays import shared_arrays
from bseries_cli.core.diagnosis.unknowns import (
    Unknown,
    behind_differences,
    in_formulas,
    of_constants,
    of_entries,
    of_repeated_values,
)
from bseries_cli.core.diagnosis.values import Solution
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.progress import tracked
from bseries_cli.core.verdicts.causes import holds_at_fitting_tolerance, sufficient_tolerance
from bseries_cli.core.verdicts.verdict import Answer, Trial

_PAIRS_AT_ONCE = 1200
_FEW_UNKNOWNS, _MANY_UNKNOWNS = 24, 40
_MOST_SUGGESTIONS = 12
_RIVALS = 3
_OUTCLASSED = 20.0  # bits behind the best

Proposal: TypeAlias = list[Suggestion]  # ways to type one change, the likeliest first


class Diagnosis(NamedTuple):
    suggestions: list[Suggestion]  # likeliest first
    is_ambiguous: bool = False  # entries could mend the claim, but nothing points at them
    complete: bool = True  # False if time ran out
    too_few_digits: bool = False  # rounding alone can explain the failure
    is_approximate: bool = False  # the claims hold at the tolerance that fits the digits, and a stricter one was set


class _Mended(NamedTuple):
    method: Method
    side_effects: float  # their cost, in bits


def diagnose(trial: Trial, answers: list[Answer], seconds: float) -> Diagnosis:
    if all(answer.may_hold for answer in answers):
        return Diagnosis([], too_few_digits=True)
    case = Case(trial, answers, 0.93 * seconds)
    if not case.entries or not trial.definition.manuscript:
        return Diagnosis([])
    search, complete, shared = _Search(case), True, None
    # In a table of approximations every entry is a little off, so only the simplest slips are worth a search.
    is_approximate = holds_at_fitting_tolerance(trial, answers)
    with high_precision(), np.errstate(all="ignore"):  # fits may overflow, and are then dropped
        try:
            shared = shared_arrays(case)
            if shared and shared.is_confirmed:
                return Diagnosis([shared.suggestion])
            for tier in search.tiers():
                search.verify(list(tier))
                if search.found or is_approximate:
                    break
        except OutOfTime:
            complete = False
    # All of them meet the same claims, so only their costs tell them apart. Round-off must not decide a tie.
    ranked = sorted(search.found, key=lambda one: (round(one.cost, 6), list(one.changes)))
    in_zeros = [one for one in ranked if any(is_zero(trial.definition.value_of(entry)) for entry in one.changes)]
    # Where rounding can explain the miss, some zero can absorb it too. That is no evidence against the zero.
    if in_zeros and sufficient_tolerance(trial, [answer for answer in answers if not answer.holds]):
        ranked = [one for one in ranked if not any(one is other for other in in_zeros)]
    if shared:
        ranked.append(shared.suggestion)
    return Diagnosis(ranked, search.is_ambiguous, complete, is_approximate=is_approximate)


class _Search:
    def __init__(self, case: Case) -> None:
        self.case, self._scale, self.found, self.is_ambiguous = case, Scale(case), list[Suggestion](), False
        self._proposer = cache(partial(Proposer, case))
        self._tried: dict[frozenset[tuple[Entry, str]], _Mended | None] = {}
        self._has_rivals = False
        self._with_nodes = [True, False] if case.method.row_sums() else [False]

    def tiers(self) -> Iterator[Iterable[Proposal]]:
        case = self.case
        misplaced = chain(patterns.misplaced_arrays(case), patterns.wrong_signs(case), patterns.exchanged_lists(case))
        moved = chain(patterns.exchanged_neighbours(case), patterns.wrong_indices(case))
        if case.method.parameters():
            yield from map(self._sifted, (misplaced, moved))
            return
        if not case.clues(0, with_nodes=False):  # the claim has no equations, and fails for another reason
            return
        by_entry = of_entries(case, filter(case.fits_shape, case.entries))
        singles = [*of_constants(case), *chain(*by_entry.values())]
        polynomials = _polynomials(by_entry)
        is_large = len(singles) > _MANY_UNKNOWNS  # then the costly tiers wait for their turn
        first = [self._fitted([[one] for one in singles]), self._fitted(polynomials), self._sifted(misplaced)]
        yield from [*first, self._sifted(moved)] if is_large else [chain(*first, self._sifted(moved))]
        yield from self._in_formulas(singles)
        repeated = of_repeated_values(case)
        again = singles if case.method.row_sums() else []
        yield self._fitted([[one] for one in [*again, *repeated, *behind_differences(case)]], nodes_follow=True)
        yield self._fitted([[one] for one in chain(*of_entries(case, set(case.entries) - by_entry.keys()).values())])
        if not (self._has_rivals and self.is_ambiguous):  # one condition confirms no change of several numbers
            yield from self._several_numbers(singles, by_entry, repeated, is_large)

    def _several_numbers(
        self, singles: list[Unknown], by_entry: Mapping[Entry, list[Unknown]], repeated: list[Unknown], is_large: bool
    ) -> Iterator[Iterable[Proposal]]:
        method = self.case.method
        if method.factors() and _FEW_UNKNOWNS / 2 < len(singles) <= 3 * _MANY_UNKNOWNS:  # each step is in every term
            yield self._proposals(self._proposer(False), self._proposer(False).pairs_from_low_orders(singles))
        for proposer in map(self._proposer, self._with_nodes if is_large else ()):
            yield self._proposals(proposer, proposer.pairs_with_a_lead(singles))
        pairs = self._pairs(singles)
        yield chain(self._lines(by_entry), [] if is_large else chain.from_iterable(pairs))
        numbers = [one for one in singles if not is_zero(one.start)]
        yield self._fitted(_with_followers(repeated, numbers, 1), nodes_follow=True)
        polynomials = _polynomials(by_entry)
        if len(polynomials) <= _FEW_UNKNOWNS and not method.variable:
            yield self._fitted([first + second for first, second in combinations(polynomials, 2)])
        yield from pairs
        failing = int(self._proposer(self._with_nodes[0]).many.fails.sum())
        for followers in range(2, min(4, failing)):  # fewer conditions cannot confirm so many new numbers
            yield self._fitted(_with_followers(repeated, numbers, followers), nodes_follow=True)

    def verify(self, proposals: list[Proposal]) -> None:
        least = min((ways[0].misfit for ways in proposals if ways[0].misfit), default=0.0)

        def cost(suggestion: Suggestion) -> float:
            return suggestion.cost + cost_of_misfit(suggestion.misfit, least)

        for ways in sorted(proposals, key=lambda ways: cost(ways[0])):
            best = min((one.cost for one in self.found), default=math.inf)
            if len(self.found) == _MOST_SUGGESTIONS or cost(ways[0]) > best + _OUTCLASSED:
                return
            if any(_is_same(ways[0], other) for other in self.found):
                continue
            for suggestion in ways:
                if score(suggestion) < ENOUGH_EVIDENCE - _OUTCLASSED:
                    self.is_ambiguous = True
                elif mended := self._mended(suggestion.changes):
                    if score(suggestion) - mended.side_effects >= ENOUGH_EVIDENCE:
                        verified = with_common_cause(self.case, suggestion, mended.method)
                        self.found.append(verified._replace(cost=cost(suggestion) + mended.side_effects))
                    self.is_ambiguous = True
                    break

    def _mended(self, changes: Mapping[Entry, Change]) -> _Mended | None:
        """The file with these changes typed in, if it then passes. Many fits lead to the same changes."""
        texts = frozenset((entry, change.text) for entry, change in changes.items())
        if texts not in self._tried:
            trial = self.case.retyped(changes)
            self._tried[texts] = None
            if trial and passes(trial):
                self._tried[texts] = _Mended(trial.method, self._scale.cost_of_side_effects(trial))
        return self._tried[texts]

    def _sifted(self, suggestions: Iterable[Suggestion]) -> Iterator[Proposal]:
        listed, confirmation = list(suggestions), self._scale.confirmation_of_pattern()
        alike = Counter(one.kind for one in listed)
        for one in listed if self.case.method.parameters() else self._proposer(False).few.sifted(listed):
            yield [one._replace(cost=one.cost + cost_of_choice(alike[one.kind]), confirmation=confirmation)]

    def _in_formulas(self, singles: list[Unknown]) -> Iterator[Iterable[Proposal]]:
        """They are costly to set up, and are kept for the pairs."""
        formulas = list(in_formulas(self.case))
        singles += formulas
        yield self._fitted([[one] for one in formulas])
        edits, confirmation = list(patterns.other_functions(self.case)), self._scale.confirmation_of_pattern()
        yield ([one._replace(cost=cost_of_choice(len(edits)), confirmation=confirmation)] for one in edits)

    def _pairs(self, singles: list[Unknown]) -> Iterator[Iterable[Proposal]]:
        for proposer in map(self._proposer, self._with_nodes if len(singles) > 1 else ()):
            pairs = proposer.likeliest_pairs(singles)
            for start in tracked(range(0, len(pairs), _PAIRS_AT_ONCE), "looking for two slips"):
                yield self._proposals(proposer, proposer.fits(singles, pairs[start : start + _PAIRS_AT_ONCE]), True)

    def _lines(self, by_entry: Mapping[Entry, list[Unknown]]) -> Iterator[Proposal]:
        sets = []
        for _, entries in [*patterns.vectors(self.case), *patterns.lines(self.case, 0), *patterns.lines(self.case, 1)]:
            whole = [one for entry in entries for one in by_entry.get(entry, [])]
            typed = [one for one in whole if not is_zero(one.start)]
            sets += [own for own in ([whole, typed] if len(typed) < len(whole) else [whole]) if 2 < len(own) < 30]
        return self._fitted(sets, nodes_follow=True)

    def _fitted(self, sets: list[list[Unknown]], nodes_follow: bool = False) -> Iterator[Proposal]:
        unknowns = list({id(one): one for own in sets for one in own}.values())
        places = {id(one): k for k, one in enumerate(unknowns)}
        for proposer in map(self._proposer, self._with_nodes if sets else ()):
            fits = proposer.fits(unknowns, [[places[id(one)] for one in own] for own in sets])
            yield from (found := self._proposals(proposer, fits, nodes_follow))
            if found:  # what agrees with the nodes is likelier than anything that does not
                return

    def _beside_rivals(self, proposals: list[Proposal]) -> list[Proposal]:
        """If any of several numbers mends all the conditions alone, then these are really one."""
        alone = {entry for ways in proposals for entry in ways[0].changes if len(ways[0].changes) == 1}
        if len(alone) < _RIVALS:
            return proposals
        most, self._has_rivals = self._scale.confirmation(1), True
        return [[one._replace(confirmation=min(one.confirmation, most)) for one in ways] for ways in proposals]

    def _proposals(self, proposer: Proposer, fits: Iterable[Fit], nodes_follow: bool = False) -> list[Proposal]:
        """Where a great many sets fit, none of them means anything, so only the first are looked at."""
        solutions, proposals = (Solution(proposer.many, fit) for fit in fits), []
        for solution in islice((one for one in solutions if one.is_isolated), 5 * _MOST_SUGGESTIONS):
            with suppress(BSeriesError, ZeroDivisionError):
                changed = solution.changed()
                # Values that follow from a repeated one have no reason to change unless it does.
                if changed and (0 in changed or len(solution.unknowns[0].places) == 1):
                    proposals.append(self._ways(solution, changed, nodes_follow))
        return self._beside_rivals(proposals)

    def _ways(self, solution: Solution, changed: list[int], nodes_follow: bool) -> Proposal:
        options = {k: solution.candidates(k, self._scale) for k in changed}
        choices = [
            {k: [*likely, *decimals][min(n, len(likely))] for k, (likely, decimals) in options.items()} for n in (0, 1)
        ]
        choices += [{k: decimals[n] for k, (_, decimals) in options.items()} for n in range(3)]
        unknowns, ways = [solution.unknowns[k] for k in changed], list[Suggestion]()
        confirmation = self._scale.confirmation(solution.conditions(changed))
        for chosen in (one for n, one in enumerate(choices) if one not in choices[:n]):
            changes, cost = solution.as_changes(chosen), sum(one.cost for one in chosen.values())
            for followers in [{}, *filter(None, [self._following_nodes(changes)] if nodes_follow else [])]:
                kind, cause = described(self.case, unknowns, changes | followers)
                more = self._scale.typical + NODES if followers else 0
                ways.append(Suggestion(kind, changes | followers, cause, cost + more, confirmation, solution.misfit))
        return ways

    def _following_nodes(self, changes: Mapping[Entry, Change]) -> dict[Entry, Change]:
        """The nodes that were computed from the wrong numbers."""
        case = self.case
        if not case.method.row_sums() or not (mended := case.retyped(changes)):
            return {}
        digits = case.definition.rounding.digits if case.definition.rounding else None
        moved = {
            entry: value for entry, value in mended.wrong_nodes.items() if value != case.trial.wrong_nodes.get(entry)
        }
        return {entry: case.tidy_change(value, digits) for entry, value in moved.items()}


def _polynomials(by_entry: Mapping[Entry, list[Unknown]]) -> list[list[Unknown]]:
    """The unknowns of each entry that has several coefficients."""
    return [own for own in by_entry.values() if own[1:]]


def _with_followers(repeated: list[Unknown], numbers: list[Unknown], followers: int) -> list[list[Unknown]]:
    """A repeated value, with other values that may have been computed from it."""
    grouped = {entry for one in repeated for entry in one.places}
    pool = repeated + [one for one in numbers if followers == 1 or one.entry not in grouped]
    if len(pool) > _FEW_UNKNOWNS * (8 if followers == 1 else 1):
        return []
    sets = ([first, *others] for k, first in enumerate(repeated) for others in combinations(pool[k + 1 :], followers))
    return [own for own in sets if len({e for one in own for e in one.places}) == sum(len(one.places) for one in own)]


def _is_same(first: Suggestion, second: Suggestion) -> bool:
    def agree(one: Change, other: Change) -> bool:
        is_formula = isinstance(one.shown, str)
        return (
            one.text == other.text if is_formula else magnitude(one.value - other.value) <= 1e-5 * magnitude(one.value)
        )

    return first.changes.keys() == second.changes.keys() and all(
        agree(one, second.changes[entry]) for entry, one in first.changes.items()
    )
