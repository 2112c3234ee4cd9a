"""A limit on time, memory and work, which holds for everything that is computed inside it.

The limit is cooperative. The operations that all long computations go through call `spend`, which raises an
exception at a point where no shared table is half built.
"""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

TIME, MEMORY, WORK = "time", "memory", "work"
# The peak may grow by this much. The rest of a gigabyte is for the interpreter, and for the step that passes the limit.
_MOST_BYTES = 600 * 2**20
_SECONDS_BETWEEN_READINGS = 0.01  # of the memory, which costs a system call


class OverBudget(Exception):
    """The argument is TIME, MEMORY or WORK."""


class Budget:
    """Work is counted in the terms of polynomials, and so is the same on every machine."""

    def __init__(self, seconds: float = math.inf, work: float = math.inf, longest_step: float = math.inf) -> None:
        """`longest_step` bounds the work of a single operation, which cannot be interrupted."""
        self.deadline = time.monotonic() + seconds
        self._work = work
        self._longest_step = longest_step
        self._most_bytes = _peak_bytes() + _MOST_BYTES
        self._next_reading = 0.0

    def spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0 or work > self._longest_step:
            raise OverBudget(WORK)
        now = time.monotonic()
        if now > self.deadline:
            raise OverBudget(TIME)
        if now > self._next_reading:
            if _peak_bytes() > self._most_bytes:
                raise OverBudget(MEMORY)
            self._next_reading = now + _SECONDS_BETWEEN_READINGS


_budgets: ContextVar[tuple[Budget, ...]] = ContextVar("budgets", default=())


@contextmanager
def within(budget: Budget) -> Iterator[None]:
    """Budgets nest, and each of them holds."""
    token = _budgets.set((*_budgets.get(), budget))
    try:
        yield
    finally:
        _budgets.reset(token)


# Those in force. The hottest loops ask this first, which costs less than counting their work for nobody.
active_budgets = _budgets.get


def spend(work: int = 0) -> None:
    """Call this before a step of that much work. It raises OverBudget if the step must not start."""
    for budget in _budgets.get():
        budget.spend(work)


def _peak_bytes() -> int:
    if sys.platform == "win32":  # it has no `resource`
        return 0
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
