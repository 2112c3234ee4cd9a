"""What the caller of `solve` asks for, beside the template's claims."""

from typing import NamedTuple

from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import Vector

MOST_SOLUTIONS = 10  # of a list that is not complete


class Wishes(NamedTuple):
    digits: int
    seconds: float
    seed: int
    bound: float | None
    objective: str | None

    def allows(self, values: Vector) -> bool:
        """Whether these values of the unknowns are within the bound."""
        return not self.bound or all(magnitude(value) <= self.bound for value in values)
