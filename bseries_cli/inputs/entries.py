"""Evaluates the entries of a method, and remembers how and where each was written."""

from bseries_cli.core.accuracy.noise import FINEST_DIGITS
from bseries_cli.core.definition import Decimals, Written
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Entry
from bseries_cli.core.numbers.approximation import rational_near
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import PI, free_names, symbols_of
from bseries_cli.inputs.decimals import rounded_entries
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.nodes import Node
from bseries_cli.inputs.scope import Scope


class Entries:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.written: dict[Entry, Written] = {}
        self.declared_rounded = False
        self._values: dict[Entry, Value] = {}
        self._approximated: set[Entry] = set()
        self._known: dict[str, tuple[Value, bool]] = {}

    def decimals(self) -> Decimals | None:
        typed = rounded_entries(self._values, self.declared_rounded)
        if not self._approximated:
            return typed
        typed = typed or Decimals(FINEST_DIGITS, FINEST_DIGITS, frozenset())
        return typed._replace(entries=typed.entries | self._approximated, declared=True)

    def number(self, node: Node, entry: Entry) -> Number:
        if not isinstance(node.value, str) or node.value not in self._known:
            self._known[node.value] = self._evaluate(node, entry)
        value, approximated = self._known[node.value]
        self._values[entry], self.written[entry] = value, Written(node.value.strip(), node.location())
        if approximated:
            self._approximated.add(entry)
        return value.number

    def _evaluate(self, node: Node, entry: Entry) -> tuple[Value, bool]:
        """Constants that are not algebraic become long rationals, the same ones throughout the file."""
        value = self.scope.value(node, str(entry))
        constants = [symbol for symbol in symbols_of(value.number) if symbol.arguments or symbol == PI]
        for symbol in constants:
            if names := free_names([variable(symbol)]):
                node.fail(
                    f"{entry}: {names[0]} stands under a root or in a function. Entries must be rational in the "
                    f"parameters: give {names[0]} a value with --set, or choose another parameter"
                )
        try:
            number = substitute(value.number, {s: rational_near(variable(s)) for s in constants})
        except (ZeroDivisionError, BSeriesError):
            node.fail(f"{entry}: division by zero")
        return value._replace(number=number), bool(constants)
