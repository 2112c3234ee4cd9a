"""Turns a fit into the values that the author meant, and counts the conditions that confirm them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bseries_cli.core.diagnosis.case import Change
from bseries_cli.core.diagnosis.proposals import Clues, Fit
from bseries_cli.core.diagnosis.score import Scale
from bseries_cli.core.diagnosis.typos import texts_near
from bseries_cli.core.diagnosis.unknowns import HOLE, Unknown
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.fitting.lanes import Slot, floating, with_slots
from bseries_cli.core.fitting.least_squares import linearized, polished
from bseries_cli.core.methods.base import THETA
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import from_float, in_digits, magnitude
from bseries_cli.core.numbers.base import ZERO, Number, Vector, is_zero
from bseries_cli.core.numbers.power_series import PowerSeries, of_power, power_series
from bseries_cli.core.numbers.recognition import recognized
from bseries_cli.core.numbers.symbols import free_names

_FINEST = 1e-75
_EXACT_DIGITS = 20  # of a number that an exact table needs, and that is not recognised


class Candidate(NamedTuple):
    cost: float
    value: Number
    digits: int | None = None  # if it is a decimal that ends for want of more
    exact: bool = False


class Solution:
    """A fit in high precision."""

    def __init__(self, clues: Clues, fit: Fit) -> None:
        self._clues, self._case, self.unknowns = clues, clues.case, fit.unknowns
        self._fit, self._chosen = np.array([fit.values]), np.arange(len(fit.values))[None]
        slopes = linearized(clues.function(fit.unknowns, self._chosen), self._chosen[:, 0], self._fit)[1][0]
        self._slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
        sizes = np.linalg.svd(self._slopes, compute_uv=False)
        self.is_isolated = len(sizes) == len(fit.values) and sizes[-1] > max(1e-7 * sizes[0], 1e-13)
        # Along a family of solutions the iteration drifts far, to where round-off hides that it is one.
        self.is_isolated &= len(sizes) == 1 or np.abs(self._fit).max() < clues.largest / 100
        self._inverse = np.linalg.pinv(self._slopes) * clues.weights

    @cached_property
    def _polished(self) -> tuple[Vector, Array]:
        def residuals(values: Vector) -> Array:
            self._case.check_time()
            method, slots = self._case.method, dict[Slot, Number]()
            for unknown, value in zip(self.unknowns, values, strict=True):
                for slot, top, bottom in unknown.effects:
                    typed = of_power(method[slot[0]], slot[1])
                    own = polynomials.evaluate(top, value) / polynomials.evaluate(bottom, value)
                    slots[slot] = slots.get(slot, typed) + own - typed
            return self._clues.vector.precisely(with_slots(method, slots))

        return polished(residuals, self._inverse, list(map(from_float, self._fit[0].tolist())))

    @property
    def misfit(self) -> float:
        return float(np.abs(self._polished[1] * self._clues.weights).max())

    @cached_property
    def _by_slot(self) -> Array:
        values = self._clues.slot_values(self.unknowns, self._chosen, self._fit)
        return self._clues.by_slot(self._clues.typed | {slot: one[0] for slot, one in values.items()})[1]

    @cached_property
    def _errors(self) -> list[float]:
        """How far the other numbers' rounding, or else the misfit, leaves each value open."""
        size = len(self.unknowns)
        if self.misfit < _FINEST and self.conditions(range(size)) > size:  # so they were not rounded after all
            return [100 * _FINEST] * size
        freed = [effect.slot for unknown in self.unknowns for effect in unknown.effects]
        noise = np.abs(self._inverse @ self._by_slot @ self._clues.moves(freed)).sum(axis=1)
        unexplained = 2 * self.misfit * np.abs(self._inverse / self._clues.weights).sum(axis=1)
        return list(np.maximum(np.maximum(noise, unexplained), 100 * _FINEST).tolist())

    def changed(self) -> list[int]:
        """Beside a real change, the fit also polishes last digits, which mends nothing."""
        steps = [magnitude(value - one.start) for value, one in zip(self._polished[0], self.unknowns, strict=True)]
        return [k for k, step in enumerate(steps) if step > max(self._errors[k], min(max(steps), 1) / 1e14)]

    def conditions(self, chosen: Sequence[int]) -> int:
        """How many independent conditions these unknowns mend, if equal numbers move together."""
        clues, size = self._clues, len(self.unknowns)
        steps = np.random.default_rng(0).uniform(0.1, 0.4, (3, size)) * np.isin(range(size), chosen)
        away = self._fit + (1 + np.abs(self._fit)) * steps
        found = np.nan_to_num(clues.function(self.unknowns, self._chosen)(np.zeros(3, np.int64), away))
        depends = np.abs(found).max(axis=0) > np.minimum(clues.slack * clues.weights, 1e-3)
        depends &= clues.fails  # one that held before is explained as well by a claim that is too high
        by_value, entries = dict[object, Array](), set(self._case.entries)
        for slot, column in zip(clues.slots, self._by_slot.T * clues.weights, strict=True):
            if slot[0] in entries:
                value = clues.typed.get(slot) or slot
                by_value[value] = by_value.get(value, 0) + column
        slopes = np.column_stack([self._slopes, *by_value.values()])[depends]
        return int(np.linalg.matrix_rank(slopes, 1e-5)) if depends.any() else 0

    def candidates(self, k: int, scale: Scale) -> tuple[list[Candidate], list[Candidate]]:
        """For one unknown: the values that there is a reason for, the likeliest first, and plain decimals."""
        error, value, unknown = self._errors[k], self._polished[0][k], self.unknowns[k]
        rounding, others = self._case.definition.rounding, {self._case.method[entry] for entry in self._case.entries}
        meant = list(self._slips(unknown, value, error))
        alike = [one for other in others if not isinstance(other, PowerSeries) for one in (other, -other)]
        if (simple := recognized(value, error, others)) is not None:
            alike.append(simple)
        meant += [(math.inf, one) for one in alike if magnitude(one - value) <= error]
        likely = [
            Candidate(scale.cost(unknown, one, slip), one, exact=magnitude(one - value) + self.misfit < 1e-70)
            for slip, one in meant
        ]
        lengths = [rounding.digits, rounding.fewest_digits, rounding.digits + 3] if rounding else [_EXACT_DIGITS] * 3
        decimals = [Candidate(scale.cost(unknown, value), in_digits(value, min(n, 60)), min(n, 60)) for n in lengths]
        return sorted(likely, key=lambda one: (one.cost, magnitude(one.value - value))), decimals

    def _slips(self, unknown: Unknown, value: Number, error: float) -> Iterator[tuple[float, Number]]:
        definition = self._case.definition
        written = definition.written.get(unknown.entry)
        is_whole = written and not unknown.template and definition.value_of(unknown.entry) == unknown.start
        text = written.text if written and is_whole else self._case.change_to(unknown.start).text
        for cost, meant in texts_near(text, floating(value), error) if not is_zero(unknown.start) else ():
            self._case.check_time()
            with suppress(BSeriesError):
                assert definition.manuscript
                number = definition.manuscript.read_number(meant)
                if not free_names([number]) and magnitude(number - value) <= error:
                    yield cost, number

    def as_changes(self, chosen: Mapping[int, Candidate]) -> dict[Entry, Change]:
        """The typed places with their new values, given those of some unknowns."""
        case, changes = self._case, dict[Entry, Change]()
        for k, candidate in chosen.items():
            unknown, own = self.unknowns[k], case.change_to(candidate.value, candidate.digits, candidate.exact)
            for entry, sign in unknown.places.items():
                before = changes[entry].value if entry in changes else case.definition.value_of(entry)
                if unknown.template:
                    changes[entry] = Change(before, _filled(unknown.template, own.text), candidate.exact)
                else:
                    step = [ZERO] * unknown.power + [(candidate.value - unknown.start) * sign]
                    value = before + power_series(step, case.method.variable or THETA)
                    is_plain = value in (candidate.value, -candidate.value)
                    changes[entry] = case.change_to(value, candidate.digits if is_plain else None, candidate.exact)
        return changes


def _filled(template: str, number: str) -> str:
    is_factor = re.search(rf"(^|[-+(,])\s*\({HOLE}\)\s*[*/]", template) and " " not in number
    text = template.replace(f"({HOLE})", number if number.isdecimal() or is_factor else f"({number})")
    for old, new in (r"-\s*-", "+ "), (r"\+\s*-", "- "), (r"(^|[-+(]\s*)1\*", r"\1"), (r"^\+ ", ""):
        text = re.sub(old, new, text)
    return text
