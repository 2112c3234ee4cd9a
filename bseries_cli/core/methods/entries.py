"""A method's numbers: arrays by their keys in a method file, and the role that each key gives its entries."""

import re
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from functools import cache, reduce
from operator import getitem
from typing import Any, NamedTuple, Self, TypeAlias

from bseries_cli.core.numbers.approximation import in_ball
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.complex import is_complex
from bseries_cli.core.numbers.rational_functions import unified
from bseries_cli.core.numbers.symbols import free_names

Arrays: TypeAlias = dict[str, Any]  # numbers, vectors and matrices

MAIN, EMBEDDED, ERROR, DENSE = "", "embedded", "error", "dense"
_KEY = re.compile(
    r"(let\.)?(?:steps\[(\d+)\]\.)?(?:.*method\.)?(?:parts\[(\d+)\]\.)?(.*?)(?:_(embedded|error|dense))?(?:\[\d+\])*"
)


class Role(NamedTuple):
    """The key parts[2].b_error has the name b, the row ERROR and the part 2."""

    name: str
    row: str
    part: int | None
    step: int | None  # the position in a list of steps
    is_constant: bool  # of `let`
    main_key: str  # that of the same array in the main row
    listed_under: str  # the key, but one for all steps together

    @property
    def is_node(self) -> bool:
        return self.name in ("c", "d") and not self.is_constant


@cache
def role_of(key: str) -> Role:
    """The only code that reads the spelling of a key."""
    found = _KEY.fullmatch(key)
    assert found
    constant, step, part, name, row = found.groups()
    if constant:
        return Role(key.removeprefix(constant), MAIN, None, None, True, key, key)
    listed_under = re.sub(r"steps\[\d+\](\.step$)?", "steps", key)
    main_key = key.replace(f"_{row}", "") if row else key
    return Role(
        name, row or MAIN, int(part) if part else None, int(step) if step else None, False, main_key, listed_under
    )


def row_key(main_key: str, row: str) -> str:
    return re.sub(r"(\[\d+\])*$", rf"_{row}\g<0>", main_key, count=1) if row else main_key


class Entry(NamedTuple):
    """The place of one number in a method. `place` counts from 0."""

    key: str
    place: tuple[int, ...] = ()

    @property
    def role(self) -> Role:
        return role_of(self.key)

    @property
    def path(self) -> list[str | int]:
        """The keys and indices that lead to its array in a method file."""
        return [int(index) - 1 if index else key for index, key in re.findall(r"\[(\d+)\]|([^.\[]+)", self.key)]

    def in_row(self, row: str) -> "Entry":
        return Entry(row_key(self.role.main_key, row), self.place)

    def __str__(self) -> str:
        return f"{self.key}[{','.join(str(i + 1) for i in self.place)}]" if self.place else self.key


def constant_entry(name: str) -> Entry:
    return Entry(f"let.{name}")


def step_entry(position: int, field: str = "step") -> Entry:
    """Of the step with this position, counted from 1."""
    return Entry(f"steps[{position}].{field}")


def entries_of(arrays: Arrays) -> Iterator[tuple[Entry, Number]]:
    def walk(key: str, place: tuple[int, ...], value: Any) -> Iterator[tuple[Entry, Number]]:
        if isinstance(value, list):
            for i, item in enumerate(value):
                yield from walk(key, (*place, i), item)
        else:
            yield Entry(key, place), value

    for key, array in arrays.items():
        yield from walk(key, (), array)


class Numbers:
    """Arrays that are never changed in place."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays

    def entries(self) -> Iterator[tuple[Entry, Number]]:
        return entries_of(self.arrays)

    def parameters(self) -> list[str]:
        return free_names(_flattened(list(self.arrays.values())))

    def is_complex(self) -> bool:
        return any(map(is_complex, _flattened(list(self.arrays.values()))))

    def __getitem__(self, entry: Entry) -> Number:
        value: Number = reduce(getitem, entry.place, self.arrays[entry.key])
        return value

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def with_arrays(self, arrays: Arrays) -> Self:
        changed = copy(self)
        changed.arrays = arrays
        return changed

    def replaced(self, changes: Mapping[Entry, Number]) -> Self:
        arrays = self.arrays | {key: _copied(self.arrays[key]) for key in {entry.key for entry in changes}}
        for entry, value in changes.items():
            *path, last = entry.key, *entry.place
            holder: Any = reduce(getitem, path, arrays)
            holder[last] = value
        return self.with_arrays(arrays)

    def mapped(self, change: Callable[[Number], Number]) -> Self:
        def walk(value: Any) -> Any:
            return list(map(walk, value)) if isinstance(value, list) else change(value)

        return self.with_arrays({key: walk(array) for key, array in self.arrays.items()})

    def in_one_ring(self) -> Self:
        """Return the same numbers in a form in which many parameters combine quickly."""
        entries, values = zip(*self.entries(), strict=True)
        return self.replaced(dict(zip(entries, unified(list(values)), strict=True)))

    def in_balls(self) -> Self:
        """In floating point at the working precision, unless there are parameters."""
        return self if self.parameters() else self.mapped(in_ball)

    def row(self, row: str) -> Arrays:
        """The arrays of one row of weights, under the keys of the main row."""
        return {role_of(key).main_key: array for key, array in self.arrays.items() if role_of(key).row == row}

    def main_row(self) -> Self:
        """Without embedded weights and interpolant."""
        return self.with_arrays(self.row(MAIN))


def _flattened(array: list[Any]) -> Vector:
    return [value for item in array for value in (_flattened(item) if isinstance(item, list) else (item,))]


def _copied(array: Any) -> Any:
    if not isinstance(array, list):
        return array
    return list(map(_copied, array)) if array and isinstance(array[0], list) else list(array)
