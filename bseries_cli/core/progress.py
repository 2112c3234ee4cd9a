"""Lets long loops tell a listener how far they are."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Calls `listener(label, done, total)` from tracked loops."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tracked(items: Sequence[Item], label: str) -> Iterator[Item]:
    """Iterates over `items`, at no cost when nobody listens."""
    listener = _listener.get()
    return _announced(items, label, listener) if listener else iter(items)


def _announced(items: Sequence[Item], label: str, listener: Listener) -> Iterator[Item]:
    stride = len(items) // 200 + 1
    for start in range(0, len(items), stride):
        listener(label, start, len(items))
        yield from items[start : start + stride]
