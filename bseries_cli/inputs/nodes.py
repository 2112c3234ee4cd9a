"""A document as texts, lists and mappings that know where they stand."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import BLANK
from bseries_cli.inputs.sources import Source
from bseries_cli.inputs.spelling import did_you_mean, quoted


class Node:
    """`value` is a text, a list of nodes, a tuple of (key, value) nodes, or None. Line 0 is unknown."""

    __slots__ = ("column", "line", "source", "value")

    def __init__(self, value: Any, source: Source, line: int = 0, column: int = 0) -> None:
        self.value, self.source, self.line, self.column = value, source, line, column

    def location(self, offset: int = 0) -> str:
        return f"{self.source.label}:{self.line}:{self.column + offset}" if self.line else self.source.label

    def fail(self, message: str, offset: int = 0) -> NoReturn:
        raise BSeriesError(f"{self.location(offset)}: {message}") from None

    def text(self, what: str) -> str:
        if not isinstance(self.value, str):
            self.fail(
                f"{what} is missing" if self.value is None else f"{what} must be one value, not a list or mapping"
            )
        return self.value.strip()

    def is_blank(self) -> bool:
        """Whether this is the ? of an unknown. In a row that is one text, YAML leaves the quotes on it."""
        return isinstance(self.value, str) and self.value.strip(" \"'") == BLANK

    def items(self, what: str) -> "list[Node]":
        if not isinstance(self.value, list):
            self.fail(f"{what} must be a list, such as [a, b]")
        return self.value

    def pairs(self, what: str) -> "tuple[tuple[Node, Node], ...]":
        if not isinstance(self.value, tuple):
            self.fail(f"{what} must be a mapping, with `key: value` entries")
        seen: dict[str, Node] = {}
        for key, _ in self.value:
            first = seen.setdefault(key.text("a key"), key)
            if first is not key:
                _repeated(key, first, key.text("a key"))
        return self.value

    def integer(self, what: str, lowest: int, highest: int) -> int:
        match = re.fullmatch(r"\+?([0-9]{1,9})(\.0*)?", self.text(what))
        if not match or not lowest <= int(match[1]) <= highest:
            self.fail(f"{what} must be a whole number from {lowest} to {highest}, not {quoted(self.value)}")
        return int(match[1])

    def choice(self, what: str, choices: Iterable[str]) -> str:
        by_folded = {folded(choice): choice for choice in choices}
        if folded(self.text(what)) not in by_folded:
            known = by_folded.values()
            self.fail(
                f"unknown {what} {quoted(self.value)}.{did_you_mean(self.value, known)} Known: {', '.join(known)}"
            )
        return by_folded[folded(self.value)]


def folded(key: str) -> str:
    return re.sub(r"[-\s]+", "_", key.strip().casefold())


def _repeated(key: Node, first: Node, meant: str) -> NoReturn:
    where = f" (first on line {first.line})" if first.line else ""
    if key.value != first.value:
        both = f"{quoted(first.value)} and {quoted(key.value)}"
        key.fail(f"{both} both mean '{meant}' here, so that key is repeated{where}. Keep one of the two")
    key.fail(f"the key {quoted(key.value)} is repeated{where}. Keep one of the two")


def from_plain(value: Any, source: Source) -> Node:
    """Nodes for lists, tuples of pairs and texts that have no positions."""
    if isinstance(value, list):
        return Node([from_plain(item, source) for item in value], source)
    if isinstance(value, tuple | dict):
        pairs = value.items() if isinstance(value, dict) else value
        return Node(tuple((Node(key, source), from_plain(item, source)) for key, item in pairs), source)
    return Node(value if value is None else str(value), source)


def as_plain(node: Node) -> Any:
    if isinstance(node.value, tuple):
        return {key.value: as_plain(one) for key, one in node.value}
    return list(map(as_plain, node.value)) if isinstance(node.value, list) else node.value


class Section:
    """A mapping whose keys are checked against those that are known, in any case that is unambiguous."""

    def __init__(
        self,
        node: Node,
        what: str,
        known: Iterable[str],
        *,
        ignore_others: bool = False,
        hint: Callable[[str], str] = lambda key: "",
    ) -> None:
        self.node, self._what = node, what
        self._values: dict[str, Node] = {}
        self._keys: dict[str, Node] = {}
        known = list(known)
        for key, value in node.pairs(what):
            matches = [key.value] if key.value in known else [k for k in known if folded(k) == folded(key.value)]
            if len(matches) == 1:
                if matches[0] in self._keys:
                    _repeated(key, self._keys[matches[0]], matches[0])
                self._keys[matches[0]] = key
                self._values[matches[0]] = value
            elif not ignore_others:
                cause = did_you_mean(key.value, known) + hint(key.value)
                key.fail(f"unknown key {quoted(key.value)} in {what}.{cause} Known keys: {', '.join(known)}")

    def get(self, key: str) -> Node | None:
        node = self._values.get(key)
        return None if node is None or node.value is None else node

    def __contains__(self, key: str) -> bool:
        return self.get(key) is not None

    def rename(self, key: str, meant: str) -> None:
        """Takes one key for another that is missing."""
        if key in self._keys and meant not in self._keys:
            self._keys[meant], self._values[meant] = self._keys.pop(key), self._values.pop(key)

    def mentions(self, key: str) -> bool:
        """Whether the key is there, if only with a blank value."""
        return key in self._keys

    def __getitem__(self, key: str) -> Node:
        return self.get(key) or self._keys.get(key, self.node).fail(f"{self._what} needs a value for '{key}'")

    def text(self, key: str) -> str:
        return " ".join(self[key].text(key).split()) if key in self else ""
