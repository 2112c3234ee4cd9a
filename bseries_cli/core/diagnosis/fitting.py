"""Proposes values for sets of unknowns, by Gauss-Newton on all sets at once. It decides nothing."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, compress, groupby
from typing import NamedTuple

import numpy as np
from flint import fmpq

from bseries_cli.core.diagnosis.case import Case, Suggestion
from bseries_cli.core.diagnosis.unknowns import Unknown, of_entries
from bseries_cli.core.fitting.lanes import LanePolynomial, Lanes, as_array
from bseries_cli.core.methods.base import Entry, Method
from bseries_cli.core.methods.rounding import disturbed
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import ball, magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, is_zero, total
from bseries_cli.core.numbers.polynomials import Polynomial, coefficients_in
from bseries_cli.core.numbers.rational_functions import midpoint, variable

_FEW_TREES, _MANY_TREES = 45, 500
_ITERATIONS = 24
_LANES_AT_ONCE = 4000
_FEW_SETS = 300
_LEADS, _PARTNERS = 24, 12


class Fit(NamedTuple):
    unknowns: list[Unknown]
    values: list[float]


class Evidence:
    """Some residuals, as functions of unknowns. With `trusts_times`, each c must be its row sum too."""

    def __init__(self, case: Case, most_trees: int, trusts_times: bool) -> None:
        self.case, self.trusts_times, self._clues = case, trusts_times, case.clues(most_trees)
        self._typed = {entry: coefficients_in(case.method[entry], case.variable_of(entry)) for entry in case.entries}
        self._floats = {
            entry: [one if is_zero(one) else Lanes(float(ball(one))) for one in own]
            for entry, own in self._typed.items()
        }
        self.largest_entry = max([1.0, *(magnitude(one) for own in self._typed.values() for one in own)])
        # A constant takes the place of the denominator, so that the residuals keep their size.
        self._scale = round(min(max(1, magnitude(case.method.condition_denominator())), 1e100))
        typed = self._residuals(case.method.in_balls())
        exact = np.array([float(ball(one)) for one in typed])
        self.at_start = self.at([], np.zeros((1, 0), int), np.zeros((1, 0)))[0]
        moves = case.verdict.tolerance.moves
        copies = [disturbed(case.method, moves, seed).in_balls() for seed in range(2 * bool(moves))]
        shifts = [
            max((magnitude(other - value) for other in others), default=0.0)
            for value, *others in zip(typed, *map(self._residuals, copies), strict=True)
        ]
        self.noise = max(shifts, default=0.0)
        self.noisy_conditions = sum(shift > self.noise / 1e6 for shift in shifts)
        self.slack = max(case.verdict.tolerance.floor, 10 * self.noise, 1e-12) + 100 * np.abs(self.at_start - exact)

    def _residuals(self, method: Method) -> Vector:
        values: Vector = []
        for row, table, trees in self._clues:
            viewed = row.view(method)
            residual, factor = viewed.residuals(table, row.span), viewed.condition_denominator()
            is_plain = factor is ONE
            values += (residual(t) if is_plain or t < 0 else residual(t) * factor / self._scale for t in trees)
        return values + [method[entry] - row_sum for entry, row_sum in (method.row_sums() if self.trusts_times else [])]

    def _method(
        self,
        start: Mapping[Entry, Polynomial],
        increments: Mapping[tuple[Entry, int], Number],
        whole: Callable[[Entry, Polynomial], Number],
    ) -> Method:
        entries = {entry: list(own) for entry, own in start.items()}
        for (entry, power), increment in increments.items():
            own = entries.setdefault(entry, [self.case.method[entry]])
            own += [ZERO] * (power + 1 - len(own))
            own[power] += increment
        return self.case.method.replaced(
            {entry: whole(entry, own) if own[1:] else total(own) for entry, own in entries.items()}
        )

    def at(self, unknowns: Sequence[Unknown], chosen: Array, values: Array) -> Array:
        """The residuals in each lane, where the `chosen` unknowns have the values."""
        increments: dict[tuple[Entry, int], Array] = defaultdict(lambda: np.zeros(len(chosen)))
        for k in np.unique(chosen):
            lanes, slots = np.nonzero(chosen == k)
            for entry, power, *quotient in unknowns[k].effects:
                top, bottom = (
                    np.polyval([float(ball(c)) for c in one[::-1]], values[lanes, slots]) for one in quotient
                )
                increments[entry, power][lanes] += top / bottom
        return self._in_lanes(increments, len(chosen))

    def _in_lanes(self, increments: Mapping[tuple[Entry, int], Array], lanes: int) -> Array:
        self.case.check_time()
        with warnings.catch_warnings(action="ignore"):
            steps = {key: Lanes(one) for key, one in increments.items()}
            method = self._method(self._floats, steps, lambda _, own: LanePolynomial(own))
            return np.stack([as_array(one, lanes) for one in self._residuals(method)], axis=1)

    def sifted(self, suggestions: list[Suggestion]) -> list[Suggestion]:
        """Those that meet these conditions, and those that change a constant, which is not tried here."""
        plain = [one for one in suggestions if one.changes.keys() <= self._typed.keys()]
        increments: dict[tuple[Entry, int], Array] = defaultdict(lambda: np.zeros(len(plain)))
        for lane, suggestion in enumerate(plain):
            for entry, change in suggestion.changes.items():
                step = coefficients_in(change.value - self.case.method[entry], self.case.variable_of(entry))
                for power, value in enumerate(step):
                    increments[entry, power][lane] = float(ball(value))
        meets = (np.abs(self._in_lanes(increments, len(plain))) <= 100 * self.slack).all(axis=1) if plain else []
        others = [one for one in suggestions if not one.changes.keys() <= self._typed.keys()]
        return [*compress(plain, meets), *others]

    def precisely(self, unknowns: Sequence[Unknown], values: Vector) -> list[fmpq]:
        self.case.check_time()
        increments: dict[tuple[Entry, int], Number] = defaultdict(lambda: ZERO)
        for unknown, value in zip(unknowns, values, strict=True):
            for entry, power, top, bottom in unknown.effects:
                increments[entry, power] += polynomials.evaluate(top, value) / polynomials.evaluate(bottom, value)
        method = self._method(
            self._typed,
            increments,
            lambda entry, own: polynomials.evaluate(own, variable(self.case.variable_of(entry))),
        )
        return [midpoint(ball(one)) for one in self._residuals(method.in_balls())]

    def linearized(self, unknowns: Sequence[Unknown], chosen: Array, values: Array) -> tuple[Array, Array]:
        """For each set: its residuals, and their derivatives by its unknowns."""
        count, size = values.shape
        steps = 1e-7 * np.maximum(np.abs(values), 0.1)
        moved = values[:, None, :] + np.eye(size + 1, size, -1) * steps[:, None, :]
        found = self.at(unknowns, np.repeat(chosen, size + 1, axis=0), moved.reshape(-1, size)).reshape(
            count, size + 1, -1
        )
        return found[:, 0], ((found[:, 1:] - found[:, :1]) / steps[:, :, None]).transpose(0, 2, 1)

    def slopes(self, unknowns: Sequence[Unknown]) -> Array:
        """The derivative of each residual by each unknown, at the typed method."""
        starts = _starts(unknowns)[:, None]
        return np.nan_to_num(
            self.linearized(unknowns, np.arange(len(unknowns))[:, None], starts)[1][:, :, 0].T, posinf=0, neginf=0
        )

    @cached_property
    def all_slopes(self) -> Array:
        every = list(chain(*of_entries(self.case, filter(self.case.fits_shape, self.case.entries)).values()))
        return self.slopes(every) if every else np.ones((len(self.at_start), 1))

    @cached_property
    def weights(self) -> Array:
        """Without them, the conditions of high order would drown the others."""
        return 1 / np.maximum(np.linalg.norm(self.all_slopes, axis=1), 1.0)

    def improved(self, unknowns: Sequence[Unknown], chosen: Array, values: Array) -> tuple[Array, Array]:
        """Single unknowns after a few steps, with the size of the residuals that they leave."""
        best, sizes = values, np.full(len(values), np.inf)
        for _ in range(6):
            residuals, slopes = self.linearized(unknowns, chosen, values)
            residuals, slopes = residuals * self.weights, slopes[:, :, 0] * self.weights
            own = np.linalg.norm(residuals, axis=1)
            best, sizes = np.where((own < sizes)[:, None], values, best), np.fmin(own, sizes)
            values = values - np.nan_to_num((slopes * residuals).sum(axis=1) / (slopes**2).sum(axis=1))[:, None]
        return best, sizes

    def solved(self, unknowns: Sequence[Unknown], chosen: Array, values: Array) -> tuple[Array, Array]:
        """The sets that can meet all these conditions, with their values."""
        done = [(chosen[:0], values[:0], np.zeros(0))]
        last, stalls = np.full(len(chosen), np.inf), np.zeros(len(chosen), int)
        for _ in range(_ITERATIONS):
            if not len(chosen):
                break
            residuals, slopes = self.linearized(unknowns, chosen, values)
            is_finite = np.isfinite(slopes).all(axis=(1, 2)) & (np.abs(residuals).max(axis=1) < 1e100)
            residuals, slopes = (
                np.where(is_finite[:, None], residuals, 1e100),
                np.where(is_finite[:, None, None], slopes, 0),
            )
            sizes = np.linalg.norm(residuals * self.weights, axis=1)
            is_slow = sizes > 0.7 * last
            meets = (
                is_finite
                & (np.abs(residuals) <= self.slack + 1e-13 / self.weights).all(axis=1)
                & (is_slow | (sizes < 1e-13))
            )
            done.append((chosen[meets], values[meets], sizes[meets]))
            stalls += is_slow | (np.abs(values).max(axis=1) > 1e4 * self.largest_entry)
            go_on = is_finite & ~meets & (stalls < 3) & (np.abs(sizes - last) > 1e-3 * sizes)
            inverses = np.linalg.pinv(slopes[go_on] * self.weights[:, None], 1e-7)
            values = values[go_on] - np.einsum("cum,cm->cu", inverses, residuals[go_on] * self.weights)
            chosen, last, stalls = chosen[go_on], sizes[go_on], stalls[go_on]
        chosen, values, sizes = map(np.concatenate, zip(*done, strict=True))
        # After a slip just above the tolerance, many sets come within it. The right one fits far better.
        best = [k for k in np.argsort(sizes) if sizes[k] <= 1e3 * sizes.min() + 1e-13 + self.noise]
        return chosen[best], values[best]


class Fitter:
    """A few conditions sift the sets, and more of them those that remain."""

    def __init__(self, case: Case, trusts_times: bool) -> None:
        self.first = Evidence(case, _FEW_TREES, trusts_times)

    @cached_property
    def second(self) -> Evidence:
        case = self.first.case
        has_more = case.clues(_MANY_TREES) != case.clues(_FEW_TREES)
        return Evidence(case, _MANY_TREES, self.first.trusts_times) if has_more else self.first

    def fits(self, unknowns: Sequence[Unknown], sets: Iterable[Sequence[int]]) -> Iterator[Fit]:
        starts = _starts(unknowns)
        for _, group in groupby(sorted(sets, key=len), len):
            chosen = np.array(list(group))
            typed = starts[chosen]
            # There may be several roots, or no slope at the typed value.
            tries = [typed, 0.1 - typed, 2 * typed + 0.1, typed / 7]
            if chosen.size < _FEW_SETS:
                yield from self.fits_from(unknowns, np.tile(chosen, (len(tries), 1)), np.concatenate(tries))
            else:
                yield from self.fits_from(unknowns, chosen, typed)
                if chosen.shape[1] == 1:  # with many, only for those that come nearest
                    best = np.argsort(self.first.improved(unknowns, chosen, typed)[1])[:_LEADS]
                    yield from self.fits_from(
                        unknowns, np.tile(chosen[best], (3, 1)), np.concatenate([one[best] for one in tries[1:]])
                    )

    def fits_from(self, unknowns: Sequence[Unknown], chosen: Array, values: Array) -> Iterator[Fit]:
        chosen, values = self.first.solved(unknowns, chosen, values)
        if len(chosen) and self.second is not self.first:
            chosen, values = self.second.solved(unknowns, chosen, values)
        seen = set()
        for places, found in zip(chosen.tolist(), values.tolist(), strict=True):
            if (
                key := frozenset((k, f"{value + 1e-7:.4g}") for k, value in zip(places, found, strict=True))
            ) not in seen:
                seen.add(key)
                yield Fit([unknowns[k] for k in places], found)

    def pairs_with_a_lead(self, unknowns: Sequence[Unknown]) -> Iterator[Fit]:
        """The larger slip shows in the best single fits. From each of them, the other shows to first order."""
        evidence, starts, every = self.first, _starts(unknowns), np.arange(len(unknowns))
        values, sizes = evidence.improved(unknowns, every[:, None], starts[:, None])
        steps, pairs = 1e-7 * np.maximum(np.abs(starts), 0.1), []
        leads = np.argsort(sizes)[:_LEADS]
        for some in np.array_split(leads, max(1, min(len(leads), len(leads) * len(every) // _LANES_AT_ONCE))):
            chosen = np.column_stack([np.repeat(some, len(every) + 1), np.tile([0, *every], len(some))])
            moved = np.column_stack([values[chosen[:, 0], 0], np.tile([starts[0], *(starts + steps)], len(some))])
            found = np.nan_to_num(evidence.at(unknowns, chosen, moved), posinf=0, neginf=0) * evidence.weights
            for lead, rows in zip(some, np.split(found, len(some)), strict=True):
                explained = _explained((rows[1:] - rows[0]).T, rows[0], np.full(len(every), lead), every)
                pairs += [(lead, other) for other in np.argsort(-explained)[:_PARTNERS] if other != lead]
        chosen = np.array(pairs, int).reshape(-1, 2)
        return self.fits_from(unknowns, chosen, np.column_stack([values[chosen[:, 0], 0], starts[chosen[:, 1]]]))

    def likeliest_pairs(self, unknowns: Sequence[Unknown]) -> Array:
        """All pairs, by what they leave of the residuals to first order."""
        slopes = self.first.slopes(unknowns) * self.first.weights[:, None]
        # A large slip is linear only in the conditions of low order, whose residuals are the smallest.
        residuals = self.first.at_start * self.first.weights
        damping = 1 / np.maximum(np.abs(self.first.at_start), 1.0)
        first, second = np.triu_indices(len(unknowns), 1)
        explained = _explained(slopes * damping[:, None], residuals * damping, first, second)
        return np.column_stack([first, second])[np.argsort(-explained, kind="stable")]


def _starts(unknowns: Sequence[Unknown]) -> Array:
    return np.array([float(ball(one.start)) for one in unknowns])


def _explained(slopes: Array, residuals: Array, first: Array, second: Array) -> Array:
    """How much of the residuals' square each pair of columns can take away."""
    slopes = slopes / np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
    along, cosine = residuals @ slopes, (slopes.T @ slopes)[first, second]
    return along[first] ** 2 + (along[second] - cosine * along[first]) ** 2 / np.maximum(1 - cosine**2, 1e-10)
