"""Runs a function on many files in other processes, and outlives a process that dies."""

import os
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing import current_process, get_all_start_methods, get_context, get_start_method
from typing import TypeVar

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.progress import listening, tracked
from bseries_cli.core.trees.table import GROWING

Outcome = TypeVar("Outcome")
_UNGUARDED = (
    "the worker processes could not start. Each imports your script again, so the call needs a main guard: "
    'put it under `if __name__ == "__main__":`, or use processes=1'
)


def in_workers(work: Callable[[str], Outcome], files: list[str], workers: int) -> dict[str, Outcome]:
    """A file on which its process dies is left out."""
    if getattr(
        current_process(), "_inheriting", False
    ):  # a new worker runs an unguarded script: its parent will say so
        os._exit(1)
    results = _attempt(work, files, workers)
    while waiting := [file for file in files if file not in results]:
        # The first files that were left were in work. Alone, each shows whether it was the cause.
        for file in waiting[: workers + 1]:
            results |= _attempt(work, [file], 1)
        files = waiting[workers + 1 :]
        results |= _attempt(work, files, workers)
    return results


def _attempt(work: Callable[[str], Outcome], files: list[str], workers: int) -> dict[str, Outcome]:
    # Asking in this way leaves the caller free to choose its start method later.
    context = get_context(get_start_method(allow_none=True) or get_all_start_methods()[0])
    pool = ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    futures, results = {}, {}
    try:
        # No other thread may be amid a computation at a fork, and the workers must not draw.
        with high_precision(), GROWING, listening(None), suppress(BrokenProcessPool):
            started = pool.submit(os.getpid)
            for file in files:
                futures[file] = pool.submit(work, file)
        for file in tracked(list(futures), "files"):
            with suppress(BrokenProcessPool):
                results[file] = futures[file].result()
        if context.get_start_method() != "fork" and not results and started.exception():
            raise BSeriesError(_UNGUARDED)
    except BaseException:
        for worker in list(pool._processes.values()):  # the caller may have other children
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
    return results
