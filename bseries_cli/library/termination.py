"""Lets a process that is told to end first remove what it would leave behind."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# What `kill`, `timeout` and a cancelled CI job send, and what a terminal sends as it closes. Windows has no SIGHUP.
ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def cleanup_before_termination() -> Iterator[None]:
    """Unwind the block at such a signal, as Ctrl-C does, and then let the signal end the process.

    Keep the block small: Python heeds a signal only between two calls into C, and one of those can take minutes.
    A signal that the program ignores or handles is left alone.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()  # no other may set a handler
    taken = [number for number in ENDING_SIGNALS if is_main_thread and signal.getsignal(number) is signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1:  # `timeout` sends its signal twice, and the second must not break off the cleanup
            raise SystemExit(128 + number)

    try:
        for number in taken:
            signal.signal(number, unwind)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
