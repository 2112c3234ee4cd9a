"""How far a condition may miss: by a fixed amount, or by what the rounding of the table can do to it."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Generic, NamedTuple, TypeVar

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.rounding import Move, disturbed, moved, size_of
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, Number

Key = TypeVar("Key")
DEFAULT_TOLERANCE = 1e-9
LOOSEST_TOLERANCE = 1e-3  # a larger miss confirms nothing, even if rounding explains it
_TRIALS, _GROUPS = 3, 64
_OUT_OF_REACH = 1e4  # times the effect of a random disturbance
_WORST_MAGNIFICATION = 1e12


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


class Leeway(Generic[Key]):
    """How far rounding can move each of many quantities. `measure(method)` computes them by key."""

    def __init__(
        self, method: Method, moves: Sequence[Move], measure: Callable[[Method], Callable[[Key], Number]]
    ) -> None:
        self._moves = moves
        # Many moves are made in groups. Their effects then still add up to many standard deviations.
        self._groups = range(min(len(moves), _GROUPS))
        self._trial = cache(lambda seed: measure(disturbed(method, moves, seed)))
        self._group = cache(lambda k: measure(moved(method, ((move, ONE) for move in moves[k::_GROUPS]))))

    @cached_property
    def _largest_move(self) -> float:
        return max(map(size_of, self._moves), default=0.0)

    def reach(self, key: Key, found: Number) -> float:
        """The most that rounding can move the quantity, to first order."""
        return sum(magnitude(self._group(k)(key) - found) for k in self._groups)

    def explains(self, key: Key, found: Number, miss: Number) -> bool:
        """Whether a table within the last digits has the value found − miss."""
        size, seen = magnitude(miss), 0.0
        if size > _WORST_MAGNIFICATION * self._largest_move:
            return False
        for seed in range(_TRIALS):
            seen = max(seen, magnitude(self._trial(seed)(key) - found))
            if size <= seen:
                return True
        if size > _OUT_OF_REACH * seen:
            return False
        reach = 0.0
        for k in self._groups:
            effect = self._group(k)(key) - found
            reach, miss = reach + magnitude(effect), miss + effect
            if size <= 1.02 * reach:  # with a little for the terms of second order
                return True
        # Digits that were cut off stand for numbers further from zero, by less than a whole unit.
        return magnitude(miss) < 0.98 * reach
