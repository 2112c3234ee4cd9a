"""Lets long loops tell a listener how far they are."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]

_listeners: list[Listener] = []


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Calls `listener(label, done, total)` from tracked loops."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()


def tracked(items: Sequence[Item], label: str) -> Iterator[Item]:
    """Iterates over `items`, at no cost when nobody listens."""
    return _announced(items, label, _listeners[-1]) if _listeners else iter(items)


def _announced(items: Sequence[Item], label: str, listener: Listener) -> Iterator[Item]:
    stride = len(items) // 200 + 1
    for start in range(0, len(items), stride):
        listener(label, start, len(items))
        yield from items[start : start + stride]
