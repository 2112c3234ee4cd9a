"""Runs a function on many files in other processes, and outlives a process that dies."""

import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing import active_children
from typing import TypeVar

from bseries_cli.core.progress import listening, tracked

Outcome = TypeVar("Outcome")


def in_workers(work: Callable[[str], Outcome], files: list[str], workers: int) -> dict[str, Outcome]:
    """A file on which its process dies is left out."""
    results = _attempt(work, files, workers)
    while waiting := [file for file in files if file not in results]:
        # The first files that were left were in work. Alone, each shows whether it was the cause.
        for file in waiting[: workers + 1]:
            results |= _attempt(work, [file], 1)
        files = waiting[workers + 1 :]
        results |= _attempt(work, files, workers)
    return results


def _attempt(work: Callable[[str], Outcome], files: list[str], workers: int) -> dict[str, Outcome]:
    pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    futures, results = {}, {}
    try:
        with listening(None), suppress(BrokenProcessPool):  # the workers must not draw
            for file in files:
                futures[file] = pool.submit(work, file)
        for file in tracked(list(futures), "files"):
            with suppress(BrokenProcessPool):
                results[file] = futures[file].result()
    except BaseException:
        for worker in active_children():
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
    return results
