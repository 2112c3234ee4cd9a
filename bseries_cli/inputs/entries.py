"""Evaluates the entries of a method, and remembers how and where each was written."""

import re
from collections.abc import Callable

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import THETA
from bseries_cli.core.methods.definition import BLANK, DENSE_ORDER, EMBEDDED_ORDER, ORDER, Written
from bseries_cli.core.methods.entries import DENSE, EMBEDDED, ERROR, Entry
from bseries_cli.core.methods.rounding import FINEST_DIGITS, Rounding, combined, uniform_rounding
from bseries_cli.core.numbers.approximation import rational_near, sign
from bseries_cli.core.numbers.base import ONE, ZERO, Compound, Number, dot, is_zero
from bseries_cli.core.numbers.complex import Complex, I
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.power_series import power_series
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import PI, Symbol, free_names, symbols_of, unused_name
from bseries_cli.core.progress import note
from bseries_cli.inputs.decimals import Units, rounded_decimals
from bseries_cli.inputs.expressions import Nudge, Value
from bseries_cli.inputs.nodes import Node
from bseries_cli.inputs.scope import Scope
from bseries_cli.inputs.tokens import Literal

_CLAIM_OF_ROW = {EMBEDDED: EMBEDDED_ORDER, ERROR: EMBEDDED_ORDER, DENSE: DENSE_ORDER}


class Entries:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.written: dict[Entry, Written] = {}
        self.declared_rounded = False
        self.expand: Callable[[Number], Number] = lambda number: number  # into the form that the family holds
        self._values: dict[Entry, Value] = {}
        self._approximated: list[Entry] = []
        self._known: dict[str, tuple[Value, bool]] = {}
        self.blanks: set[str] = set()
        self.blank_suffix = ""
        self.dense_degree = 1
        self.settling_claims = {ORDER}  # those that must hold for the doubts to be settled

    def units(self) -> Units | None:
        arrays: dict[str, set[Literal]] = {}
        for entry, value in self._values.items():
            arrays.setdefault(entry.role.listed_under, set()).update(value.literals)
        return rounded_decimals(arrays.values(), self.declared_rounded)

    def rounding(self) -> Rounding | None:
        roundings = []
        if units := self.units():
            moves: dict[fmpq, dict[Entry, Number]] = {}
            for entry, value in self._values.items():
                for decimal in sorted({one.value for one in value.literals if one.value in units.half_units}):
                    if not is_zero(by := _effect(value, Nudge(decimal, units.half_units[decimal]), self._expanded)):
                        moves.setdefault(decimal, {})[entry] = by
            roundings.append(Rounding(list(moves.values()), units.digits, units.fewest_digits, self.declared_rounded))
        if self._approximated:
            roundings.append(uniform_rounding(dict.fromkeys(self._approximated, 10.0**-FINEST_DIGITS), FINEST_DIGITS))
        return combined(roundings)

    def number(self, node: Node, entry: Entry) -> Number:
        if node.is_blank():
            self.written[entry] = Written(BLANK, node.location())
            return self._blank(entry)
        if not isinstance(node.value, str) or node.value not in self._known:
            self._known[node.value] = self._evaluate(node, entry)
        value, approximated = self._known[node.value]
        if any(doubt.node.value == node.value for doubt in self.scope.doubts):
            self.settling_claims.add(_CLAIM_OF_ROW.get(entry.role.row, ORDER))
        self._values[entry], self.written[entry] = value, Written(node.value.strip(), node.location())
        if approximated:
            self._approximated.append(entry)
        return value.number

    def fixed_zero(self, entry: Entry, value: Number) -> Number:
        """Return the value of an entry that the method's form fixes at 0: a ? there can only be 0."""
        if entry not in self.written or self.written[entry].text != BLANK:
            return value
        note(f"{self.written[entry].location}: {entry} is 0 in every method of this form, so its ? is read as 0")
        return ZERO

    def _blank(self, entry: Entry) -> Number:
        """An unknown with a name such as a31. A dense weight is a polynomial of unknowns."""
        role, places = entry.role, [str(i + 1) for i in entry.place]
        stem = (role.name if role.name != "A" else "a") + (f"_{role.row}" if role.row else "")
        stem += "_".join(re.findall(r"\[(\d+)\]", entry.key))
        stem += "_" * bool(places and stem[-1].isdigit())
        name = stem + ("_" if any(place[1:] for place in places) else "").join(places)

        def unknown(wanted: str) -> Number:
            wanted += self.blank_suffix
            self.blanks.add(own := unused_name([wanted, f"{wanted}_"], {*self.scope.names, *self.blanks}))
            if (value := self.scope.settings.get(own)) is None:
                return variable(own)
            self._values[entry] = value
            return value.number

        if role.row == DENSE:
            return power_series([ZERO, *(unknown(f"{name}_{k + 1}") for k in range(self.dense_degree))], THETA)
        return unknown(name)

    def _expanded(self, number: Number) -> Number:
        if not isinstance(number, Complex):
            return self.expand(number)
        return dot(map(self.expand, number.parts), [ONE, I])

    def _evaluate(self, node: Node, entry: Entry) -> tuple[Value, bool]:
        """Constants that are not algebraic become long rationals, the same ones throughout the file."""
        value = self.scope.value(node, str(entry))
        try:
            value = value._replace(number=self._expanded(value.number))
        except BSeriesError as error:
            node.fail(f"{entry}: {error}")
        constants = _constants(value.number)
        for symbol in constants:
            if names := free_names([variable(symbol)]):
                node.fail(
                    f"{entry}: {names[0]} stands under a root or in a function. Entries must be rational in the "
                    f"parameters: give {names[0]} a value with --set, or choose another parameter"
                )
        try:
            number = with_rational_constants(value.number)
        except (ZeroDivisionError, BSeriesError):
            node.fail(f"{entry}: division by zero")
        return value._replace(number=number), bool(constants)


def _constants(number: Number) -> list[Symbol]:
    return [symbol for symbol in symbols_of(number) if symbol.arguments or symbol == PI]


def with_rational_constants(number: Number) -> Number:
    """Replace π, log(2) and the like by long fractions. A function of a parameter stays."""
    fixed = [symbol for symbol in _constants(number) if not free_names([variable(symbol)])]
    values = {symbol: rational_near(variable(symbol)) for symbol in fixed}
    return substitute(number, values) if values else number


def _effect(value: Value, nudge: Nudge, expand: Callable[[Number], Number]) -> Number:
    """How a change of one decimal moves a value that is computed from it."""
    if value.number in (nudge.decimal, -nudge.decimal) and len(value.literals) == 1:
        return nudge.by * sign(value.number)
    try:
        after = with_rational_constants(expand(value.after(nudge)))
    except (BSeriesError, ZeroDivisionError):  # the decimal is an exponent, or sits on the edge of a domain
        return ZERO
    if free_names([after, value.number]) or isinstance(after, Compound) or isinstance(value.number, Compound):
        effect: Number = after - value.number
        return effect
    return rational_near(after) - rational_near(value.number)
