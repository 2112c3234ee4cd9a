"""Types other texts into a method file."""

import os
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from bseries_cli.core.methods.definition import Written
from bseries_cli.core.methods.entries import Entry
from bseries_cli.inputs.nodes import Node, as_plain, folded, from_plain
from bseries_cli.inputs.sources import Source

_HEAD = (
    *("name", "description", "source", "kind", "form", "problem", "order", "embedded_order", "dense_order", "orders"),
    *("properties", "parameters", "let"),
)


def edited(
    document: Node, written: Mapping[Entry, Written], texts: Mapping[Entry, str], keys: Mapping[str, Any]
) -> Node:
    """An array with a new text in it is written out as lists, however it was typed. A key set to None goes."""
    plain = as_plain(document)
    typed = {entry: one.text for entry, one in written.items()} | dict(texts)

    def listed(places: dict[tuple[int, ...], str]) -> Any:
        if places.get(()):
            return places[()]
        is_matrix = any(len(place) > 1 or (place and not text) for place, text in places.items())
        inner: dict[int, dict[tuple[int, ...], str]] = {}
        for place, text in places.items():
            if place:
                inner.setdefault(place[0], {})[place[1:]] = text
        return [listed(inner[k]) if k in inner else [] if is_matrix else "0" for k in range(max(inner, default=-1) + 1)]

    def put(key: str, value: Any) -> None:
        *path, last = Entry(key).path
        if value is not None or not path or path[0] == "parts":
            holder = plain
            for step, following in pairwise([*path, last]):
                holder = _inside(holder, step, following)
            _inside(holder, last)
            holder[_as_typed(holder, last)] = value
            if value is None:
                del holder[_as_typed(holder, last)]

    for key in dict.fromkeys(entry.key for entry in texts):
        put(key, listed({entry.place: text for entry, text in typed.items() if entry.key == key}))
    for key, value in keys.items():
        put(key, value)
    ordered = sorted(plain, key=lambda key: _HEAD.index(key) if key in _HEAD else len(_HEAD))
    return from_plain({key: plain[key] for key in ordered}, Source(document.source.label, path=document.source.path))


def moved_to(document: Node, folder: Path) -> Node:
    """For a file in another folder: a composition names the files of its members from where it lies."""
    plain, home = as_plain(document), document.source.folder
    for step in plain.get(_as_typed(plain, "steps")) or []:
        key = _as_typed(step, "method")
        if key in step and not os.path.isabs(step[key]) and os.path.isfile(member := home / step[key].strip()):
            step[key] = Path(os.path.relpath(member.parent.resolve() / member.name, folder.resolve())).as_posix()
    return from_plain(plain, document.source)


def _inside(holder: Any, step: str | int, following: str | int = 0) -> Any:
    """What is not there yet starts empty, as a list or a mapping according to the step that follows."""
    if isinstance(step, str):
        return holder.setdefault(_as_typed(holder, step), {} if isinstance(following, str) else [])
    holder += [[] for _ in range(len(holder), step + 1)]
    return holder[step]


def _as_typed(holder: Any, key: str | int) -> str | int:
    """A file may spell a key in another case."""
    if isinstance(key, int) or key in holder:
        return key
    return next((own for own in holder if folded(own) == folded(key)), key)
