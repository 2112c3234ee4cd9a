"""The numbers of a method file that could be wrong: an entry, a value in several places, or a number in a formula."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.diagnosis.case import Case
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Entry
from bseries_cli.core.methods.definition import UNKNOWN
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import sign
from bseries_cli.core.numbers.base import ONE, ZERO, Number, is_zero
from bseries_cli.core.numbers.polynomials import Polynomial, coefficients_in
from bseries_cli.core.numbers.symbols import Symbol, free_names
from bseries_cli.core.numbers.taylor import TAYLOR_TERMS

_LITERAL = r"(?<![\w.^])(?<!phi\()[0-9]+\.?[0-9]*(?![0-9.]|[eEdD][-+]?[0-9])"
_USED_POWERS = 10
_TERM_START = r"(?:^|(?<=[-+(,]))\s*(?=[^\W\d]|\()"


class Effect(NamedTuple):
    """The value x of an unknown adds top(x)/bottom(x) to one coefficient of an entry."""

    entry: Entry
    power: int
    top: Polynomial
    bottom: Polynomial


class Unknown(NamedTuple):
    places: dict[Entry, int]  # where it is typed, and with which sign
    start: Number
    effects: list[Effect]
    power: int = 0  # of the family's variable, of which it is the coefficient
    template: str = ""  # the entry's text with the name UNKNOWN in its place

    @property
    def entry(self) -> Entry:
        return next(iter(self.places))


def _plain(places: dict[Entry, int], start: Number, power: int = 0) -> Unknown:
    return Unknown(
        places, start, [Effect(one, power, [-start * s, fmpq(s)], [ONE]) for one, s in places.items()], power
    )


def is_formula(case: Case, entry: Entry) -> bool:
    """Whether it is a function of the family's variable that its Taylor coefficients do not spell."""
    name, value = case.variable_of(entry), case.definition.value_of(entry)
    is_long = len(coefficients_in(value, name)) > TAYLOR_TERMS // 2
    return name in free_names([value]) and (entry in case.definition.constants or is_long)


def of_entries(case: Case, entries: Iterable[Entry]) -> dict[Entry, list[Unknown]]:
    """One for each entry, or one for each coefficient where its array holds polynomials."""
    degrees: dict[str, int] = {}
    for entry in case.entries:
        if not is_formula(case, entry):
            degrees[entry.key] = max(
                degrees.get(entry.key, 1), len(coefficients_in(case.method[entry], case.variable_of(entry)))
            )
    found = {}
    for entry in entries:
        if not is_formula(case, entry):
            own = coefficients_in(case.method[entry], case.variable_of(entry)) + [ZERO] * degrees[entry.key]
            found[entry] = [_plain({entry: 1}, own[k], k) for k in range(degrees[entry.key])]
    return found


def of_repeated_values(case: Case) -> list[Unknown]:
    by_size: dict[Number, dict[Entry, int]] = {}
    for entry in case.entries:
        value = case.method[entry]
        if not is_zero(value) and not free_names([value]):
            by_size.setdefault(value * sign(value), {})[entry] = sign(value)
    times = {entry for entry, _ in case.method.row_sums()}  # they follow in the end
    found = []
    for size, places in by_size.items():
        own = {entry: s for entry, s in places.items() if entry not in times}
        keys = dict.fromkeys(re.sub(r"steps\[\d+\]", "", entry.key) for entry in own)
        subsets = [own, *({e: s for e, s in own.items() if e.key == key} for key in keys)]
        subsets += [{e: s for e, s in own.items() if len(set(e.place)) == 1 < len(e.place)}]  # a diagonal
        for k, subset in enumerate(subsets):
            if len(subset) > 1 and subset not in subsets[:k]:
                first = next(iter(subset.values()))
                found.append(_plain({entry: s * first for entry, s in subset.items()}, size * first))
    return found


def of_constants(case: Case) -> list[Unknown]:
    constants = (entry for entry in case.definition.constants if not is_formula(case, entry))
    return list(filter(None, (_retyped(case, entry, "", case.definition.constants[entry]) for entry in constants)))


def in_formulas(case: Case) -> Iterator[Unknown]:
    """Each number in a formula, and a factor before each of its terms."""
    definition = case.definition
    for entry in [*case.entries, *definition.constants]:
        if is_formula(case, entry) and entry in definition.written and definition.read_number:
            text = definition.written[entry].text
            edits = [
                (found.span(), f"({UNKNOWN})", definition.read_number(found[0]))
                for found in re.finditer(_LITERAL, text)
            ]
            edits += [((found.end(), found.end()), f"({UNKNOWN})*", ONE) for found in re.finditer(_TERM_START, text)]
            for (start, end), name, value in edits:
                if unknown := _retyped(case, entry, text[:start] + name + text[end:], value):
                    yield unknown


def _retyped(case: Case, entry: Entry, template: str, start: Number) -> Unknown | None:
    case.check_time()
    assert case.definition.retyped
    try:
        method = case.definition.retyped({entry: template or UNKNOWN})
    except BSeriesError:  # under a root, or in an exponent
        return None
    effects = [
        Effect(place, power, *polynomials.as_quotient(coefficient, Symbol(UNKNOWN)))
        for place, value in method.entries()
        if UNKNOWN in free_names([value])
        for power, coefficient in enumerate(
            coefficients_in(value - case.method[place], case.variable_of(place))[:_USED_POWERS]
        )
        if not is_zero(coefficient)
    ]
    return Unknown({entry: 1}, start, effects, template=template) if effects else None
