"""Linear equations over any kind of number, met in the order of their importance."""

from collections.abc import Iterable

from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.approximation import from_float, magnitude, negligible
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Vector, is_zero
from bseries_cli.core.numbers.matrices import transposed


class AffineSpace:
    """The solutions of the equations so far. A row [a..., c] says a·x + c = 0. What is below `noise` counts as 0."""

    def __init__(self, size: int, noise: float) -> None:
        self._size, self._noise = size, noise
        self._pivots: dict[int, Vector] = {}

    @property
    def dimension(self) -> int:
        return self._size - len(self._pivots)

    def _reduced(self, row: Vector) -> Vector:
        for k, pivot in self._pivots.items():
            row = _without(row, pivot, k)
        return row

    def meeting(self, rows: Iterable[Vector]) -> "AffineSpace | None":
        """None if they cannot hold."""
        space = AffineSpace(self._size, self._noise)
        space._pivots = dict(self._pivots)
        for row in rows:
            limit = self._noise * max(map(magnitude, [ONE, *row])) if self._noise else 0
            row = space._reduced(row)
            sizes = {k: magnitude(value) for k, value in enumerate(row[:-1]) if not is_zero(value)}
            if sizes and sizes[k := max(sizes, key=sizes.__getitem__)] >= limit:
                scale = 1 / row[k]
                row = [value if is_zero(value) else value * scale for value in row]
                space._pivots = {j: _without(other, row, k) for j, other in space._pivots.items()} | {k: row}
            elif not negligible([row[-1]], limit):
                return None
        return space

    def least(self, rows: Matrix, products: Matrix | None = None) -> "AffineSpace":
        """Where the sum of the squares of the rows is least; or rᵀ·products·r, for each group r of so many rows."""
        reduced = list(map(self._reduced, rows))
        size = len(products or [0])
        groups = [reduced[k : k + size] for k in range(0, len(rows), size)]
        weighted = [row for group in groups for row in matrices.product(products, group)] if products else reduced
        columns = transposed(reduced)[:-1]
        normal = (
            matrices.product([one for one in columns if not negligible(one, self._noise)], weighted) if rows else []
        )
        scaled = (
            [value / from_float(largest) for value in row] if (largest := max(map(magnitude, row))) else row
            for row in normal
        )
        return self.meeting(scaled) or self

    def point(self) -> Vector:
        """The one nearest to 0."""
        pivots = self.least([[*row, ZERO] for row in matrices.identity(self._size)])._pivots
        return [-pivots[k][-1] if k in pivots else ZERO for k in range(self._size)]


def _without(row: Vector, pivot: Vector, k: int) -> Vector:
    if is_zero(factor := row[k]):
        return row
    return [
        ZERO if j == k else x if is_zero(y) else x - factor * y for j, (x, y) in enumerate(zip(row, pivot, strict=True))
    ]
