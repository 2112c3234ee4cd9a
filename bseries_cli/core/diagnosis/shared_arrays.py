"""Finds stages of a probed code that keep their slopes in one array, though the earlier slope is still needed.

If stage j overwrites stage i, every row after j has 0 in column i, and the sum of both weights in column j. The code
does not show how that sum splits, so the order conditions are solved for it.
"""

from collections.abc import Iterator, Mapping
from itertools import chain, combinations, islice, product
from typing import NamedTuple, TypeAlias

import numpy as np

from bseries_cli.core.diagnosis.case import Case, Change, Suggestion, lowest_conditions, passes
from bseries_cli.core.fitting.lanes import Lanes, floating
from bseries_cli.core.fitting.least_squares import Effort, Function, least_squares, linearized
from bseries_cli.core.fitting.residuals import ResidualVector
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.numbers.base import ZERO, is_zero

Overwriters: TypeAlias = Mapping[int, int]  # for a stage, the next one that is kept in its array

_MOST_PATTERNS = 60  # more would take the time that the search for a typo needs
_HIGHEST_ORDER, _MOST_CONDITIONS = 8, 300  # the conditions that are solved; higher ones are only checked
_RANDOM_STARTS = 6
# With many unknowns, undamped and damped steps each find solutions that the others miss.
_EFFORTS = [Effort(iterations=60, patience=5, damping=damping, enough=1e-9) for damping in (0.0, 1e-6)]
_FEW_UNKNOWNS = 3
_SOLVED = 1e-3  # a residual that lets the next order be tried; the verdict is that on the mended tableau
_ZERO = 1e-10  # what is left of a weight that should be 0


class _Row(NamedTuple):
    """Weights of the slopes that are formed once `ready` stages are known."""

    entries: list[Entry]
    ready: int


class _Move(NamedTuple):
    """A weight that is lost, and the entry that it is added to."""

    lost: Entry
    holder: Entry


class SharedArrays(NamedTuple):
    suggestion: Suggestion
    is_confirmed: bool  # False if the split has as many unknowns as it mends conditions, so that any tableau would fit


def shared_arrays(case: Case) -> SharedArrays | None:
    """Return the fewest shared arrays whose separation restores every claim."""
    method = case.method
    if method.probed_on is None or "A" not in method.arrays or method.is_complex():
        return None
    # An overwritten slope leaves each row's sum as it was, so the method is still consistent.
    lowest = min(answer.order.value for answer in case.answers if not answer.holds)
    if case.trial.wrong_nodes or not 0 < lowest < _HIGHEST_ORDER:
        return None
    rows = _rows(case)
    final_rows = [row for row in rows if row.ready == rows[-1].ready]
    for overwriters in islice(_patterns(case, rows), _MOST_PATTERNS):
        # From few unknowns to many, so that a weight which the conditions leave open stays as it is.
        # A sum of 0 comes last, since it seldom stands for two weights that cancel.
        every_move = _moves(rows, overwriters)
        choices = [
            tuple(move for move in moves if not is_zero(method[move.holder]))
            for moves in (_moves(final_rows, overwriters), every_move)
        ]
        for moves in filter(None, dict.fromkeys([*choices, every_move])):
            for effort in _EFFORTS if len(moves) > _FEW_UNKNOWNS else _EFFORTS[:1]:
                case.check_time()
                if shared := _separated(case, overwriters, moves, lowest, effort):
                    return shared
    return None


def _rows(case: Case) -> list[_Row]:
    arrays = case.method.arrays
    size = len(arrays["b"])
    stages = [_Row([Entry("A", (i, j)) for j in range(i)], i) for i in range(size)]
    return stages + [_Row([Entry(key, (j,)) for j in range(size)], size) for key in arrays if key.startswith("b")]


def _patterns(case: Case, rows: list[_Row]) -> Iterator[Overwriters]:
    """Yield the ways to share arrays that the zeros allow, the likeliest first."""
    size = rows[-1].ready
    candidates: dict[int, range] = {}
    for stage in range(size - 1):
        uses = [row.ready for row in rows if row.ready > stage and not is_zero(case.method[row.entries[stage]])]
        # The stage that overwrites it may still use it.
        if later := range(max(uses, default=stage + 1), size):
            candidates[stage] = later

    # An array is most often used again as soon as it seems free: by the last stage that reads it.
    def at_once(count: int) -> Iterator[tuple[tuple[int, int], ...]]:
        return combinations(((stage, later[0]) for stage, later in candidates.items()), count)

    def at_any_stage(count: int) -> Iterator[tuple[tuple[int, int], ...]]:
        return combinations(((stage, other) for stage, later in candidates.items() for other in later), count)

    # All stages in one array, or in a ring of a few.
    rings = [tuple((stage, stage + length) for stage in range(size - length)) for length in range(1, size - 2)]
    rings = [ring for ring in rings if all(later in candidates.get(stage, ()) for stage, later in ring)]
    listed = chain(at_once(1), at_once(2), rings, at_any_stage(1), at_once(3), at_any_stage(2))
    for pairs in dict.fromkeys(listed):
        overwriters = dict(pairs)
        if len(set(overwriters.values())) == len(pairs):  # an array passes from one stage to one other
            yield overwriters


def _moves(rows: list[_Row], overwriters: Overwriters) -> tuple[_Move, ...]:
    moves = []
    for row, stage in product(rows, overwriters):
        holder = stage
        while overwriters.get(holder, row.ready) < row.ready:
            holder = overwriters[holder]
        if holder != stage:
            moves.append(_Move(row.entries[stage], row.entries[holder]))
    return tuple(moves)


def _separated(
    case: Case, overwriters: Overwriters, moves: tuple[_Move, ...], lowest: int, effort: Effort
) -> SharedArrays | None:
    """Solve for the lost weights, from the first order that fails, which is above `lowest`."""
    method = case.method

    def entries_at(values: Array) -> dict[Entry, Array]:
        entries: dict[Entry, Array] = {}
        for (lost, holder), weight in zip(moves, values.T, strict=True):
            entries[lost] = weight
            entries[holder] = entries.get(holder, floating(method[holder])) - weight
        return entries

    def residuals(starts: Array, values: Array) -> Array:
        lanes = {entry: Lanes(weights) for entry, weights in entries_at(values).items()}
        return vector.in_lanes(method.replaced(lanes), len(values))

    sums = np.array([floating(method[holder]) for _, holder in moves])
    # The lost weight may be all of the sum, or a part of it, or anything.
    values = np.vstack(
        [np.outer([1, 1 / 2], sums), np.random.default_rng(0).uniform(-1, 1, (_RANDOM_STARTS, len(sums)))]
    )
    # Most patterns fail at a low order, which costs little.
    for order in range(lowest + 1, max(answer.asked.claimed or 0 for answer in case.claimed) + 1):
        conditions = [
            lowest_conditions(answer.asked.question.conditions, min(order, answer.asked.claimed or 0), _MOST_CONDITIONS)
            for answer in case.claimed
        ]
        vector = ResidualVector(chain(*conditions), method)
        values, misses = least_squares(residuals, values, effort)
        sizes = np.abs(misses).max(axis=1)
        if not sizes.min() < _SOLVED:
            return None
    # Of the starts that have done about as well as any, the first is the plainest.
    best = _plainest(residuals, values[sizes <= 2 * sizes.min() + _ZERO][:1], sums)
    changes = _changes(case, entries_at(best))
    trial = case.retyped(changes)
    if not trial or not passes(trial):
        return None
    needed = {stage: later for stage, later in overwriters.items() if any(e.place[-1] == stage for e in changes)}
    # More conditions must come right than the split has freedom.
    before = np.abs(residuals(np.zeros(1), 0 * best))
    freedom = np.linalg.matrix_rank(linearized(residuals, np.zeros(1), best)[1][0])
    is_confirmed = bool(np.sum(before > _SOLVED) > freedom)
    return SharedArrays(Suggestion("shared_arrays", changes, (_sentence(needed, is_confirmed),)), is_confirmed)


def _plainest(residuals: Function, values: Array, sums: Array) -> Array:
    """Return the solution with one weight of a sum at 0, wherever the conditions do not depend on the split."""
    allowed = 2 * np.abs(residuals(np.zeros(1), values)).max() + _ZERO
    for place, total in enumerate(sums):
        unsplit = np.repeat(values, 2, axis=0)
        unsplit[:, place] = total, 0
        if len(fitting := unsplit[np.abs(residuals(np.zeros(2), unsplit)).max(axis=1) <= allowed]):
            values = fitting[:1]
    return values


def _changes(case: Case, entries: Mapping[Entry, Array]) -> dict[Entry, Change]:
    digits = min(case.definition.rounding.digits, 16) if case.definition.rounding else 16
    changes = {}
    for entry, (weight,) in sorted(entries.items()):
        if abs(weight - floating(case.method[entry])) > _ZERO:
            is_zero_weight = abs(weight) < _ZERO
            changes[entry] = case.change_to(ZERO) if is_zero_weight else case.tidy_change(from_float(weight), digits)
    return changes


def _sentence(overwriters: Overwriters, is_confirmed: bool) -> str:
    verb = "overwrites" if is_confirmed else "may overwrite"
    first, *others = (f"stage {later + 1} {verb} stage {stage + 1}" for stage, later in sorted(overwriters.items()))
    listed = ", ".join([first.capitalize(), *others[:-1]]) + (f", and {others[-1]}" if others else "")
    return (
        f"{listed}: from there on, the weight of the earlier slope goes to the later one, as if both were kept in "
        "one array. Give each stage an array of its own."
    )
