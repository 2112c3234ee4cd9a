"""Lets work tell a listener how far it is, and what it assumed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from bseries_cli.core.budget import active_budgets, spend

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
    """Iterates over `items`, at no cost when nobody listens and no budget holds."""
    listener = _listener.get()
    return _announced(items, label, listener) if listener or active_budgets() else iter(items)


def announce(label: str, share: float) -> None:
    if listener := _listener.get():
        listener(label, int(share * 1000), 1000)


def _announced(items: Sequence[Item], label: str, listener: Listener | None) -> Iterator[Item]:
    stride = len(items) // 200 + 1
    for start in range(0, len(items), stride):
        spend()
        if listener:
            listener(label, start, len(items))
        yield from items[start : start + stride]


_note_taker: ContextVar[Callable[[str], None] | None] = ContextVar("note taker", default=None)


@contextmanager
def taking_notes(take: Callable[[str], None]) -> Iterator[None]:
    token = _note_taker.set(take)
    try:
        yield
    finally:
        _note_taker.reset(token)


def note(message: str) -> None:
    """A remark that is no part of the result."""
    if take := _note_taker.get():
        take(message)
