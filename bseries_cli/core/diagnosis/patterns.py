"""Slips that move whole rows, or two numbers, without changing a digit."""

from collections.abc import Iterator

from bseries_cli.core.diagnosis.case import Case, Suggestion
from bseries_cli.core.methods.base import Entry, Method
from bseries_cli.core.numbers.base import Number

SWAPPED_WEIGHTS, ERROR_WEIGHTS, EMBEDDED_WEIGHTS = "swapped_weights", "error_weights", "embedded_weights"
TRANSPOSED, SWAPPED_ROWS, EXCHANGED = "transposed", "swapped_rows", "exchanged"


def _exchange(method: Method, pairs: list[tuple[Entry, Entry]]) -> dict[Entry, Number]:
    return {here: method[there] for pair in pairs for here, there in (pair, pair[::-1])}


def misplaced_arrays(case: Case, entries: list[Entry]) -> Iterator[Suggestion]:
    method = case.method
    for suffix, kind in ("_embedded", ERROR_WEIGHTS), ("_error", EMBEDDED_WEIGHTS):
        pairs = [(Entry(e.key.removesuffix(suffix), e.place), e) for e in entries if e.key.endswith(suffix)]
        if pairs:
            if suffix == "_embedded":
                yield Suggestion(SWAPPED_WEIGHTS, _exchange(method, pairs))
            yield Suggestion(kind, {second: method[main] - method[second] for main, second in pairs})
    keys = list(dict.fromkeys(entry.key for entry in entries if len(entry.place) == 2))
    for chosen in [[key] for key in keys] + [keys] * (len(keys) > 1):
        below = [e for e in entries if e.key in chosen and e.place[0] > e.place[1]]
        if below:
            yield Suggestion(TRANSPOSED, _exchange(method, [(e, Entry(e.key, e.place[::-1])) for e in below]))
    for key in keys:
        size = len(method.arrays[key])
        for i in range(size - 1):
            pairs = [(Entry(key, (i, j)), Entry(key, (i + 1, j))) for j in range(size)]
            if all(case.fits_shape(upper) or method[lower] == 0 for upper, lower in pairs):
                yield Suggestion(SWAPPED_ROWS, _exchange(method, pairs))


def exchanged_neighbours(case: Case, entries: list[Entry]) -> Iterator[Suggestion]:
    """Along the rows first, and then down the columns."""
    allowed = set(filter(case.fits_shape, entries))
    for axis in -1, -2:
        for entry in entries:
            if entry in allowed and len(entry.place) >= -axis:
                place = list(entry.place)
                place[axis] += 1
                neighbour = Entry(entry.key, tuple(place))
                if neighbour in allowed and case.method[entry] != case.method[neighbour]:
                    yield Suggestion(EXCHANGED, _exchange(case.method, [(entry, neighbour)]))
