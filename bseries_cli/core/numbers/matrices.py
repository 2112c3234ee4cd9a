"""Small dense matrices over any kind of number."""

from collections.abc import Callable

from flint import fmpq, fmpq_mat

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Vector, dot, is_zero, total
from bseries_cli.core.numbers.polynomials import Polynomial


def transposed(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix, strict=True)]


def identity(size: int) -> Matrix:
    return [[ONE if i == j else ZERO for j in range(size)] for i in range(size)]


def linear_map(matrix: Matrix) -> Callable[[Vector], Vector]:
    """Multiplies vectors by the matrix, skipping its zeros."""
    supports = [[j for j, value in enumerate(row) if not is_zero(value)] for row in matrix]
    rows = [(support, [row[j] for j in support]) for support, row in zip(supports, matrix, strict=True)]
    return lambda vector: [dot(values, map(vector.__getitem__, support)) for support, values in rows]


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
    rationals = [[value for value in row if isinstance(value, fmpq)] for row in matrix]
    if all(len(row) == len(matrix) for row in rationals):
        return polynomials.trimmed(reversed(fmpq_mat(rationals).charpoly().coeffs()))
    power, traces = identity(len(matrix)), []
    for degree in range(1, len(matrix) + 1):  # Newton's identities
        power = product(power, matrix)
        traces.append(total(row[i] for i, row in enumerate(power)))
        result.append(-dot(traces, reversed(result)) / degree)
    return polynomials.trimmed(result)


def growth_factor(matrix: Matrix, weights: Vector, start: Vector) -> tuple[Polynomial, Polynomial]:
    """The numerator and denominator of 1 + z weights·(I − z matrix)⁻¹ start."""
    denominator, taylor, apply = determinant_polynomial(matrix), [ONE], linear_map(matrix)
    for _ in matrix:
        taylor.append(dot(weights, start))
        start = apply(start)
    return polynomials.trimmed(polynomials.multiply(denominator, taylor)[: len(taylor)]), denominator
