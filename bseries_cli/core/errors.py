"""The one exception that stands for a user's mistake."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
# A flag, or else a quotation of the user's text or of a whole command, which stays as it is.
_FLAG = re.compile(r"""(?<![^\s(])(?:--([a-z][a-z-]*)(?![\w/=]|\.\w)|'[^']*'|"[^"]*"|`[^`]*`)""")
_ARGUMENTS = {"set": "parameters", "tol": "tolerance", "exact": "tolerance=0"}  # the others have the flag's name


class BSeriesError(ValueError):
    """The input is wrong, or the question has no answer. The message says why and what to do.

    Messages are written with the flags of the command line. A caller in Python is shown the arguments instead.

    >>> bs.load_method("./missing.yaml")
    Traceback (most recent call last):
    bseries_cli.core.errors.BSeriesError: ./missing.yaml: no such file
    """

    def __str__(self) -> str:
        return super().__str__() if ON_COMMAND_LINE.get() else _FLAG.sub(_as_argument, super().__str__())


def _as_argument(found: re.Match[str]) -> str:
    return f"`{_ARGUMENTS.get(found[1], found[1].replace('-', '_'))}`" if found[1] else found[0]


@contextmanager
def naming_flags() -> Iterator[None]:
    """A context in which errors name the flags of the command line."""
    token = ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        ON_COMMAND_LINE.reset(token)
