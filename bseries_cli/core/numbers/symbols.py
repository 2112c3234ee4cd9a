"""The generators of rational functions: names, π, and functions of other numbers such as sin(q)."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

ROOT, POWER, GROUP = "<root>", "<power>", "<group>"  # no name of a user can look like these


class Symbol(NamedTuple):
    """A name; or the function `name` of `arguments`. A ROOT has a radicand and an index.

    A GROUP is its argument, in brackets that are never multiplied out.
    """

    name: str
    arguments: tuple[Any, ...] = ()

    def inner(self) -> set["Symbol"]:
        """The symbols that the arguments are written in."""
        return {symbol for argument in self.arguments for symbol in symbols_of(argument)}

    def depth(self) -> int:
        return 1 + max((symbol.depth() for symbol in self.inner()), default=0) if self.arguments else 0

    def rank(self) -> tuple[Any, ...]:
        """Sorts a function after its arguments, and a2 before a10."""
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(6), self.name)
        return self.depth(), self != PI, padded, self.name, repr(self.arguments)


PI = Symbol("pi")


def symbols_of(number: object) -> tuple[Symbol, ...]:
    """The generators that a number is written in."""
    used = getattr(number, "used_symbols", None)
    return used() if used else ()


def all_symbols(numbers: Iterable[object]) -> set[Symbol]:
    """The generators of these numbers, and of their arguments in turn."""
    found = {symbol for number in numbers for symbol in symbols_of(number)}
    return found.union(*(all_symbols(symbol.arguments) for symbol in found))


def free_names(numbers: Iterable[object]) -> list[str]:
    """The parameters and variables that these numbers depend on."""
    if not (numbers := [number for number in numbers if hasattr(number, "used_symbols")]):
        return []
    plain = [symbol for symbol in all_symbols(numbers) if not symbol.arguments and symbol != PI]
    return [symbol.name for symbol in sorted(plain, key=Symbol.rank)]


def unused_name(wanted: Sequence[str], taken: Collection[str]) -> str:
    """The first of the wanted names that is free, or else the last with a number."""
    return next(name for name in chain(wanted, (f"{wanted[-1]}{k}" for k in count(1))) if name not in taken)
