"""Butcher's simplifying assumptions (Hairer, Nørsett and Wanner, II.7), as further equations for `refine`.

High orders rest on them, and without them a solution of the order conditions is singular.
"""

from collections.abc import Iterator
from itertools import combinations

from bseries_cli.core.making.goals import Rows
from bseries_cli.core.methods.base import Method, embedded_row, tableau_of
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import Matrix, Number, Vector, is_zero
from bseries_cli.core.numbers.matrices import linear_map, transposed


def _simplifying_c(A: Matrix, c: Vector, k: int) -> Vector:
    """Return the defects of C(k): k Σ_j a_ij c_j^(k−1) − c_i^k."""
    sums = linear_map(A)([c_j ** (k - 1) for c_j in c])
    return [sum_i * k - c_i**k for sum_i, c_i in zip(sums, c, strict=True)]


def _simplifying_d(A: Matrix, b: Vector, c: Vector, k: int) -> Vector:
    """Return the defects of D(k): k Σ_i b_i c_i^(k−1) a_ij − b_j (1 − c_j^k)."""
    sums = linear_map(transposed(A))([b_i * c_i ** (k - 1) for b_i, c_i in zip(b, c, strict=True)])
    return [sum_j * k - b_j * (1 - c_j**k) for sum_j, b_j, c_j in zip(sums, b, c, strict=True)]


def _defects(method: Method, highest: int) -> Iterator[Number]:
    """Those of equal nodes, of nodes at 0 or 1, of C(k) for each stage, and of D(k) for each column."""
    stages, embedded = tableau_of(method), tableau_of(embedded_row(method))
    if stages is None:
        return
    for part, A in enumerate(stages.A):
        c = stages.row_sums(part)
        yield from (c_i - c_j for c_i, c_j in combinations(c, 2))
        yield from (c_i - end for c_i in c for end in (0, 1))
        for k in range(1, highest + 1):
            yield from _simplifying_c(A, c, k)
            yield from _simplifying_d(A, stages.b[part], c, k)
            if embedded:
                yield from _simplifying_d(A, embedded.b[part], c, k)


def assumptions_nearly_met(method: Method, order: int, tolerance: float) -> Rows | None:
    """Return those that a table of this order meets within the tolerance, but not exactly. None if there are none."""
    highest = order // 2 + 1
    defects = _defects(method.in_balls(), highest)
    met = [k for k, defect in enumerate(defects) if not is_zero(defect) and magnitude(defect) < tolerance]
    if not met:
        return None

    def rows(moved: Method, _values: Vector) -> Vector:
        every = list(_defects(moved, highest))
        return [every[k] for k in met]

    return rows
