"""Sums over the cuts of a large order. Rationals are summed as integers over one denominator, which needs no gcd."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpz

from bseries_cli.core.numbers.base import ZERO, Vector
from bseries_cli.core.progress import tracked
from bseries_cli.core.trees.bulk_cuts import bulk_cuts
from bseries_cli.core.trees.table import TreeTable

_ROWS_AT_ONCE = 4000
_LONGEST_DENOMINATOR = 750  # bits
_WORD = 64


def bulk_cut_sums(table: TreeTable, order: int, trunk_values: Vector, branch_values: Vector) -> Vector:
    trunks, branches = bulk_cuts(table).of_order(order)
    lower = table.of_order(order).start
    vectors: Sequence[Sequence[Any]] = trunk_values[:lower], branch_values[:lower]
    first, second = map(_over_one_denominator, vectors)
    dots, kind = _dots, np.dtype(object)
    if first and second:
        vectors = first[0], second[0]
        if _suit_words(*vectors, terms=order - 1):
            dots, kind = _word_dots, np.dtype(np.int64)
    of_trunk, of_branch = (np.fromiter(vector, kind, len(vector)) for vector in vectors)
    sums: list[Any] = []
    for start in tracked(range(0, len(trunks), _ROWS_AT_ONCE), f"order {order}"):
        rows = slice(start, start + _ROWS_AT_ONCE)
        sums += dots(of_trunk[trunks[rows]], of_branch[branches[rows]]).tolist()
    if not (first and second):
        return sums
    # Without their common factor most fit a machine word, which FLINT takes far faster.
    common = math.gcd(first[1] * second[1], *sums)
    denominator = fmpz(first[1] * second[1] // common)
    return [fmpq(value // common, denominator) if value else ZERO for value in sums]


def _dots(left: Any, right: Any) -> Any:
    """Of each row with the same row."""
    return (left[:, None, :] @ right[:, :, None]).ravel()


def _word_dots(left: Any, right: Any) -> Any:
    """Exact `_dots` at machine speed: words give a sum modulo 2⁶⁴, and floats tell how often it wrapped."""
    low = _dots(left.view(np.uint64), right.view(np.uint64)).view(np.int64)
    wraps = np.rint((_dots(left.astype(float), right.astype(float)) - low) / 2.0**_WORD).astype(np.int64)
    return (wraps.astype(object) << _WORD) + low.astype(object) if wraps.any() else low


def _suit_words(left: Sequence[int], right: Sequence[int], terms: int) -> bool:
    """Whether each fits a word, and the round-off of a sum in floats stays under a quarter of a wrap."""
    first, second = (max(max(numbers), -min(numbers)) for numbers in (left, right))
    round_off = (terms + 4) * terms * first * second >> 52
    return max(first, second).bit_length() < _WORD and round_off.bit_length() <= _WORD - 2


def _over_one_denominator(numbers: Sequence[Any]) -> tuple[list[int], int] | None:
    if set(map(type, numbers)) != {fmpq} or any(one.q.bit_length() > _LONGEST_DENOMINATOR for one in numbers[::97]):
        return None
    numerators, denominator = fmpq_mat(1, len(numbers), numbers).numer_denom()
    return list(map(int, numerators.entries())), int(denominator)
