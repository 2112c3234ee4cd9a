"""Sums over the cuts of a large order. Rationals are summed as integers over one denominator, which needs no gcd."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpz

from bseries_cli.core.numbers.base import ZERO, Vector
from bseries_cli.core.progress import tracked
from bseries_cli.core.trees.bulk_cuts import bulk_cuts
from bseries_cli.core.trees.table import TreeTable

_ROWS_AT_ONCE = 4000
_LONGEST_DENOMINATOR = 1500  # bits


def bulk_cut_sums(table: TreeTable, order: int, trunk_values: Vector, branch_values: Vector) -> Vector:
    trunks, branches = bulk_cuts(table).of_order(order)
    lower = table.of_order(order).start
    vectors: Sequence[Sequence[Any]] = trunk_values[:lower], branch_values[:lower]
    first, second = map(_over_one_denominator, vectors)
    if first and second:
        vectors = first[0], second[0]
    of_trunk, of_branch = (np.fromiter(vector, object, len(vector)) for vector in vectors)
    sums: list[Any] = []
    for start in tracked(range(0, len(trunks), _ROWS_AT_ONCE), f"order {order}"):
        rows = slice(start, start + _ROWS_AT_ONCE)
        sums += (of_trunk[trunks[rows]] * of_branch[branches[rows]]).sum(axis=1).tolist()
    if not (first and second):
        return sums
    denominator = fmpz(first[1] * second[1])
    return [fmpq(value, denominator) if value else ZERO for value in sums]


def _over_one_denominator(numbers: Sequence[Any]) -> tuple[list[int], int] | None:
    if set(map(type, numbers)) != {fmpq} or any(
        one.q.bit_length() > _LONGEST_DENOMINATOR // 2 for one in numbers[::97]
    ):
        return None
    numerators, denominator = fmpq_mat(1, len(numbers), numbers).numer_denom()
    return list(map(int, numerators.entries())), int(denominator)
