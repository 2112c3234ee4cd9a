"""Linear equations whose coefficients may come from a rounded table.

The rank of such equations cannot be read from the sizes of the pivots. So each entry carries how it differs in the
disturbed copies of the table, and it counts as 0 if that noise can explain it. See accuracy/noise.py.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bseries_cli.core.accuracy.noise import Samples, noise_from
from bseries_cli.core.fitting.lanes import floating
from bseries_cli.core.methods.rounding import FINEST_DIGITS
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.approximation import in_ball
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Vector
from bseries_cli.core.numbers.complex import conjugate

_ROUNDOFF = 10.0 ** -(FINEST_DIGITS + 5)  # below any rounding of a table, and above that of the working precision


def _objects(rows: Matrix, width: int) -> Array:
    array = np.empty((len(rows), width), object)
    for line, row in zip(array, rows, strict=True):
        line[:] = row
    return array


def _floats(values: Array) -> Array:
    return np.array([floating(value) for value in values.flat]).reshape(values.shape)


@dataclass(frozen=True)
class NoisyMatrix:
    """A matrix for the table as typed, with its deviations in each disturbed copy. An exact table has no copies."""

    values: Array  # numbers of any kind
    deviations: Array  # floats, indexed by copy, row and column. Operations carry them along to first order

    @classmethod
    def of(cls, samples: Samples[Matrix], width: int) -> "NoisyMatrix":
        typed, *copies = (_objects(rows, width) for rows in samples)
        if not copies:
            return cls(typed, np.zeros((0, *typed.shape)))
        balls = _objects([list(map(in_ball, row)) for row in samples[0]], width)
        return cls(balls, np.array([_floats(copy - balls) for copy in copies]))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_exact(self) -> bool:
        return not len(self.deviations)

    def constant(self, rows: Matrix) -> "NoisyMatrix":
        """Return a matrix that is the same in each of this one's copies."""
        values = _objects(rows, len(rows[0]))
        return NoisyMatrix(values, np.zeros((len(self.deviations), *values.shape)))

    def part(self, rows: Any = slice(None), columns: Any = slice(None)) -> "NoisyMatrix":
        return NoisyMatrix(self.values[rows][:, columns], self.deviations[:, rows][:, :, columns])

    def above(self, *others: "NoisyMatrix") -> "NoisyMatrix":
        blocks = [self, *others]
        values = np.vstack([block.values for block in blocks])
        return NoisyMatrix(values, np.concatenate([block.deviations for block in blocks], axis=1))

    def adjoint(self) -> "NoisyMatrix":
        values = np.frompyfunc(conjugate, 1, 1)(self.values.T)
        return NoisyMatrix(values, self.deviations.transpose(0, 2, 1).conj())

    def __matmul__(self, other: "NoisyMatrix") -> "NoisyMatrix":
        values = _objects(matrices.product(self.values.tolist(), other.values.tolist()), other.values.shape[1])
        if self.is_exact:
            return NoisyMatrix(values, np.zeros((0, *values.shape)))
        return NoisyMatrix(values, self.deviations @ other.floats() + self.floats() @ other.deviations)

    def floats(self) -> Array:
        return _floats(self.values)

    def noise(self) -> Array:
        """Return `noise_from` of each entry's deviations."""
        copies = len(self.deviations)
        if not copies:
            return np.zeros(self.values.shape)
        safety = noise_from([1.0] * copies) / math.sqrt(copies)
        noise: Array = safety * np.linalg.norm(self.deviations, axis=0) + _ROUNDOFF
        return noise

    def is_significant(self) -> Array:
        """Return for each entry whether it is surely not 0."""
        if self.is_exact:
            return np.asarray(self.values != np.full(self.values.shape, ZERO, object), bool)
        return np.abs(self.floats()) > self.noise()

    def without_column(self, row: int, column: int) -> "NoisyMatrix":
        """Subtract multiples of one column from the others so that this row becomes 0, and then drop that column."""
        pivot_row, pivot_column = self.values[row], self.values[:, column]
        rows = [i for i, value in enumerate(pivot_column) if value != ZERO]
        columns = [j for j, value in enumerate(pivot_row) if value != ZERO]
        factors = pivot_row.copy()
        scale = 1 / pivot_row[column]
        factors[columns] = [pivot_row[j] * scale for j in columns]
        values = self.values.copy()
        values[np.ix_(rows, columns)] -= np.outer(pivot_column[rows], factors[columns])
        values[row] = ZERO
        deviations = self.deviations
        if not self.is_exact:
            by_column, ratios = deviations[:, :, column, None], _floats(factors)
            by_factor = (deviations[:, None, row] - by_column[:, None, row] * ratios) * floating(scale)
            deviations = deviations - by_column * ratios - _floats(pivot_column)[:, None] * by_factor
        return NoisyMatrix(np.delete(values, column, 1), np.delete(deviations, column, 2))


@dataclass(frozen=True)
class AffineSpace:
    """The solutions x of the equations so far. A row [a..., c] is the equation a·x + c = 0."""

    basis: NoisyMatrix  # (x, 1) = basis · (t, 1), where t holds the unknowns that are still free
    free: Sequence[int]  # which those are

    @classmethod
    def whole(cls, size: int, copies: int) -> "AffineSpace":
        identity = _objects(matrices.identity(size + 1), size + 1)
        return cls(NoisyMatrix(identity, np.zeros((copies, size + 1, size + 1))), range(size))

    @property
    def dimension(self) -> int:
        return len(self.free)

    def meeting(self, rows: NoisyMatrix) -> "AffineSpace | None":
        """Return the solutions that also meet these equations, or None if there are none."""
        reduced = rows @ self.basis
        both, free, count = reduced.above(self.basis), list(self.free), len(rows)
        while True:
            equations = both.part(slice(count))
            significant = equations.is_significant()
            if not significant[:, :-1].any():
                return None if significant.any() else AffineSpace(both.part(slice(count, None)), free)
            # An equation that holds already stays true.
            still_open = np.flatnonzero(significant.any(axis=1))
            row, column = _pivot(equations.part(still_open), significant[still_open])
            both = both.part([*still_open, *range(count, len(both))]).without_column(row, column)
            count = len(still_open)
            del free[column]

    def least(self, rows: NoisyMatrix, products: Matrix | None = None) -> "AffineSpace":
        """Return where Σ|r|² is least, for the values r of the rows; or r*·products·r, summed over groups of rows."""
        if not self.dimension or not len(rows):
            return self
        reduced = weighted = rows @ self.basis
        if products:
            size, weights = len(products), rows.constant(products)
            first, *others = (weights @ reduced.part(slice(k, k + size)) for k in range(0, len(rows), size))
            weighted = first.above(*others)
        normal_equations = reduced.part(columns=slice(-1)).adjoint() @ weighted
        solved = AffineSpace.whole(self.dimension, len(rows.deviations)).meeting(normal_equations)
        if solved is None:  # only noise can make normal equations inconsistent
            return self
        return AffineSpace(self.basis @ solved.basis, [self.free[k] for k in solved.free])

    def point(self) -> NoisyMatrix:
        """Return the solution that is nearest to 0, as the column (x, 1)."""
        unknowns = self.basis.constant(matrices.identity(len(self.basis))[:-1])
        return self.least(unknowns).basis.part(columns=[-1])

    def holding(self, values: dict[int, Any]) -> "AffineSpace | None":
        """Return the solutions in which some of the unknowns have these values."""
        rows: list[Vector] = []
        for unknown, value in values.items():
            rows.append([ONE if k == unknown else ZERO for k in range(len(self.basis) - 1)] + [-value])
        return self.meeting(self.basis.constant(rows))


def _pivot(equations: NoisyMatrix, significant: Array) -> tuple[int, int]:
    """Choose the equation that is known best, and its largest coefficient."""
    candidates = significant[:, :-1]
    if equations.is_exact:
        row, column = np.argwhere(candidates)[0]
        return int(row), int(column)
    sizes = np.abs(equations.floats()[:, :-1]) * candidates
    row = (sizes.max(axis=1) / equations.noise().max(axis=1)).argmax()
    return int(row), int(sizes[row].argmax())
