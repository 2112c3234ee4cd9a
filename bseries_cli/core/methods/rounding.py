"""What a rounded table stands for: all tables within the last digits of its rounded numbers."""

from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import NamedTuple, TypeAlias

from flint import fmpq

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import Number

Move: TypeAlias = Mapping[Entry, Number]  # how half a unit in the last digit of one number moves the entries
FINEST_DIGITS = 70  # moves stay well above the working precision
_SHORT_BITS = 12  # a fraction of shorter numbers can hardly come within the default tolerance of another value


class Rounding(NamedTuple):
    """One move for each rounded number, away from zero. Equal numbers were rounded alike, so they share one."""

    moves: Sequence[Move]
    digits: int  # of the longest number
    fewest_digits: int  # of the most coarsely rounded array
    declared: bool = False  # known to be rounded: a rounded report, or a constant such as exp(1)

    def entries(self) -> set[Entry]:
        return {entry for move in self.moves for entry in move}


def is_long_fraction(value: Number) -> bool:
    """Whether it could be a rounded number. Papers print those as fractions too."""
    return isinstance(value, fmpq) and value.q > 1 and value.height_bits() > _SHORT_BITS


def uniform_rounding(sizes: Mapping[Entry, float], digits: int) -> Rounding:
    """For numbers that were computed and not typed, each of which may be off by its own size."""
    return Rounding([{entry: from_float(size)} for entry, size in sizes.items()], digits, digits, declared=True)


def combined(roundings: Sequence[Rounding]) -> Rounding | None:
    if not roundings:
        return None
    return Rounding(
        [move for one in roundings for move in one.moves],
        min(one.digits for one in roundings),
        min(one.fewest_digits for one in roundings),
        any(one.declared for one in roundings),
    )


def size_of(move: Move) -> float:
    return max(map(magnitude, set(move.values())))


def moved(method: Method, moves: Iterable[tuple[Move, Number]]) -> Method:
    """The method after each move, times its factor."""
    changes: dict[Entry, Number] = {}
    for move, factor in moves:
        for entry, by in move.items():
            if entry.key in method.arrays:
                changes[entry] = (changes[entry] if entry in changes else method[entry]) + by * factor
    return method.replaced(changes)


def disturbed(method: Method, moves: Sequence[Move], seed: int) -> Method:
    """One of the tables that the method stands for, far from it and at random."""
    random = Random(seed)
    return moved(method, ((move, fmpq(random.randint(512, 1024), random.choice((-1024, 1024)))) for move in moves))
