"""Fits many small sets of unknowns at once, and proposes those that meet the clues. It decides nothing."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import compress, groupby
from typing import Any, NamedTuple

import numpy as np

from bseries_cli.core.accuracy.tolerance import tolerance_of
from bseries_cli.core.diagnosis.case import Case, Suggestion
from bseries_cli.core.diagnosis.unknowns import Unknown, of_entries
from bseries_cli.core.fitting.lanes import Lanes, Slot, floating, slots_of, with_slots
from bseries_cli.core.fitting.least_squares import Effort, Function, least_squares, linearized
from bseries_cli.core.fitting.residuals import ResidualVector
from bseries_cli.core.methods.conditions import Condition
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.power_series import by_power, of_power

_FIRST_CLUES, _FEW_CLUES, _MANY_CLUES = 8, 45, 500
_FITTING = Effort(iterations=30, patience=3, damping=0, stragglers=0.03)
_GLANCING = Effort(iterations=7, patience=2, damping=0)
_LANES_AT_ONCE = 4000
_FEW_SETS = 300
_LEADS, _PARTNERS = 24, 12
_OUTLIER = 1e4  # times the larger entries of a table
# A slip can make a table's digits look finer than they are, and it changes how far they move the conditions.
_SLACK = 100


class Fit(NamedTuple):
    unknowns: list[Unknown]
    values: list[float]


class Clues:
    """Some conditions, as functions of unknowns."""

    def __init__(self, case: Case, conditions: list[Condition]) -> None:
        self.case, self.vector = case, ResidualVector(conditions, case.method)
        self.typed = {slot: floating(value) for slot, value in slots_of(case.method.entries()).items()}
        sizes = np.abs([1.0, *self.typed.values()])
        self.largest = _OUTLIER * max(1.0, np.quantile(sizes, 0.8, method="lower"))
        # A mistyped exponent would overflow everything, so the fits start without it.
        self.typed = {slot: self.tamed(value) for slot, value in self.typed.items()}
        self._dtype = np.result_type(float, *{type(value) for value in self.typed.values()})
        in_shape = of_entries(case, filter(case.fits_shape, case.entries)).values()
        self.slots = list(dict.fromkeys([*self.typed, *(one.effects[0].slot for own in in_shape for one in own)]))
        self.at_start, slopes = self.by_slot(self.typed)
        self.weights = 1 / np.maximum(np.linalg.norm(slopes, axis=1), 1.0)  # or high orders would drown the others
        self.noise = np.abs(slopes @ self.moves()).sum(axis=1)
        self._round_off = 1e-14 * (1 + np.abs(slopes) @ np.abs([self.typed.get(slot, 0) for slot in self.slots]))
        self.slack = case.trial.judge.tolerance.floor + _SLACK * (self.noise + self._round_off)
        self.fails = np.abs(self.at_start) > np.minimum(self.noise + self._round_off, 1e-3)

    def tamed(self, value: Any) -> Any:
        return value if abs(value) <= self.largest else 0.5

    def starts(self, unknowns: Sequence[Unknown]) -> Array:
        return np.array([self.tamed(floating(one.start)) for one in unknowns], self._dtype)

    def moves(self, without: Collection[Slot] = ()) -> Array:
        """The radii of the rounded numbers, as a column for each."""
        places, columns = {slot: k for k, slot in enumerate(self.slots)}, [np.zeros(len(self.slots), self._dtype)]
        for move in self._moves:
            if not move.keys() <= set(without):
                columns.append(np.zeros_like(columns[0]))
                columns[-1][[places[slot] for slot in move]] = list(move.values())
        return np.array(columns).T

    @cached_property
    def _moves(self) -> list[dict[Slot, Any]]:
        # Decimals that are exact with a slip in them may be rounded once it is mended.
        tolerance = tolerance_of(self.case.definition, self.case.trial.request.tolerance)
        moves, known = (slots_of(move.items()) for move in tolerance.moves), set(self.slots)
        return [
            {slot: floating(by) for slot, by in move.items() if slot in known and abs(floating(by)) < 1}
            for move in moves
        ]

    @cached_property
    def _touched(self) -> dict[Slot, Array]:
        """For each slot: which of the failing conditions it occurs in, whatever the other numbers are."""
        anywhere = np.random.default_rng(0).uniform(0.5, 1, len(self.slots)) / np.sqrt(len(self.slots))
        point = {slot: self.typed.get(slot, 0) + by for slot, by in zip(self.slots, anywhere, strict=True)}
        slopes = self.by_slot(point)[1]
        return dict(zip(self.slots, slopes[np.abs(self.at_start) > self.slack].T != 0, strict=True))

    def within_reach(self, unknowns: Sequence[Unknown], chosen: Array) -> Array:
        """The sets that occur in every failing condition. No other can mend them all."""
        every = np.ones(np.count_nonzero(np.abs(self.at_start) > self.slack), bool)
        touched = [np.any([self._touched.get(one.slot, every) for one in own.effects], axis=0) for own in unknowns]
        return chosen[np.array(touched)[chosen].any(axis=1).all(axis=1)]

    def _residuals(self, values: Mapping[Slot, Array], lanes: int) -> Array:
        self.case.check_time()
        method = with_slots(self.case.method, {slot: Lanes(one) for slot, one in {**self.typed, **values}.items()})
        return self.vector.in_lanes(method, lanes)

    def by_slot(self, point: Mapping[Slot, Any]) -> tuple[Array, Array]:
        """The residuals at a point, and their derivatives by each of the slots."""

        def function(_: Array, values: Array) -> Array:
            return self._residuals({**point, **dict(zip(self.slots, values.T.copy(), strict=True))}, len(values))

        start = np.array([[point.get(slot, 0) for slot in self.slots]], self._dtype)
        residuals, slopes = linearized(function, np.zeros(1, np.int64), start)
        return np.nan_to_num(residuals[0]), np.nan_to_num(slopes[0], posinf=0, neginf=0)

    def slot_values(self, unknowns: Sequence[Unknown], chosen: Array, values: Array) -> dict[Slot, Array]:
        """In each lane, where the `chosen` unknowns have the values. Two effects on one slot add up."""
        found: dict[Slot, Array] = {}
        order = np.argsort(chosen, axis=None, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(chosen.ravel()[order])) + 1):
            lanes, own = places // chosen.shape[1], values.ravel()[places]
            for slot, top, bottom in unknowns[chosen.ravel()[places[0]]].effects:
                typed = self.typed.get(slot, 0.0)
                if slot not in found:
                    found[slot] = np.full(len(chosen), typed, values.dtype)
                found[slot][lanes] += _horner(top, own) / _horner(bottom, own) - typed
        return found

    def function(self, unknowns: Sequence[Unknown], chosen: Array) -> Function:
        """The weighted residuals, with one start for each row of `chosen`."""
        return lambda starts, values: (
            self._residuals(self.slot_values(unknowns, chosen[starts], values), len(values)) * self.weights
        )

    def solved(self, unknowns: Sequence[Unknown], chosen: Array, values: Array) -> tuple[Array, Array]:
        """The sets that can meet all these conditions, with their values, the best first."""
        values, residuals = least_squares(self.function(unknowns, chosen), values, _FITTING)
        meets = (np.abs(residuals) <= self.slack * self.weights).all(axis=1)
        sizes = np.where(meets, np.linalg.norm(np.where(meets[:, None], residuals, 0), axis=1), np.inf)
        reach = _SLACK * sizes.min() + np.linalg.norm((self.noise + self._round_off) * self.weights)
        best = [k for k in np.argsort(sizes) if meets[k] and sizes[k] <= reach]
        return chosen[best], values[best]

    def sifted(self, suggestions: list[Suggestion]) -> list[Suggestion]:
        """Those that meet these conditions, and those that change something else than entries."""
        entries = set(self.case.entries)
        plain = [one for one in suggestions if one.changes.keys() <= entries]
        values: dict[Slot, Array] = {}
        for lane, suggestion in enumerate(plain):
            for entry, change in suggestion.changes.items():
                for power in range(max(len(by_power(one)) for one in (change.value, self.case.method[entry]))):
                    if (entry, power) not in values:
                        values[entry, power] = np.full(len(plain), self.typed.get((entry, power), 0.0), self._dtype)
                    values[entry, power][lane] = floating(of_power(change.value, power))
        meets = (np.abs(self._residuals(values, len(plain))) <= 10 * self.slack).all(axis=1) if plain else []
        return [*compress(plain, meets), *(one for one in suggestions if not one.changes.keys() <= entries)]


def _horner(polynomial: Polynomial, points: Array) -> Array:
    return reduce(lambda value, term: value * points + floating(term), polynomial[-2::-1], floating(polynomial[-1]))


class Proposer:
    """A few clues sift the sets, and more of them those that remain."""

    def __init__(self, case: Case, with_nodes: bool) -> None:
        self._case, self._with_nodes = case, with_nodes
        self.few = Clues(case, case.clues(_FEW_CLUES, with_nodes))

    @cached_property
    def many(self) -> Clues:
        conditions = self._case.clues(_MANY_CLUES, self._with_nodes)
        is_same = len(conditions) == len(self._case.clues(_FEW_CLUES, self._with_nodes))
        return self.few if is_same else Clues(self._case, conditions)

    def fits(self, unknowns: Sequence[Unknown], sets: Iterable[Sequence[int]]) -> Iterator[Fit]:
        starts = self.few.starts(unknowns)
        for size, group in groupby(sorted(sets, key=len), len):
            chosen = self.few.within_reach(unknowns, np.array(list(group)))
            if size == 1 or chosen.size < _FEW_SETS:
                yield from self._fits_from(unknowns, *_several_starts(chosen, starts[chosen]))
            else:
                yield from self._fits_from(unknowns, chosen, starts[chosen])

    def _fits_from(self, unknowns: Sequence[Unknown], chosen: Array, values: Array) -> Iterator[Fit]:
        if len(chosen):
            chosen, values = _distinct(*self.few.solved(unknowns, chosen, values))
        if len(chosen) and self.many is not self.few:
            chosen, values = _distinct(*self.many.solved(unknowns, chosen, values))
        for places, found in zip(chosen.tolist(), values.tolist(), strict=True):
            yield Fit([unknowns[k] for k in places], found)

    def pairs_with_a_lead(self, unknowns: Sequence[Unknown]) -> Iterator[Fit]:
        """The larger slip shows in the best single fits. From each of them, the other shows to first order."""
        clues, starts, every = self.few, self.few.starts(unknowns), np.arange(len(unknowns))
        values, residuals = least_squares(clues.function(unknowns, every[:, None]), starts[:, None], _GLANCING)
        leads, pairs = np.argsort(np.linalg.norm(residuals, axis=1))[:_LEADS], []
        for some in np.array_split(leads, max(1, min(len(leads), len(leads) * len(every) // _LANES_AT_ONCE))):
            chosen = np.column_stack([np.repeat(some, len(every)), np.tile(every, len(some))])
            function, held = clues.function(unknowns, chosen), values[chosen[:, 0]]
            found, slopes = linearized(
                lambda lanes, other: function(lanes, np.column_stack([held[lanes], other])),  # noqa: B023
                np.arange(len(chosen)),
                starts[chosen[:, 1:]],
            )
            for lead, own, columns in zip(
                some, found[:: len(every)], np.split(slopes[:, :, 0], len(some)), strict=True
            ):
                explained = _explained(columns.T, own, np.full(len(every), lead), every)
                pairs += [(lead, other) for other in np.argsort(-explained)[:_PARTNERS] if other != lead]
        chosen = np.array(pairs, np.int64).reshape(-1, 2)
        return self._fits_from(unknowns, chosen, np.column_stack([values[chosen[:, 0], 0], starts[chosen[:, 1]]]))

    def pairs_from_low_orders(self, unknowns: Sequence[Unknown]) -> Iterator[Fit]:
        """Conditions of high degree have false minima, in which a large slip is caught. The first few have not."""
        first = Clues(self._case, self._case.clues(_FIRST_CLUES, self._with_nodes))
        pairs = np.column_stack(np.triu_indices(len(unknowns), 1))
        found = first.solved(unknowns, *_several_starts(pairs, first.starts(unknowns)[pairs]))
        return self._fits_from(unknowns, *_distinct(*found))

    def likeliest_pairs(self, unknowns: Sequence[Unknown]) -> Array:
        """All pairs, by what they leave of the residuals to first order."""
        clues, every = self.few, np.arange(len(unknowns))
        found, slopes = linearized(clues.function(unknowns, every[:, None]), every, clues.starts(unknowns)[:, None])
        # A large slip is linear only in the conditions of low order, whose residuals are the smallest.
        damping = 1 / np.maximum(np.abs(clues.at_start), 1.0)
        first, second = np.triu_indices(len(unknowns), 1)
        explained = _explained(slopes[:, :, 0].T * damping[:, None], found[0] * damping, first, second)
        return clues.within_reach(unknowns, np.column_stack([first, second])[np.argsort(-explained, kind="stable")])


def _several_starts(chosen: Array, typed: Array) -> tuple[Array, Array]:
    """There may be several roots, or no slope at the typed value."""
    tries = [typed, 0.1 - typed, 2 * typed + 0.1, typed / (7 + np.abs(typed))]
    return np.tile(chosen, (len(tries), 1)), np.concatenate(tries)


def _distinct(chosen: Array, values: Array) -> tuple[Array, Array]:
    first: dict[object, int] = {}
    for k, pairs in enumerate(map(zip, chosen.tolist(), values.tolist())):
        first.setdefault(frozenset((place, f"{value + 1e-7:.4g}") for place, value in pairs), k)
    return chosen[list(first.values())], values[list(first.values())]


def _explained(slopes: Array, residuals: Array, first: Array, second: Array) -> Array:
    """How much of the residuals' square each pair of columns can take away."""
    slopes, residuals = (np.nan_to_num(one, posinf=0, neginf=0) for one in (slopes, residuals))
    slopes = slopes / np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
    along, cosine = residuals @ slopes.conj(), (slopes.conj().T @ slopes)[second, first]
    return abs(along[first]) ** 2 + abs(along[second] - cosine * along[first]) ** 2 / np.maximum(
        1 - abs(cosine) ** 2, 1e-10
    )
