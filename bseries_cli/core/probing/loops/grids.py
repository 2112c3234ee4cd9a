"""The times at which a loop is run."""

from collections.abc import Callable
from enum import Enum
from typing import Any

import numpy as np

from bseries_cli.core.methods.stepping import Array

# All times are positive, since samplers divide by t. No step size is a short binary fraction.
START = 0.6
END = 2.5
LENGTH = END - START
CENTRE = 1.6  # off the middle, so that no error cancels by symmetry

# Numbers of steps. Every stretch of them has both parities, and multiples of 3, 4, 5 and 7.
COUNTS = (2, 3, 4, 5, 6, 7, 8, 10, 13, 16, 19, 23, 28, 33, 42, 51, 60, 77, 98, 128, 165, 210, 331, 500, 1023, 2100)
LONGEST_START = 12  # steps that a multistep code may need before its own formula takes over
TEST_STEPS = 16  # past any start-up, and few enough for the errors to be large
SCREENING = (2, 3, 5, 8, TEST_STEPS)  # enough to see whether there is any error

_GOLDEN_RATIO = (1 + 5**0.5) / 2
# Of a step from the mean. Variable-step BDF formulas through order 6 are still zero-stable.
_LEAST_DEVIATION = 0.05
_MOST_DEVIATION = 0.17


class Grid(Enum):
    EQUAL = "equal"
    UNEQUAL = "unequal"

    def sizes(self, count: int) -> Array:
        """The relative sizes of the steps.

        Unequal neighbours differ by a factor between 1.15 and 1.35. Long and short steps alternate, since errors of
        alternating sign add up in a method with a root −1. The pattern has no period, so that a code cannot confuse
        two earlier steps unseen.
        """
        if self is Grid.EQUAL:
            return np.ones(count)
        numbers = np.arange(1, count + 1)
        deviations = _LEAST_DEVIATION + (_MOST_DEVIATION - _LEAST_DEVIATION) * (numbers * _GOLDEN_RATIO % 1)
        return 1 + (-1) ** numbers * deviations

    def times(self, start: float, length: float, count: int) -> Array:
        elapsed = np.cumsum([0, *self.sizes(count)])
        return start + length * (elapsed / elapsed[-1])


def on_grid(solve: Callable[..., Any], grid: Grid) -> Callable[..., Any]:
    """Turn `solve(f, times, y)` into `solve(f, t, y, h, n)`, where h is the mean step."""

    def solve_by_count(function: Any, start: float, *arguments: Any) -> Any:
        *state, step, count = arguments
        return solve(function, grid.times(start, step * count, count), *state)

    return solve_by_count
