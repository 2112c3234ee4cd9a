"""Small dense matrices over any kind of number."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat

from bseries_cli.core.budget import spend
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, as_rationals, dot, is_zero, total
from bseries_cli.core.numbers.polynomials import Polynomial

_LONG = 6  # with fewer terms, a sum in Python is as fast as one in FLINT


def transposed(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix, strict=True)]


def identity(size: int) -> Matrix:
    return [[ONE if i == j else ZERO for j in range(size)] for i in range(size)]


def packed(numbers: list[Any], rows: int = 1) -> arb_mat | None:
    """Many balls as a matrix of FLINT's, whose products are ten times as fast. None for other numbers."""
    kinds = set(map(type, numbers)) if len(numbers) >= _LONG else set()
    return arb_mat(rows, len(numbers) // rows, numbers) if arb in kinds and kinds <= {arb, fmpq} else None


def linear_map(matrix: Matrix) -> Callable[[Vector], Vector]:
    """Multiplies vectors by the matrix, skipping its zeros."""
    supports = [[j for j, value in enumerate(row) if not is_zero(value)] for row in matrix]
    rows = [(support, [row[j] for j in support]) for support, row in zip(supports, matrix, strict=True)]
    in_balls = cache(lambda: packed([value for row in matrix for value in row], len(matrix)))

    def apply(vector: Vector) -> Vector:
        spend()
        if (column := packed(vector, len(vector))) is not None and (whole := in_balls()) is not None:
            return [ZERO if value.is_zero() else value for value in (whole * column).entries()]
        return [dot(values, map(vector.__getitem__, support)) for support, values in rows]

    return apply


def product(left: Matrix, right: Matrix) -> Matrix:
    return list(map(linear_map(transposed(right)), left))


def added(left: Matrix, right: Matrix) -> Matrix:
    return [[a + b for a, b in zip(*rows, strict=True)] for rows in zip(left, right, strict=True)]


def is_lower(matrix: Matrix, *, strictly: bool = False) -> bool:
    return all(is_zero(value) for i, row in enumerate(matrix) for value in row[i + 1 - strictly :])


def determinant_polynomial(matrix: Matrix) -> Polynomial:
    """det(I − z matrix)."""
    result = [ONE]
    if is_lower(matrix):
        for i, row in enumerate(matrix):
            result = polynomials.multiply(result, polynomials.trimmed([ONE, -row[i]]))
        return result
    if (rational := _as_flint(matrix)) is not None:
        return polynomials.trimmed(reversed(rational.charpoly().coeffs()))
    power, traces = identity(len(matrix)), []
    for degree in range(1, len(matrix) + 1):  # Newton's identities
        power = product(power, matrix)
        traces.append(total(row[i] for i, row in enumerate(power)))
        result.append(-dot(traces, reversed(result)) / degree)
    return polynomials.trimmed(result)


def growth_factor(matrix: Matrix, weights: Vector, start: Vector) -> list[Polynomial]:
    """−P and Q, where P/Q = 1 + z weights·(I − z matrix)⁻¹ start."""
    denominator, taylor = determinant_polynomial(matrix), [ONE, *islice(_moments(matrix, weights, start), len(matrix))]
    return [polynomials.add([], polynomials.multiply(denominator, taylor)[: len(taylor)], -1), denominator]


def _moments(matrix: Matrix, weights: Vector, start: Vector) -> Iterator[Number]:
    """weights · matrix^k start, for k = 0, 1, ..."""
    rational = [one for one in map(_as_flint, (matrix, [weights], [start])) if one is not None]
    if len(rational) == 3:  # in integers, which need no gcd
        (square, divisor), (row, first), (column, second) = (one.numer_denom() for one in rational)
        column, scale = column.transpose(), first * second
        while True:
            yield fmpq((row * column)[0, 0], scale)
            column, scale = square * column, scale * divisor
    apply = linear_map(matrix)
    while True:
        yield dot(weights, start)
        start = apply(start)


def _as_flint(matrix: Matrix) -> fmpq_mat | None:
    entries = as_rationals([value for row in matrix for value in row])
    return fmpq_mat(len(matrix), len(matrix[0]), entries) if entries else None


def eliminated(rows: Matrix, unknowns: int) -> Matrix:
    """Gauss-Jordan on the first columns, which become those of the identity. Raises ZeroDivisionError if it cannot."""
    rows = list(rows)
    for k in range(unknowns):
        sizes = {i: magnitude(rows[i][k]) for i in range(k, len(rows)) if not is_zero(rows[i][k])}
        if not sizes:
            raise ZeroDivisionError
        pivot = rows.pop(max(sizes, key=sizes.__getitem__))
        scale = 1 / pivot[k]
        pivot = [value * scale for value in pivot]
        rows = [row if is_zero(row[k]) else [a - row[k] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows.insert(k, pivot)
    return rows


def inverse(matrix: Matrix) -> Matrix:
    size = len(matrix)
    if not is_lower(matrix):
        return [row[size:] for row in eliminated([a + b for a, b in zip(matrix, identity(size), strict=True)], size)]
    rows: Matrix = []
    for i, line in enumerate(matrix):
        scale = ONE if line[i] == ONE else 1 / line[i]
        rows.append([*(-dot(line[j:i], (row[j] for row in rows[j:])) * scale for j in range(i)), scale])
    return [row + [ZERO] * (size - len(row)) for row in rows]


def characteristic_polynomial(matrix: Matrix) -> Polynomial:
    reverse = determinant_polynomial(matrix)
    return [ZERO] * (len(matrix) + 1 - len(reverse)) + reverse[::-1]
