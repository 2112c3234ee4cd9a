"""Slips that move or negate numbers without changing a digit."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import combinations, groupby, pairwise, product
from typing import NamedTuple, TypeAlias

from bseries_cli.core.diagnosis.case import Case, Change, Suggestion
from bseries_cli.core.diagnosis.score import NODES
from bseries_cli.core.diagnosis.unknowns import is_formula
from bseries_cli.core.methods.entries import DENSE, EMBEDDED, ERROR, MAIN, Entry
from bseries_cli.core.numbers.base import ZERO, Number, is_zero
from bseries_cli.core.numbers.power_series import PowerSeries

Values: TypeAlias = Mapping[Entry, Number]


class Listed(NamedTuple):
    """Entries that are typed in a row."""

    name: str
    entries: list[Entry]


def _suggestion(case: Case, kind: str, values: Values, *cause: str, fewest: int = 2) -> Iterator[Suggestion]:
    """The values may be those of embedded weights that the file stores as a difference."""
    differing = {
        entry: value for entry, value in values.items() if not _is_number(case, entry) or value != _value(case, entry)
    }
    stored = {entry: value for entry, value in differing.items() if not _is_implied(case, entry)}
    for entry in (one.in_row(EMBEDDED) for one in differing):
        if _is_implied(case, entry) and entry.in_row(ERROR) not in values:
            main, embedded = (values.get(one, _value(case, one)) for one in (entry.in_row(MAIN), entry))
            if entry in values and main - embedded != case.method[entry.in_row(ERROR)]:
                stored[entry.in_row(ERROR)] = main - embedded
    if len(differing) >= fewest and all(_may_hold(case, entry, value) for entry, value in stored.items()):
        yield Suggestion(kind, {entry: case.change_to(value) for entry, value in stored.items()}, cause)


def _may_hold(case: Case, entry: Entry, value: Number) -> bool:
    return (
        not isinstance(value, PowerSeries)
        or entry.role.row == DENSE
        or bool(case.method.variable and not entry.role.is_node)
    )


def _is_number(case: Case, entry: Entry) -> bool:
    return entry.role.is_constant or entry.role.main_key in case.method.arrays


def _is_implied(case: Case, entry: Entry) -> bool:
    return entry.role.row == EMBEDDED and entry.in_row(ERROR).key in case.method.arrays


def _value(case: Case, entry: Entry) -> Number:
    if _is_implied(case, entry):
        difference: Number = case.method[entry.in_row(MAIN)] - case.method[entry.in_row(ERROR)]
        return difference
    return case.definition.value_of(entry)


def _exchange(case: Case, first: Iterable[Entry], second: Iterable[Entry]) -> Values:
    return {
        here: _value(case, there) for pair in zip(first, second, strict=False) for here, there in (pair, pair[::-1])
    }


def arrays(case: Case) -> list[Listed]:
    """The arrays, the steps, and constants that are numbered as a1, a2, ..."""
    by_name: dict[str, list[Entry]] = {}
    for entry in [*case.entries, *(one.in_row(EMBEDDED) for one in case.entries if one.role.row == ERROR)]:
        by_name.setdefault(entry.role.listed_under, []).append(entry)
    found = [
        Listed("the embedded weights" if _is_implied(case, entries[0]) else f"`{name}`", entries)
        for name, entries in by_name.items()
        if len(entries) > 1
    ]
    for _, group in groupby(sorted(case.definition.constants, key=_stem), _stem):
        if len(entries := list(group)) > 1:
            found.append(Listed(f"{entries[0].role.name} … {entries[-1].role.name}", entries))
    return found


def _stem(entry: Entry) -> str:
    return entry.role.name.rstrip("0123456789")


def lines(case: Case, axis: int) -> list[Listed]:
    """The rows of the matrices for the axis 0, and their columns for 1."""
    by_line: dict[tuple[str, int], list[Entry]] = {}
    for entry in case.entries:
        if len(entry.place) == 2:
            by_line.setdefault((entry.key, entry.place[axis]), []).append(entry)
    return [Listed(f"{('row', 'column')[axis]} {k + 1} of `{key}`", own) for (key, k), own in sorted(by_line.items())]


def vectors(case: Case) -> list[Listed]:
    return [one for one in arrays(case) if len(one.entries[0].place) < 2]


def capital(words: str) -> str:
    return words[0].upper() + words[1:] if words.startswith(("row", "column", "the ")) else words


def misplaced_arrays(case: Case) -> Iterator[Suggestion]:
    method = case.method
    for convention in method.conventions():
        yield from _suggestion(case, "convention", convention.changes, convention.sentence, fewest=1)
    if seconds := [
        entry for entry in case.entries if entry.role.row in (EMBEDDED, ERROR) and entry.in_row(MAIN) in case.entries
    ]:
        mains, embedded = ([entry.in_row(row) for entry in seconds] for row in (MAIN, EMBEDDED))
        is_difference = seconds[0].role.row == ERROR
        words = f"{_keys(mains)} and the embedded weights" if is_difference else _keys([*mains, *embedded])
        yield from _suggestion(case, "swapped_weights", _exchange(case, mains, embedded), f"{words} are swapped.")
        differences = {second: method[main] - method[second] for main, second in zip(mains, seconds, strict=True)}
        kind, words = "error_weights", "holds the difference of the two rows: it belongs under `b_error`."
        if is_difference:
            kind, words = "embedded_weights", "holds the embedded weights: they belong under `b_embedded`."
        yield from _suggestion(case, kind, differences, f"{_keys(seconds)} {words}", fewest=1)
        if not is_difference:
            yield from _mirrored_weights(case, mains, seconds)
    yield from _row_sums(case)
    matrices = [one for one in arrays(case) if len(one.entries[0].place) == 2]
    for chosen in [*([one] for one in matrices), matrices]:
        below = [e for one in chosen for e in one.entries if e.place[0] > e.place[1]]
        above = [Entry(e.key, e.place[::-1]) for e in below]
        if below and set(above) <= set(case.entries):
            words = f"{_keys(below)} is transposed: each row must hold the weights of one stage."
            yield from _suggestion(case, "transposed", _exchange(case, below, above), words)


def _mirrored_weights(case: Case, mains: list[Entry], seconds: list[Entry]) -> Iterator[Suggestion]:
    """Libraries store b − b̂ or b̂ − b. A row that is rebuilt with the other sign is mirrored in the other row."""
    method = case.method
    for wrong, right, formula in (seconds, mains, "2b − b̂"), (mains, seconds, "2b̂ − b"):
        mirrored = {entry: 2 * method[centre] - method[entry] for entry, centre in zip(wrong, right, strict=True)}
        words = (
            f"The error term has the wrong sign: {_keys(wrong)} holds {formula}, "
            "where b and b̂ are the true main and embedded weights."
        )
        yield from _suggestion(case, "mirrored_weights", mirrored, words)
    sums = {second: method[main] + method[second] for main, second in zip(mains, seconds, strict=True)}
    words = "holds the embedded weights less the main ones: with the opposite sign, it belongs under `b_error`."
    yield from _suggestion(case, "error_weights", sums, f"{_keys(seconds)} {words}")


def _keys(entries: Iterable[Entry]) -> str:
    return " and ".join(dict.fromkeys(f"`{entry.role.listed_under}`" for entry in entries))


def _row_sums(case: Case) -> Iterator[Suggestion]:
    """A list that is wrong throughout is likelier than some of its entries."""
    wrong, sums = case.trial.wrong_nodes, case.method.row_sums()
    cause: list[str | Entry] = [f"{_keys(wrong)} should be the row sums"]
    if len(keys := {entry.key for entry in wrong}) == 1:
        listed = [piece for entry in sums if entry.key in keys for piece in (", ", entry)]
        cause += [": [", *listed[1:], "]"]
    digits = case.definition.rounding.digits if case.definition.rounding else None
    if len(wrong) > 1:
        changes = {entry: case.tidy_change(value, digits) for entry, value in wrong.items()}
        yield Suggestion("row_sums", changes, (*cause, "."), NODES)


def wrong_signs(case: Case) -> Iterator[Suggestion]:
    whole = [
        one for one in arrays(case) if not one.entries[0].role.is_constant and not _is_implied(case, one.entries[0])
    ]
    untimed = [one for one in whole if not one.entries[0].role.is_node]
    sets = [[one] for one in [*arrays(case), *lines(case, 0), *lines(case, 1)]]
    for chosen in [*sets, *map(list, combinations(whole, 2)), untimed, whole]:
        negated = {entry: -_value(case, entry) for one in chosen for entry in one.entries}
        yield from _suggestion(
            case, "sign", negated, f"Every entry of {' and '.join(one.name for one in chosen)} has the wrong sign."
        )


def exchanged_lists(case: Case) -> Iterator[Suggestion]:
    whole = [one for one in arrays(case) if not _is_implied(case, one.entries[0])]
    for steps in (one.entries for one in whole if one.entries[0].role.step and len(one.entries) % 2 == 0):
        whole = [*whole, Listed("of odd steps", steps[::2]), Listed("of even steps", steps[1::2])]
    for first, second in combinations(whole, 2):
        if [len(e.place) for e in first.entries] == [len(e.place) for e in second.entries]:
            words = f"The lists {first.name} and {second.name} are exchanged."
            yield from _suggestion(case, "exchanged_lists", _exchange(case, first.entries, second.entries), words)
    for axis, (kind, words) in enumerate((("swapped_rows", "Rows"), ("swapped_columns", "Columns"))):
        for first, second in combinations(lines(case, axis), 2):
            (key, i), (other, j) = ((one.entries[0].key, one.entries[0].place[axis] + 1) for one in (first, second))
            values = _exchange(case, first.entries, second.entries)
            if key == other and all(case.fits_shape(entry) or is_zero(value) for entry, value in values.items()):
                yield from _suggestion(case, kind, values, f"{words} {i} and {j} of `{key}` are swapped.")


def wrong_indices(case: Case) -> Iterator[Suggestion]:
    value_of, known = partial(_value, case), set(case.entries)
    for name, entries in [*vectors(case), *lines(case, 0), *lines(case, 1)]:
        values = list(map(value_of, entries))
        # A zero too many, or too few, moves all that follows it.
        moves = [([*values[:k], ZERO, *values[k:-1]], k, "early") for k in range(len(values)) if is_zero(values[-1])]
        moves += [([*values[:k], *values[k + 1 :], ZERO], k, "late") for k in range(len(values)) if is_zero(values[k])]
        for moved, k, when in moves if len(values) < 40 else ():
            words = f"The indices of {name} are off by one: from entry {k + 1} on, each number is one place too {when}."
            changed = [entry for entry, old, new in zip(entries, values, moved, strict=True) if old != new]
            if changed in map(list, pairwise(entries)) and all(map(case.fits_shape, changed)):
                continue  # an exchange of neighbours describes it better
            if all(case.fits_shape(entry) or is_zero(value) for entry, value in zip(entries, moved, strict=True)):
                yield from _suggestion(case, "shifted", dict(zip(entries, moved, strict=True)), words)
        reverse = dict(zip(entries, values[::-1], strict=True))
        yield from _suggestion(case, "reversed", reverse, f"{capital(name)} is in reverse order.", fewest=3)
    for (name, entries), down, right in product(arrays(case), (0, 1, -1), (1, -1, 0)):
        if len(entries[0].place) == 2:
            sources = {e: Entry(e.key, (e.place[0] + down, e.place[1] + right)) for e in entries}
            if not all(is_zero(value_of(entry)) for entry in set(entries) - set(sources.values())):
                continue  # a shift keeps every number
            shifted = {entry: value_of(source) if source in known else ZERO for entry, source in sources.items()}
            what = "rows and columns" if down and right else "rows" if down else "columns"
            yield from _suggestion(case, "shifted", shifted, f"The indices of the {what} of {name} are off by one.")


def exchanged_neighbours(case: Case) -> Iterator[Suggestion]:
    """Along the rows first, and then down the columns."""
    for _, entries in [*vectors(case), *lines(case, 0), *lines(case, 1)]:
        for first, second in pairwise(filter(case.fits_shape, entries)):
            words = f"`{first}` and `{second}` are exchanged."
            if _is_implied(case, first):
                words = f"The embedded weights of stages {first.place[0] + 1} and {second.place[0] + 1} are exchanged."
            yield from _suggestion(case, "exchanged", _exchange(case, [first], [second]), words)


def other_functions(case: Case) -> Iterator[Suggestion]:
    """In a formula, another index of phi, or another of the file's names."""
    names = [entry.role.name for entry in case.definition.constants]
    for entry, written in case.definition.written.items():
        if (entry in case.definition.constants or entry in case.entries) and is_formula(case, entry):
            for found in re.finditer(r"(?<=phi\()\d+|[^\W\d]\w*", written.text):
                word = found[0]
                others = (
                    list(map(str, range(5)))
                    if word.isdigit()
                    else [one for one in names if word in names and _is_near(one, word)]
                )
                for other in filter(word.__ne__, others):
                    text = written.text[: found.start()] + other + written.text[found.end() :]
                    yield Suggestion("entry", {entry: Change(case.definition.value_of(entry), text)})


def _is_near(first: str, second: str) -> bool:
    return len(first) == len(second) and sum(a != b for a, b in zip(first, second, strict=True)) == 1
