"""A method file with unknowns, and the files that values make of it."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from random import Random
from typing import Any

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import BLANK, Definition, Manuscript, Restriction
from bseries_cli.core.methods.entries import DENSE, MAIN, Entry
from bseries_cli.core.methods.rounding import is_long_fraction
from bseries_cli.core.notation.spelling import as_typed, decimal_digits
from bseries_cli.core.notation.text import FILE
from bseries_cli.core.numbers.algebraic import Algebraic
from bseries_cli.core.numbers.base import Number, Vector, scalars
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import Symbol, free_names, symbols_of

_HIDDEN = "unknown_"  # and a number: the name of an unknown that no file shows
_IN_TEXT = re.compile(rf"\(({_HIDDEN}\d+)\)")


def hidden_name(number: int) -> str:
    """A text holds it in brackets."""
    return f"{_HIDDEN}{number}"


def manuscript_of(definition: Definition) -> Manuscript:
    if definition.manuscript is None or definition.method.truncation:
        raise BSeriesError(f"{definition.name} has no table of numbers to work on: give a method file")
    return definition.manuscript


def with_hidden(definition: Definition, texts: Mapping[Entry, str], keys: Mapping[str, Any] = {}) -> "Template":
    manuscript = manuscript_of(definition)
    names = dict.fromkeys(name for text in texts.values() for name in _IN_TEXT.findall(text))
    return Template(manuscript.retyped(texts, {**keys, "parameters": [*manuscript.parameters(), *names]}))


def spelled(value: Number, digits: int | None = None) -> str:
    """A short fraction that is no decimal stays one, whatever the digits."""
    is_short = all(
        isinstance(part, fmpq) and part.height_bits() < 20 and not decimal_digits(part) for part in scalars(value)
    )
    return FILE.formula(as_typed(value, None if is_short else digits))


class Template:
    def __init__(self, definition: Definition, held: Mapping[str, Number] = {}) -> None:
        """The unknowns that are `held` keep these values, and are left out of `names`."""
        self.definition = definition
        self._manuscript = manuscript_of(definition)
        self._held = held
        self.held_unknowns = len(held)
        self.method = definition.method
        if held:
            given = {Symbol(name): value for name, value in held.items()}
            self.method = self.method.mapped(lambda value: substitute(value, given))
        claimed = free_names(claim.value for claim in definition.properties.values())
        self.names = list(dict.fromkeys([*self.method.parameters(), *(name for name in claimed if name not in held)]))
        self.declared = self._manuscript.parameters()
        self._open = {entry: value for entry, value in self.method.entries() if symbols_of(value)}
        places: dict[Number, int] = {variable(name): k for k, name in enumerate(self.names)}
        self._plain = {entry: places[value] for entry, value in self._open.items() if value in places}

    def method_at(self, values: Vector) -> Method:
        """The values may be numbers of any kind."""
        given = dict(zip(map(Symbol, self.names), values, strict=False))
        return self.method.replaced(
            {
                entry: values[self._plain[entry]] if entry in self._plain else substitute(value, given)
                for entry, value in self._open.items()
            }
        )

    def member(self, values: Vector) -> Definition:
        """Return the definition with exactly these values, without going through a text."""
        given = dict(zip(map(Symbol, self.names), values, strict=True))
        properties, rounding = dict(self.definition.properties), self.definition.rounding
        for key, claim in properties.items():
            if not isinstance(claim.value, bool | str):
                properties[key] = claim._replace(value=substitute(claim.value, given))
        if rounding:
            moves = [{entry: substitute(by, given) for entry, by in move.items()} for move in rounding.moves]
            rounding = rounding._replace(moves=moves)
        return self.definition._replace(method=self.method_at(values), properties=properties, rounding=rounding)

    def random_values(self, seed: int = 0) -> Vector:
        random = Random(seed)
        return [fmpq(random.randrange(1, 10**6), 10**6 + 3) for _ in self.names]

    def random_member(self, seed: int = 0) -> Definition:
        """It shows the template's structure, at no cost in symbols. Its claims may still hold unknowns."""
        return self.member(self.random_values(seed))._replace(properties=self.definition.properties)

    @cached_property
    def stages(self) -> int | None:
        """Their number, if the method has any."""
        stages = self.random_member().method.layout().stages
        return stages.size if stages else None

    def has_further_claims(self) -> bool:
        """Whether values that meet the conditions of the claimed orders can still fail the check."""
        return bool(self.definition.properties) or self.random_member().method.propagation() is not None

    def has_long_fractions(self) -> bool:
        """Papers print rounded numbers as such fractions, and nothing tells them from exact ones."""
        method = self.definition.method
        terms = 1 if method.variable == "z" else None  # the later Taylor coefficients of phi have factorials
        numbers = (part for _, value in method.entries() for part in scalars(value)[:terms])
        return any(is_long_fraction(part) for number in numbers for part in _rationals_in(number))

    def restrictions(self) -> list[Restriction]:
        method, written = self.definition.method, self.definition.written
        blanks = {entry for entry, one in written.items() if one.text == BLANK}
        restrictions = list(self.definition.restrictions)
        if method.is_complex():
            sentence = "The unknowns were taken to be real. For a complex entry, write x + I*y in parameters."
            restrictions.append(Restriction(sentence))
        if method.variable and (self._manuscript.blank_constants() or any(entry.key != "c" for entry in blanks)):
            sentence = f"Each ? stood for a constant. For a function of {method.variable}, write one with parameters."
            restrictions.append(Restriction(sentence))
        dense = {entry for entry, _ in method.entries() if entry.role.row == DENSE}
        if dense & blanks:
            # Where all are unknown, an interpolant of a higher degree stays one when it is cut off at this degree.
            sentence = "Each ? of the interpolant stood for a polynomial of at most the claimed degree."
            restrictions.append(Restriction(sentence, loses_existence=not dense <= blanks))
        return restrictions

    def filled(self, values: Iterable[Number], digits: int | None = None) -> Definition:
        """The file, read again. A parameter that has a value becomes a constant of `let`."""
        known = {**self._held, **dict(zip(self.names, values, strict=False))}
        given = {Symbol(name): value for name, value in known.items()}

        def in_text(found: re.Match[str]) -> str:
            text = spelled(known[found[1]], digits)
            return text if re.fullmatch(r"[0-9.]+(e-?[0-9]+)?", text) and "." in text else f"({text})"

        texts = {}
        for entry, (text, _) in self.definition.written.items():
            is_sum = _IN_TEXT.search(text) and entry.role.row != MAIN and not re.search(r"\([^u]", text)
            if text == BLANK or is_sum or _IN_TEXT.fullmatch(text.lstrip("+-− ")):
                texts[entry] = spelled(substitute(self.definition.value_of(entry), given), digits)
            elif _IN_TEXT.search(text):
                texts[entry] = _IN_TEXT.sub(in_text, text)
        shown = {name: known.get(name, value) for name, value in self.declared.items() if not name.startswith(_HIDDEN)}
        free = free_names([*known.values(), *shown.values()])
        constants = {name: spelled(value, digits) for name, value in shown.items() if name not in free}
        for entry in self.definition.constants:
            constants[entry.role.name] = texts.pop(entry, self.definition.written[entry].text)
        keys: dict[str, Any] = {"parameters": free or None, "let": constants or None}
        inherited = self._manuscript.inherited_parameters()
        settings = {name: known.get(name, value) for name, value in inherited.items()}
        keys |= self._manuscript.setting({name: spelled(x, digits) for name, x in settings.items() if name not in free})
        return self._manuscript.retyped(texts, keys)


def _rationals_in(number: Number) -> list[fmpq]:
    if isinstance(number, RationalFunction):
        terms = [*number.ring.terms(number.numerator), *number.ring.terms(number.denominator)]
        return [part for _, coefficient in terms for part in _rationals_in(coefficient)]
    if isinstance(number, Algebraic):
        return [coefficient for coefficient, _ in number.field.in_surds(number.element)]
    return [number] if isinstance(number, fmpq) else []
