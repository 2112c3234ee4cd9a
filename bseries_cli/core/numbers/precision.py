"""FLINT's working precision. It is one setting for the whole process, so threads take turns with it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

WORKING_BITS = 320
_TURN = threading.RLock()


@contextmanager
def high_precision(bits: int = WORKING_BITS) -> Iterator[None]:
    """A context in which balls are computed with at least this precision."""
    with _TURN:
        before = ctx.prec
        try:
            ctx.prec = max(bits, before)
            yield
        finally:
            ctx.prec = before
