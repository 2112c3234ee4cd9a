"""Lets long loops tell a listener how far they are."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]

_listeners: list[Listener | None] = [None]


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Calls `listener(label, done, total)` from tracked loops."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()


def tracked(items: Sequence[Item], label: str) -> Iterator[Item]:
    """Iterates over `items`, at no cost when nobody listens."""
    listener = _listeners[-1]
    return _announced(items, label, listener) if listener else iter(items)


def _announced(items: Sequence[Item], label: str, listener: Listener) -> Iterator[Item]:
    stride = len(items) // 200 + 1
    for start in range(0, len(items), stride):
        listener(label, start, len(items))
        yield from items[start : start + stride]
