"""Tries the explanations in order of cost, keeps those that the evidence supports, and ranks them."""

from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from bseries_cli.core.accuracy.order import embedded_row, find_order
from bseries_cli.core.accuracy.verdict import Verdict, time_mismatches
from bseries_cli.core.diagnosis import patterns
from bseries_cli.core.diagnosis.case import Case, OutOfTime, Suggestion
from bseries_cli.core.diagnosis.one_entry import Solution, solve_for
from bseries_cli.core.methods.base import DENSE_KEY, Entry
from bseries_cli.core.numbers.approximation import ball
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.progress import tracked

SEARCH_SECONDS = 10.0


class Diagnosis(NamedTuple):
    suggestions: list[Suggestion]  # likeliest first
    unsupported: list[Entry]  # each could mend the claim, but nothing points at it
    complete: bool  # False if time ran out
    too_few_digits: bool = False  # rounding alone can explain the failure


def diagnose(verdict: Verdict, seconds: float = SEARCH_SECONDS) -> Diagnosis:
    if all(row.may_hold for row in verdict.rows):
        return Diagnosis([], [], complete=True, too_few_digits=True)
    case = Case(verdict, seconds)
    found: list[Suggestion] = []
    unsupported: list[Entry] = []
    complete = True
    with high_precision():
        try:
            for tier in _tiers(case, unsupported):
                for suggestion in tier:
                    if suggestion not in found:
                        found.append(suggestion)  # one at a time, since time may run out at the next
                if found:
                    break
        except OutOfTime:
            complete = False
        if len(found) > 1:
            found.sort(key=lambda suggestion: _unlikeliness(case, suggestion))
    return Diagnosis(found, list(dict.fromkeys(unsupported)), complete)


def _tiers(case: Case, unsupported: list[Entry]) -> Iterator[Iterable[Suggestion]]:
    typed_keys = {entry.key for entry in case.definition.written if not entry.key.endswith(DENSE_KEY)}
    entries = [entry for entry, _ in case.method.entries() if entry.key in typed_keys]
    entries.sort(key=lambda entry: (len(entry.place), is_zero(case.method[entry])))
    failing, probes = case.failing(), case.probes()

    def verified(suggestions: Iterable[Suggestion]) -> Iterator[Suggestion]:
        return (one for one in suggestions if case.is_mended(case.changed(one.changes)))

    def solved(candidates: list[Entry]) -> Iterator[Suggestion]:
        for entry in tracked([] if case.method.parameters() else candidates, "looking for the slip"):
            for solution in solve_for(case, entry, failing, probes):
                if _is_supported(case, entry, solution):
                    yield solution.suggestion
                elif case.fits_shape(entry):
                    unsupported.append(entry)

    # An entry of c that misses its row sum points at the row: c[6] at A[6,j], parts[1].c[6] at parts[1].A[6,j].
    rows = {(entry.key[:-1] + key, entry.place[0]) for entry, _ in case.verdict.time_mismatches for key in "Ac"}
    pointed_at = [entry for entry in entries if (entry.key, *entry.place[:1]) in rows]
    others = [entry for entry in entries if (entry.key, *entry.place[:1]) not in rows]
    yield verified(patterns.misplaced_arrays(case, entries))
    yield solved(pointed_at)
    yield solved([*case.definition.constants, *filter(case.fits_shape, others)])
    yield verified(patterns.exchanged_neighbours(case, entries))
    yield solved([entry for entry in others if not case.fits_shape(entry)])


def _is_supported(case: Case, entry: Entry, solution: Solution) -> bool:
    """One unknown can always satisfy one equation. A slip is named only when something else agrees."""
    tolerance = case.verdict.tolerance
    mended = case.changed(solution.suggestion.changes)
    if (embedded := mended.embedded()) and embedded.without_extras() == mended.without_extras():
        return False  # two equal rows estimate no error
    if len(time_mismatches(mended, tolerance)) < len(case.verdict.time_mismatches):
        return True
    if not case.fits_shape(entry):
        return solution.equations > 2
    if case.verdict.main.lowest.value == 0 and len(entry.place) == 1 == len(case.method.arrays[entry.key]):
        return True  # nobody means order 0, and there is only this weight
    higher_orders_hold = any(row.lowest.value + 1 < (row.claimed or 0) for row in case.verdict.rows)
    return solution.equations > 1 or higher_orders_hold or _likeness(case, solution.suggestion) > 0.8


def _likeness(case: Case, suggestion: Suggestion) -> float:
    """How much the right value looks like the typed one, from 0 to 1."""
    entry, value = next(iter(suggestion.changes.items()))
    typed = case.definition.written.get(entry)
    shown = str(value) if suggestion.digits is None else repr(float(ball(value)))
    return SequenceMatcher(None, typed.text if typed else "0", shown).ratio()


def _unlikeliness(case: Case, suggestion: Suggestion) -> tuple[float, ...]:
    mended, tolerance = case.changed(suggestion.changes), case.verdict.tolerance
    embedded = mended.embedded()
    return (
        sum(not case.fits_shape(entry) and not is_zero(value) for entry, value in suggestion.changes.items()),
        len(time_mismatches(mended, tolerance)),
        -find_order(mended, tolerance, max_trees=500, view=embedded_row).value if embedded else 0,
        -_likeness(case, suggestion),
    )
