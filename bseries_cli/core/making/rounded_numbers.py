"""Makes each rounded number of a table an unknown, and says how far it may move."""

import re
from typing import NamedTuple

import numpy as np
from flint import fmpq

from bseries_cli.core.making.system import floats
from bseries_cli.core.making.template import Template, hidden_name, manuscript_of, with_hidden
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.base import Vector

_LONG_DENOMINATOR = 10**5  # a shorter one may be rounded too, but its radius would let it move too far
_LONGEST_DENOMINATOR = 10**50  # that counts, which keeps radii and their squares within doubles
_FRACTION = re.compile(r"(?<![\w.^/*])(?<![\^/*] )([0-9]+) */+ *([0-9]+)(?![\w.]| *(?:\^|\*\*))")
_DOUBLE_DIGITS = 18  # a table with so many is first taken to be right to its last place
DOUBLE_ROUNDOFF = 4 * 2.0**-52  # of a short computation in doubles


class RoundedNumbers(NamedTuple):
    template: Template  # with an unknown for each rounded number. Equal numbers share one
    typed: Vector
    radii: Array  # how far each may move

    @property
    def sizes(self) -> Array:
        """The scale of each number's error, which is absolute below 1 and relative above."""
        return np.maximum(floats(self.typed), 1)

    def widened(self, error: float) -> "RoundedNumbers":
        return self._replace(radii=np.maximum(self.radii, error * self.sizes))

    def moves_to(self, values: Vector) -> Array:
        return floats(new - old for new, old in zip(values, self.typed, strict=True))

    def entries_with(self, number: int) -> list[Entry]:
        name = f"({self.template.names[number]})"
        return [entry for entry, written in self.template.definition.written.items() if name in written.text]


def rounded_numbers(definition: Definition, *, with_fractions: bool) -> RoundedNumbers:
    """Return the rounded decimals, and perhaps the long fractions too."""
    manuscript, rounding = manuscript_of(definition), definition.rounding
    radii = {value: 2 * float(half) for value, half in manuscript.half_units().items()}  # the digits may be cut off
    names = {value: hidden_name(k) for k, value in enumerate(radii)}
    texts = manuscript.with_decimals_named(names)

    def fraction_named(found: re.Match[str]) -> str:
        value = fmpq(int(found[1]), int(found[2]))
        if value.q <= _LONG_DENOMINATOR:
            return found[0]
        radii[value] = 10 / min(int(value.q), _LONGEST_DENOMINATOR) ** 2  # a convergent is within 1/q²
        return f"({names.setdefault(value, hidden_name(len(names)))})"

    if with_fractions:
        for entry, written in definition.written.items():
            text = _FRACTION.sub(fraction_named, texts.get(entry, written.text))
            if text != written.text:
                texts[entry] = text
    template = with_hidden(definition, texts, {"tolerance": None})
    by_name = {name: value for value, name in names.items()}
    typed = [by_name[name] for name in template.names]
    numbers = RoundedNumbers(template, list(typed), np.array([radii[value] for value in typed]))
    if not rounding or rounding.fewest_digits < _DOUBLE_DIGITS:
        numbers = numbers.widened(DOUBLE_ROUNDOFF)
    return numbers.widened(definition.tolerance or 0)
