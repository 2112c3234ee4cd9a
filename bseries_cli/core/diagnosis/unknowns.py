"""The numbers of a method file that could be wrong: an entry, a value in several places, or a number in a formula."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.diagnosis.case import Case
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.fitting.lanes import Slot, slots_of
from bseries_cli.core.methods.entries import ERROR, MAIN, Entry
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, Number, is_zero
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.power_series import PowerSeries, by_power, of_power
from bseries_cli.core.numbers.symbols import Symbol, free_names, unused_name
from bseries_cli.core.numbers.taylor import is_cut_off

_LITERAL = r"(?<![\w.^])(?<!phi\()[0-9]+\.?[0-9]*(?![0-9.]|[eEdD][-+]?[0-9])"
_TERM_START = r"(?:^|(?<=[-+(,]))\s*(?=[^\W\d]|\()"
HOLE = "\0"  # in a template


class Effect(NamedTuple):
    """The value x of an unknown makes one slot top(x)/bottom(x)."""

    slot: Slot
    top: Polynomial
    bottom: Polynomial = [ONE]


class Unknown(NamedTuple):
    places: dict[Entry, int]  # where it is typed, and with which sign
    start: Number
    effects: list[Effect]
    power: int = 0  # of the family's variable, of which it is the coefficient
    template: str = ""  # the entry's text, with a HOLE in its place

    @property
    def entry(self) -> Entry:
        return next(iter(self.places))


def _plain(case: Case, places: dict[Entry, int], power: int = 0) -> Unknown:
    """The other places move with the first, by their signs."""
    values = [of_power(case.method[entry], power) for entry in places]
    effects = [
        Effect((entry, power), [value - values[0] * sign, fmpq(sign)])
        for (entry, sign), value in zip(places.items(), values, strict=True)
    ]
    return Unknown(places, values[0], effects, power)


def is_formula(case: Case, entry: Entry) -> bool:
    """Whether it is a function of the family's variable that is not typed as its coefficients."""
    value = case.definition.value_of(entry)
    return case.method.variable in free_names([value]) if entry.role.is_constant else is_cut_off(value)


def of_entries(case: Case, entries: Iterable[Entry]) -> dict[Entry, list[Unknown]]:
    """One for each entry, or one for each coefficient where its array holds polynomials."""
    lengths: dict[str, int] = defaultdict(lambda: 1)
    for entry in case.entries:
        if not is_formula(case, entry):
            lengths[entry.key] = max(lengths[entry.key], len(by_power(case.method[entry])))
    plain = (entry for entry in entries if not is_formula(case, entry))
    return {entry: [_plain(case, {entry: 1}, power) for power in range(lengths[entry.key])] for entry in plain}


def behind_differences(case: Case) -> list[Unknown]:
    """A weight from which a stored difference of the rows was computed."""
    differences = (entry for entry in case.entries if entry.role.row == ERROR and not is_formula(case, entry))
    return [_plain(case, {entry.in_row(MAIN): 1, entry: 1}) for entry in differences]


def of_repeated_values(case: Case) -> list[Unknown]:
    nodes = case.method.row_sums()  # they follow in the end
    by_size: dict[Number, dict[Entry, int]] = {}
    for entry in case.entries:
        value = case.method[entry]
        if not is_zero(value) and entry not in nodes and not isinstance(value, PowerSeries):
            is_negative = -value in by_size
            by_size.setdefault(-value if is_negative else value, {})[entry] = -1 if is_negative else 1
    found = []
    for places in by_size.values():
        lists = dict.fromkeys(entry.role.listed_under for entry in places)
        subsets = [places, *({e: s for e, s in places.items() if e.role.listed_under == key} for key in lists)]
        subsets.append({e: s for e, s in places.items() if len(set(e.place)) == 1 < len(e.place)})  # a diagonal
        for k, subset in enumerate(subsets):
            if len(subset) > 1 and subset not in subsets[:k]:
                first = next(iter(subset.values()))
                found.append(_plain(case, {entry: sign * first for entry, sign in subset.items()}))
    return found


def of_constants(case: Case) -> list[Unknown]:
    constants = [entry for entry in case.definition.constants if not is_formula(case, entry)]
    return list(filter(None, (_retyped(case, entry, HOLE, case.definition.constants[entry]) for entry in constants)))


def in_formulas(case: Case) -> Iterator[Unknown]:
    """Each number in a formula, and a factor before each of its terms."""
    definition = case.definition
    for entry in [*case.entries, *definition.constants]:
        if is_formula(case, entry) and entry in definition.written and definition.manuscript:
            text, read = definition.written[entry].text, definition.manuscript.read_number
            edits = [(found.span(), f"({HOLE})", read(found[0])) for found in re.finditer(_LITERAL, text)]
            edits += [((found.end(), found.end()), f"({HOLE})*", ONE) for found in re.finditer(_TERM_START, text)]
            for (start, end), hole, value in edits:
                if unknown := _retyped(case, entry, text[:start] + hole + text[end:], value):
                    yield unknown


def _retyped(case: Case, entry: Entry, template: str, start: Number) -> Unknown | None:
    case.check_time()
    assert case.definition.manuscript
    name = unused_name(["unknown"], case.definition.manuscript.names())
    try:
        method = case.definition.manuscript.with_unknown(entry, template.replace(HOLE, name), name)
    except BSeriesError:  # under a root, or in an exponent
        return None
    effects = [
        Effect(slot, *polynomials.as_quotient(value, Symbol(name)))
        for slot, value in slots_of(method.entries()).items()
        if free_names([value])
    ]
    return Unknown({entry: 1}, start, effects, template="" if template == HOLE else template) if effects else None
