"""A template's equations as a function of its unknowns, in doubles and beyond."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from bseries_cli.core.budget import spend
from bseries_cli.core.fitting.lanes import Lanes, floating, stacked
from bseries_cli.core.fitting.least_squares import linearized
from bseries_cli.core.making.goals import Case, Rows
from bseries_cli.core.making.template import Template
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import in_ball
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.complex import real_and_imaginary


def rows_of(case: Case) -> Rows:
    return lambda method, values: chain.from_iterable(goal.residuals(method, values) for goal in case)


def floats(values: Iterable[Number]) -> Array:
    return np.array(list(map(floating, values)))


class EquationSystem:
    """The unknowns are real. A complex residual gives two."""

    def __init__(self, template: Template, *rows: Rows) -> None:
        self.template, self._rows = template, rows
        self.is_complex = template.method.is_complex()

    def with_rows(self, *more: Rows) -> "EquationSystem":
        return EquationSystem(self.template, *self._rows, *more)

    def _real(self, found: Array) -> Array:
        return np.stack([found.real, found.imag], -1).reshape(*found.shape[:-1], -1) if self.is_complex else found

    def in_lanes(self, starts: Array, values: Array) -> Array:
        spend()
        lanes: Vector = [Lanes(np.ascontiguousarray(column)) for column in values.T]
        with np.errstate(all="ignore"):
            method = self.template.method_at(lanes)
            return self._real(stacked(chain.from_iterable(rows(method, lanes) for rows in self._rows), len(values)))

    def for_lanes(self, values: Array) -> Array:
        """A complex step cannot differentiate a complex method, and the type of the values says so."""
        return values.astype(complex) if self.is_complex else values

    def linearized(self, values: Array) -> tuple[Array, Array]:
        residuals, slopes = linearized(self.in_lanes, np.zeros(1, np.int64), self.for_lanes(values[None]))
        return residuals[0].real, slopes[0].real

    def in_balls(self, values: Vector) -> Vector:
        spend()
        balls = list(map(in_ball, values))
        method = self.template.method_at(balls).in_balls()
        found = chain.from_iterable(rows(method, balls) for rows in self._rows)
        return [part for one in found for part in real_and_imaginary(one)] if self.is_complex else list(found)

    def precisely(self, values: Vector) -> Array:
        return floats(self.in_balls(values))
