"""Turns a fit into the values that the author meant, and says whether the conditions single them out."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from bseries_cli.core.diagnosis.case import Case, Change
from bseries_cli.core.diagnosis.fitting import Evidence, Fit
from bseries_cli.core.diagnosis.typos import NEW_NUMBER, complexity, texts_near
from bseries_cli.core.diagnosis.unknowns import Unknown
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Entry
from bseries_cli.core.methods.definition import UNKNOWN
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import ball, from_float, rational_near, rounded_to
from bseries_cli.core.numbers.base import ZERO, Number, is_zero
from bseries_cli.core.numbers.rational_functions import common_ring, variable
from bseries_cli.core.numbers.recognition import algebraic_near, simple_fraction
from bseries_cli.core.numbers.symbols import free_names

_FINEST = fmpq(1, 10**75)
_REFINEMENTS = 14


class Candidate(NamedTuple):
    cost: float
    change: Change
    is_slip: bool = False  # one slip of the hand gives the typed value, and that is no accident


class Solution:
    """A fit in high precision, with how far the other numbers' rounding leaves each value open."""

    def __init__(self, evidence: Evidence, fit: Fit) -> None:
        self._evidence, self._case, self.unknowns = evidence, evidence.case, fit.unknowns
        self._chosen, self._point = np.arange(len(fit.values))[None], np.array([fit.values])
        slopes = evidence.linearized(fit.unknowns, self._chosen, self._point)[1][0]
        weighted = np.nan_to_num(slopes) * evidence.weights[:, None]
        sizes = np.linalg.svd(weighted, compute_uv=False)
        self.is_isolated = len(sizes) == len(fit.values) and sizes[-1] > max(1e-6 * sizes[0], 1e-13)
        # Along a family of solutions the iteration drifts far, to where round-off hides that it is one.
        self.is_isolated &= len(sizes) == 1 or np.abs(self._point).max() < 100 * evidence.largest_entry
        self._inverse = np.linalg.pinv(weighted) * evidence.weights
        self._values = list(map(from_float, fit.values))

    @cached_property
    def misfit(self) -> float:
        best, values = math.inf, self._values
        for _ in range(_REFINEMENTS):
            residuals = np.array([float(arb(one)) for one in self._evidence.precisely(self.unknowns, list(values))])
            worst = float(np.abs(residuals).max())
            if worst < best:
                self._values = values
            if not worst < best / 3 or worst < 1e-80:
                return min(best, worst)
            best = worst
            values = [
                value - from_float(step)
                for value, step in zip(values, (self._inverse @ residuals).tolist(), strict=True)
            ]
        return best

    @property
    def _is_exact(self) -> bool:
        return self.misfit < 1e-70

    @cached_property
    def _errors(self) -> list[fmpq]:
        # Where conditions to spare are met exactly, the other decimals were not rounded after all.
        is_unrounded = self._is_exact and self._evidence.noisy_conditions > len(self.unknowns)
        blur = 2 * max(self.misfit, 0.0 if is_unrounded else self._evidence.noise)
        return [max(from_float(float(np.abs(row).sum()) * blur), _FINEST) for row in self._inverse]

    def changes(self, k: int) -> bool:
        """Beside a real change, the fit also polishes last digits, which mends nothing."""
        error = self._errors[k]  # refines the values
        steps = [abs(value - rational_near(one.start)) for value, one in zip(self._values, self.unknowns, strict=True)]
        return steps[k] > max(error, max(steps) / 10**14)

    @cached_property
    def equations(self) -> int:
        """How many independent conditions depend on the unknowns. As many unknowns could meet them by chance."""
        evidence, size = self._evidence, len(self.unknowns)
        away = self._point + (1 + np.abs(self._point)) * np.random.default_rng(0).uniform(0.1, 0.4, (3, size))
        found = np.nan_to_num(evidence.at(self.unknowns, np.repeat(self._chosen, 3, axis=0), away)).T
        depends = np.abs(found).max(axis=1) > 10 * evidence.slack
        different: list[Array] = []
        for values in found[depends][:200]:
            if len(different) < size + 3 and all(
                np.abs(values - other).max() > 10 * evidence.slack.max() for other in different
            ):
                different.append(values)
        if any(unknown.template for unknown in self.unknowns) or not different:
            return len(different)
        slopes = np.column_stack([evidence.all_slopes, evidence.slopes(self.unknowns)]) * evidence.weights[:, None]
        return min(len(different), int(np.linalg.matrix_rank(slopes[depends], 1e-5)))

    def candidates(self, k: int) -> list[Candidate]:
        """For one unknown, the likeliest first, and in the end its value with all digits."""
        error, value, unknown = self._errors[k], self._values[k], self.unknowns[k]
        rounding, is_exact = self._case.definition.rounding, self._is_exact
        typed = rounding.digits if rounding else 20
        most = min(typed, 60)

        def candidate(cost: float, number: Number, is_slip: bool = False) -> Candidate:
            fits = is_exact and abs(rational_near(number) - value) < 100 * _FINEST
            is_decimal = (
                rounding
                and isinstance(number, fmpq)
                and complexity(number) > 2
                and number == rounded_to(number, typed + 2)
            )
            return Candidate(cost, Change(number, typed + 2 if is_decimal and not fits else None, fits), is_slip)

        is_telling = error * 1000 < abs(value - rational_near(unknown.start))
        found = [candidate(cost, number, is_telling) for cost, number in self._slips(unknown, value, error)]
        others = {self._case.method[entry] for entry in self._case.entries}
        same = [
            one
            for other in others
            if not free_names([other])
            for one in (other, -other)
            if abs(rational_near(one) - value) <= error
        ]
        simple = simple_fraction(value, error)
        if simple is None and is_exact:
            same += filter(None, [algebraic_near(value, 100 * _FINEST, common_ring(others).field)])
        found += [
            candidate(NEW_NUMBER + complexity(one), one) for one in [*([] if simple is None else [simple]), *same]
        ]
        found.sort(key=lambda one: (one.cost, complexity(one.change.value)))
        digits = next((n for n in range(1, most) if value and abs(rounded_to(value, n) - value) <= error / 4), most)
        for n in (digits, most + 3) if value else ():
            found.append(Candidate(NEW_NUMBER + 4, Change(rounded_to(value, n), n, False)))
        return found or [candidate(NEW_NUMBER, ZERO)]

    def _slips(self, unknown: Unknown, value: fmpq, error: fmpq) -> list[tuple[float, Number]]:
        definition = self._case.definition
        written = definition.written.get(unknown.entry)
        is_whole = not unknown.template and written and definition.value_of(unknown.entry) == unknown.start
        text = written.text if written and is_whole else str(unknown.start)
        if (
            is_zero(unknown.start)
            or not definition.read_number
            or (not is_whole and not isinstance(unknown.start, fmpq))
        ):
            return []
        found = []
        for cost, meant in texts_near(text, float(arb(value)), float(arb(error))):
            self._case.check_time()
            with suppress(BSeriesError):
                number = definition.read_number(meant)
                if not free_names([number]) and (miss := abs(rational_near(number) - value)) <= error:
                    found.append((cost, miss, number))
        return [(cost, number) for cost, _, number in sorted(found, key=lambda one: one[:2])[:2]]

    def as_changes(self, chosen: Mapping[int, Change]) -> dict[Entry, Change]:
        """The typed places with their new values, given those of some unknowns."""
        case, changes = self._case, dict[Entry, Change]()
        for k, change in chosen.items():
            unknown = self.unknowns[k]
            for entry, factor in unknown.places.items():
                before = changes[entry].value if entry in changes else case.definition.value_of(entry)
                if unknown.template:
                    changes[entry] = _in_formula(case, entry, unknown.template, change)
                else:
                    step = (
                        (change.value - unknown.start)
                        * factor
                        * variable(case.variable_of(entry) or "x") ** unknown.power
                    )
                    changes[entry] = change._replace(value=before + step)
        return changes


def _in_formula(case: Case, entry: Entry, template: str, change: Change) -> Change:
    value = str(change.value if change.digits is None else float(ball(change.value)))
    is_factor = re.search(rf"(^|[-+(,])\s*\({UNKNOWN}\)\s*[*/]", template)
    text = template.replace(f"({UNKNOWN})", value if value.isdecimal() or is_factor else f"({value})")
    for old, new in (r"-\s*-", "+ "), (r"\+\s*-", "- "), (r"(^|[-+(]\s*)1\*", r"\1"), (r"^\+ ", ""):
        text = re.sub(old, new, text)
    return with_text(case, entry, text)._replace(exact=change.exact)


def with_text(case: Case, entry: Entry, text: str) -> Change:
    assert case.definition.retyped
    is_constant = entry in case.definition.constants
    return Change(ZERO if is_constant else case.definition.retyped({entry: text})[entry], text=text)
