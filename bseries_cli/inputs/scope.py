"""The names that a file's expressions may use: its parameters, their values from --set, and its `let`."""

import re
from collections.abc import Mapping

from bseries_cli.core.methods.base import Entry
from bseries_cli.core.methods.definition import LET
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.inputs.expressions import Value, evaluate, is_reserved
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.spelling import quoted
from bseries_cli.inputs.tokens import NAME_PATTERN, ExpressionError


class Scope:
    def __init__(self, settings: Mapping[str, Value], as_typed: bool = False) -> None:
        self._as_typed = as_typed
        self.names: dict[str, Value] = {}
        self.parameters: list[str] = []
        self.constants: dict[str, Node] = {}
        self._settings = settings
        self.evaluated: dict[str, Value] = {}  # by text. A second reading of the file takes them over
        self._changed: set[str] = set()  # the constants that differ from the first reading

    def declare(self, node: Node, value: Value | None = None) -> str:
        """Adds a name, as a symbol unless it has a value."""
        name = node.text("a name")
        if not re.fullmatch(NAME_PATTERN, name):
            node.fail(f"{quoted(name)} is not a name: use letters, digits and _, and start with a letter")
        if is_reserved(name):
            node.fail(f"'{name}' is a built-in function or constant. Choose another name")
        if name in self.names:
            node.fail(f"the name '{name}' is declared twice")
        self.names[name] = value or Value(variable(name))
        return name

    def read_declarations(self, section: Section, retyped: Mapping[Entry, Number | str] | None = None) -> None:
        for node in names_in(section["parameters"], "parameters") if "parameters" in section else []:
            self.parameters.append(self.declare(node, self._settings.get(node.text("a parameter"))))
        for key, node in section["let"].pairs("let") if "let" in section else ():
            value = self.value(node, key.value, (retyped or {}).get(Entry(LET + key.value)))
            if (retyped and value is not self.evaluated.get(node.text(key.value))) or Entry(LET + key.value) in (
                retyped or ()
            ):
                self._changed.add(key.value)
            self.constants[self.declare(key, value)] = node

    def value(self, node: Node, what: str, instead: Number | str | None = None) -> Value:
        """`instead` takes the place of the node's text."""
        if instead is not None and not isinstance(instead, str):
            return Value(instead)
        text = instead or node.text(what)
        is_as_before = not instead and not any(name in text for name in self._changed)
        try:
            if not is_as_before:
                return evaluate(text, self.names, as_typed=self._as_typed)
            if text not in self.evaluated:
                self.evaluated[text] = evaluate(text, self.names, as_typed=self._as_typed)
            return self.evaluated[text]
        except ExpressionError as error:
            given = [name for name in self.parameters if name in self._settings]
            cause = f" with the value set for {', '.join(given)}" if given and "by zero" in str(error) else ""
            node.fail(f"{what}: {error}{cause}", error.offset)


def names_in(node: Node, what: str) -> list[Node]:
    """A list of names, or one text with names between commas or spaces."""
    if isinstance(node.value, str):
        return [
            Node(m[0], node.source, node.line, node.column + m.start()) for m in re.finditer(r"[^,\s]+", node.value)
        ]
    return node.items(what)
