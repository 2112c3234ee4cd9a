"""Types other texts into a method file."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import Written
from bseries_cli.core.methods.entries import Entry
from bseries_cli.inputs.nodes import Node, as_plain, folded, from_plain
from bseries_cli.inputs.sources import Source


def edited(
    document: Node,
    method: Method,
    written: Mapping[Entry, Written],
    texts: Mapping[Entry, str],
    keys: Mapping[str, Any],
) -> Node:
    """An array with a new text in it is written out as lists, however it was typed. A key set to None goes."""
    plain = as_plain(document)
    typed = {entry: one.text for entry, one in written.items() if one.text} | dict(texts)

    def listed(entry: Entry, array: Any) -> Any:
        if not isinstance(array, list):
            return typed.get(entry)
        items = [listed(Entry(entry.key, (*entry.place, k)), item) for k, item in enumerate(array)]
        while items and items[-1] is None:
            items.pop()
        return ["0" if item is None else item for item in items]

    for key in dict.fromkeys(entry.key for entry in texts):
        *path, last = Entry(key).path
        holder = reduce(lambda holder, step: holder[_as_typed(holder, step)], path, plain)
        holder[_as_typed(holder, last)] = listed(Entry(key), method.arrays.get(key))
    for key, value in keys.items():
        plain[_as_typed(plain, key)] = value
    source = Source(document.source.label, path=document.source.path)
    return from_plain({key: value for key, value in plain.items() if value is not None}, source)


def _as_typed(holder: Any, key: str | int) -> str | int:
    """A file may spell a key in another case."""
    if isinstance(key, int) or key in holder:
        return key
    return next((own for own in holder if folded(own) == folded(key)), key)
