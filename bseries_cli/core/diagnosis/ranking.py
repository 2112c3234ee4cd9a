"""How unlikely a verified suggestion is, by what a person would look at."""

import math
from collections import Counter
from difflib import SequenceMatcher
from itertools import pairwise

from bseries_cli.core.accuracy.order import embedded_row, find_order
from bseries_cli.core.diagnosis.case import Case, Suggestion
from bseries_cli.core.diagnosis.typos import complexity
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import is_zero, total
from bseries_cli.core.verdicts.verdict import time_mismatches

_MISFIT_THAT_COUNTS = 30


def ranked(case: Case, suggestions: list[Suggestion]) -> list[Suggestion]:
    if len(suggestions) < 2:
        return suggestions
    best = max(min(one.misfit for one in suggestions), 1e-70)
    counts = Counter(case.method[entry] for entry in case.entries if not is_zero(case.method[entry]))

    def unlikeliness(suggestion: Suggestion) -> float:
        mended, tolerance = case.changed(suggestion.changes), case.verdict.tolerance
        cost = suggestion.cost + 2.5 * len(time_mismatches(mended, tolerance))
        if suggestion.misfit > _MISFIT_THAT_COUNTS * best:
            cost += min(2 * math.log10(suggestion.misfit / best), 8)
        if mended.embedded():
            cost -= 2 * find_order(mended, tolerance, max_trees=200, view=embedded_row).value
        for entry, change in suggestion.changes.items():
            if change.text:
                cost += 3 * (1 - SequenceMatcher(None, change.text, case.definition.written[entry].text).ratio())
                cost += 0.3 * max(len(change.text) - len(case.definition.written[entry].text), 0)
                continue
            typed = case.definition.value_of(entry)
            cost += 5 * (not case.fits_shape(entry) and not is_zero(change.value))
            # Equal entries are a design: an equal diagonal, a last row that is b, or a symmetry.
            cost += (counts[typed] > 1) - (counts[change.value] > 0)
            cost += (
                0.3 * (complexity(change.value) - complexity(typed))
                + is_zero(typed)
                + 1.2 * (entry in case.definition.constants)
            )
            if len(entry.place) == 2:
                before, after = (total(one.arrays[entry.key][entry.place[0]]) for one in (case.method, mended))
                cost += 0.3 * (complexity(after) - complexity(before))
        # Stages are usually listed in the order of their times.
        times = (
            [magnitude(time) for time in stages.row_sums(0)]
            if (stages := mended.own_stages()) and not mended.parameters()
            else []
        )
        cost += 0.1 * sum(later < earlier for earlier, later in pairwise(times))
        return cost

    return sorted(suggestions, key=unlikeliness)
