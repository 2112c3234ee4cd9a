"""How far a condition may miss: by a fixed amount, or by what the rounding of the table can do to it."""

from collections.abc import Sequence
from typing import NamedTuple

from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.rounding import Move

DEFAULT_TOLERANCE = 1e-9
LOOSEST_TOLERANCE = 1e-3  # a larger miss confirms nothing, even if rounding explains it


class Tolerance(NamedTuple):
    floor: float  # what any condition may miss by; 0 asks for exactness
    moves: Sequence[Move] = ()


EXACTLY = Tolerance(0.0)


def tolerance_of(definition: Definition, given: float | None = None) -> Tolerance:
    """The given one, or else the file's own, or else the one that fits its digits."""
    for fixed in given, definition.tolerance:
        if fixed is not None:
            return Tolerance(fixed)
    return Tolerance(DEFAULT_TOLERANCE, definition.rounding.moves if definition.rounding else ())
