"""Runs a function on many files in other processes, and outlives a process that dies."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing import current_process, get_all_start_methods, get_context, get_start_method, parent_process
from threading import Thread
from typing import TypeVar

from bseries_cli.core.errors import ON_COMMAND_LINE, BSeriesError
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.progress import listening, tracked
from bseries_cli.core.trees.table import GROWING
from bseries_cli.library.termination import ENDING_SIGNALS, cleanup_before_termination

Outcome = TypeVar("Outcome")
_UNGUARDED = (
    "the worker processes could not start. Each imports your script again, so the call needs a main guard: "
    'put it under `if __name__ == "__main__":`, or use processes=1'
)
_LOST_FORK_SERVER = (ConnectionError, EOFError)  # the server imports the script too, and ends on an unguarded one
# What OpenBLAS, MKL and Apple's Accelerate read as NumPy loads them.
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def in_workers(work: Callable[[str], Outcome], files: list[str], workers: int) -> dict[str, Outcome]:
    """A file on which its process dies is left out."""
    if getattr(current_process(), "_inheriting", False):
        os._exit(1)  # a new worker runs an unguarded script: its parent will say so
    results = _attempt(work, files, workers)
    while waiting := [file for file in files if file not in results]:
        # The first files that were left were in work. Alone, each shows whether it was the cause.
        for file in waiting[: workers + 1]:
            results |= _attempt(work, [file], 1)
        files = waiting[workers + 1 :]
        results |= _attempt(work, files, workers)
    return results


def _attempt(work: Callable[[str], Outcome], files: list[str], workers: int) -> dict[str, Outcome]:
    start_method = _start_method()
    started, futures, results = None, {}, {}
    with cleanup_before_termination(), _pool(workers, start_method) as pool:
        # No other thread may be amid a computation at a fork, and the workers must not draw.
        with high_precision(), GROWING, listening(None), suppress(BrokenProcessPool, *_LOST_FORK_SERVER):
            started = pool.submit(os.getpid)
            for file in files:
                futures[file] = pool.submit(work, file)
        for file in tracked(list(futures), "files"):
            with suppress(BrokenProcessPool):
                results[file] = futures[file].result()
        if start_method != "fork" and not results and (started is None or started.exception()):
            raise BSeriesError(_UNGUARDED)
    return results


def _start_method() -> str:
    """Return the program's own start method, and leave it free to choose one later."""
    default = get_all_start_methods()[0]
    # A fork server, the default from Python 3.14 on, would outlive this one call and leave its folder behind.
    return get_start_method(allow_none=True) or ("spawn" if default == "forkserver" else default)


@contextmanager
def _pool(workers: int, start_method: str) -> Iterator[ProcessPoolExecutor]:
    settings = (gc.get_threshold(), sys.get_int_max_str_digits(), ON_COMMAND_LINE.get())
    pool = ProcessPoolExecutor(workers, get_context(start_method), _prepare_worker, settings)
    try:
        yield pool
    except BaseException:
        for worker in list(pool._processes.values()):  # the caller may have other children
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker(gc_threshold: tuple[int, int, int], longest_integer: int, on_command_line: bool) -> None:
    """The arguments are settings of the parent, which only a fork would pass on."""
    gc.set_threshold(*gc_threshold)
    sys.set_int_max_str_digits(longest_integer)
    ON_COMMAND_LINE.set(on_command_line)
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))  # the workers already fill the processors
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the parent too, which ends the workers
    for number in ENDING_SIGNALS:
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed outright cannot end its workers, and they would wait for ever."""
    if parent := parent_process():
        parent.join()
        os._exit(1)
