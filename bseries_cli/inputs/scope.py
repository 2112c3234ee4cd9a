"""The names that a file's expressions may use: its parameters, their values from --set, and its `let`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeAlias

from bseries_cli.core.numbers.complex import is_complex
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.inputs.expressions import REAL_ONLY, Value, evaluate, is_reserved
from bseries_cli.inputs.layouts import Doubt
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.spelling import quoted
from bseries_cli.inputs.tokens import NAME_PATTERN, ExpressionError, MisleadingSpelling

Evaluated: TypeAlias = dict[object, Value]  # by the text, and the values of the names in it


class Scope:
    def __init__(
        self, settings: Mapping[str, Value], as_typed: bool = False, evaluated: Evaluated | None = None
    ) -> None:
        """A second reading of a file takes over what the first has `evaluated`."""
        self.settings, self._as_typed, self._evaluated = settings, as_typed, {} if evaluated is None else evaluated
        self.names: dict[str, Value] = {}
        self.parameters: list[str] = []
        self.blank_constants: list[str] = []
        self.allows_complex = False
        self.constants: dict[str, Node] = {}
        self.allows_doubts = False  # only a method has claims that can settle them
        self.doubts: list[Doubt] = []

    def declare(self, node: Node, value: Value | None = None) -> str:
        """Adds a name, as a symbol unless it has a value."""
        name = node.text("a name")
        if not re.fullmatch(NAME_PATTERN, name):
            node.fail(f"{quoted(name)} is not a name: use letters, digits and _, and start with a letter")
        if is_reserved(name):
            node.fail(f"'{name}' is a built-in function or constant. Choose another name")
        if name in self.names:
            node.fail(f"the name '{name}' is declared twice, or is this family's own variable")
        self.names[name] = value or Value(variable(name))
        return name

    def read_declarations(self, section: Section) -> None:
        for node in names_in(section["parameters"], "parameters") if "parameters" in section else []:
            self._declare_parameter(node)
        for key, node in section["let"].pairs("let") if "let" in section else ():
            if not node.is_blank():
                self.constants[self.declare(key, self.value(node, key.value))] = node
            elif key.value not in self.parameters:  # an unknown constant is a parameter
                self.blank_constants.append(key.value)
                self._declare_parameter(key)

    def _declare_parameter(self, node: Node) -> None:
        self.parameters.append(self.declare(node, self.settings.get(node.text("a parameter"))))

    def value(self, node: Node, what: str) -> Value:
        value = self._value(node, what)
        if is_complex(value.number) and not self.allows_complex:
            node.fail(f"{what}: {REAL_ONLY}")
        return value

    def _value(self, node: Node, what: str) -> Value:
        text = node.text(what)
        key = (text, *(pair for pair in self.names.items() if pair[0] in text))
        try:
            if key not in self._evaluated:
                self._evaluated[key] = self._evaluate(node, text, what)
            return self._evaluated[key]
        except ExpressionError as error:
            given = [name for name in self.parameters if name in self.settings]
            cause = f" with the value set for {', '.join(given)}" if given and "by zero" in str(error) else ""
            node.fail(f"{what}: {error}{cause}", error.offset)

    def _evaluate(self, node: Node, text: str, what: str) -> Value:
        try:
            return evaluate(text, self.names, as_typed=self._as_typed)
        except MisleadingSpelling as error:
            if self.allows_doubts:
                with suppress(ExpressionError):
                    value = evaluate(text, self.names, as_typed=self._as_typed, as_arithmetic=True)
                    self.doubts.append(Doubt(node, f"{what}: {error}"))
                    return value
            raise


def names_in(node: Node, what: str) -> list[Node]:
    """A list of names, or one text with names between commas or spaces."""
    if isinstance(node.value, str):
        return [
            Node(m[0], node.source, node.line, node.column + m.start()) for m in re.finditer(r"[^,\s]+", node.value)
        ]
    return node.items(what)
