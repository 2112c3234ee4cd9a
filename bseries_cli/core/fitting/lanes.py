"""Many floating-point numbers as one, so that any family's own code evaluates thousands of candidates at once."""

import gc
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq

from bseries_cli.core.methods.base import THETA, Method
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import ball
from bseries_cli.core.numbers.base import ONE, ZERO, FieldElement, Number, Vector, is_zero
from bseries_cli.core.numbers.complex import Complex
from bseries_cli.core.numbers.power_series import PowerSeries, by_power, power_series

Slot: TypeAlias = tuple[Entry, int]  # an entry's coefficient of one power of its variable


def floating(number: Any) -> Any:
    if isinstance(number, Lanes):
        return number.values
    if isinstance(number, Complex):
        return complex(*map(floating, number.parts))
    try:
        return float(number if isinstance(number, int | fmpq) else ball(number))
    except OverflowError:
        return float(ball(number))  # infinite, so that its lane is dropped


class Lanes(FieldElement):
    __slots__ = ("values",)

    def __init__(self, values: Array) -> None:
        self.values = values

    def __add__(self, other: Any) -> Any:
        if type(other) is Lanes:
            return Lanes(self.values + other.values)
        if type(other) is PowerSeries:
            return NotImplemented
        return self if other is ZERO else Lanes(self.values + floating(other))

    def __mul__(self, other: Any) -> Any:
        if type(other) is Lanes:
            return Lanes(self.values * other.values)
        if type(other) is PowerSeries:
            return NotImplemented
        return self if other is ONE else ZERO if other is ZERO else Lanes(self.values * floating(other))

    def __neg__(self) -> "Lanes":
        return Lanes(-self.values)

    __radd__, __rmul__ = __add__, __mul__

    def inverse(self) -> "Lanes":
        return Lanes(np.reciprocal(self.values))

    def __float__(self) -> float:
        """A typical size, by which to choose a pivot."""
        return float(np.median(np.nan_to_num(np.abs(np.ravel(self.values)[:31]))))


def slots_of(numbers: Iterable[tuple[Entry, Number]]) -> dict[Slot, Number]:
    """Those that are not 0."""
    return {(entry, k): part for entry, value in numbers for k, part in enumerate(by_power(value)) if not is_zero(part)}


def with_slots(method: Method, values: Mapping[Slot, Number]) -> Method:
    entries: dict[Entry, Vector] = {}
    for (entry, power), value in values.items():
        parts = entries.setdefault(entry, list(by_power(method[entry])))
        parts += [ZERO] * (power + 1 - len(parts))
        parts[power] = value
    return method.replaced({entry: power_series(parts, method.variable or THETA) for entry, parts in entries.items()})


def stacked(numbers: Iterable[Number], lanes: int) -> Array:
    """With a row for each lane."""
    gc.collect(1)  # the last evaluation's caches hold large arrays in cycles, of too few objects to set it off
    with np.errstate(all="ignore"):  # a lane may overflow, and is then dropped
        values = list(map(floating, numbers))
    result = np.empty((len(values), lanes), np.result_type(float, *{np.asarray(one).dtype for one in values}))
    for line, value in zip(result, values, strict=True):
        line[:] = value
    return result.T
