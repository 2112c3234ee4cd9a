"""Notes, errors and progress, all on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache, partial

import click

from bseries_cli.core.progress import listening, taking_notes
from bseries_cli.typeset.escaping import escape_text

_CLEAR_LINE = "\r\x1b[K"
_PATIENCE, _REDRAW = 0.7, 0.1  # seconds
_BAR = 30


def _show(text: str) -> None:
    with suppress(OSError):  # a message that nobody can read must not cost the report
        click.echo(text, nl=False, err=True)


def _say(kind: str, message: str) -> None:
    _show(f"{_CLEAR_LINE * sys.stderr.isatty()}{kind}: {escape_text(message)}\n")


def printed_notes() -> AbstractContextManager[None]:
    """A context in which each note is printed, once."""
    return taking_notes(cache(partial(_say, "note")))


def complain(message: str) -> None:
    _say("error", message)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Shows a bar once the work has taken a while, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    due = time.monotonic() + _PATIENCE

    def draw(label: str, done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _REDRAW
            _show(f"{_CLEAR_LINE}[{'#' * (_BAR * done // total):{_BAR}}] {done / total:4.0%}  {label}")

    try:
        with listening(draw):
            yield
    finally:
        _show(_CLEAR_LINE)


def warn(message: str) -> None:
    _say("warning", message)
