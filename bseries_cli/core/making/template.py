"""A method file with unknowns, and the files that values make of it."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import BLANK, Definition, Manuscript
from bseries_cli.core.methods.entries import MAIN, Entry
from bseries_cli.core.notation.spelling import as_typed, decimal_digits
from bseries_cli.core.notation.text import FILE
from bseries_cli.core.numbers.base import Number, Vector, scalars
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.rational_functions import variable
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
    def __init__(self, definition: Definition) -> None:
        self.definition, self.method, self._manuscript = definition, definition.method, manuscript_of(definition)
        self.names = self.method.parameters()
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

    def filled(self, values: Iterable[Number], digits: int | None = None) -> Definition:
        """The file, read again. A parameter that has a value becomes a constant of `let`."""
        known = dict(zip(self.names, values, strict=False))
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
        return self._manuscript.retyped(texts, {"parameters": free or None, "let": constants or None})
