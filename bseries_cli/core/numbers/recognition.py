"""The simple number that a long decimal stands for."""

from collections.abc import Iterable

from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_mat

from bseries_cli.core.numbers.algebraic import algebraic
from bseries_cli.core.numbers.approximation import from_float, rational_near
from bseries_cli.core.numbers.base import ONE, Compound, Number, Vector, dot, scalars
from bseries_cli.core.numbers.fields import NumberField
from bseries_cli.core.numbers.rational_functions import common_ring
from bseries_cli.core.numbers.real_roots import real_roots


def simple_fraction(value: fmpq, error: fmpq) -> fmpq | None:
    """One within the error, and so short that this is no accident."""
    rest, (p, q), (earlier_p, earlier_q) = value, (fmpz(1), fmpz(0)), (fmpz(0), fmpz(1))
    while True:
        whole = rest.floor()
        (p, q), (earlier_p, earlier_q) = (whole * p + earlier_p, whole * q + earlier_q), (p, q)
        if q > 1 and q * q * error > fmpq(1, 300):
            return None
        if abs(fmpq(p, q) - value) <= error:
            return fmpq(p, q)
        rest = 1 / (rest - whole)


def algebraic_near(value: fmpq, error: fmpq, field: NumberField) -> Number | None:
    """An element of the field, or else a root of a quadratic, by lattice reduction."""
    theta = algebraic(fmpq_poly([0, 1]), field)
    basis: Vector = [theta**k for k in range(field.degree)]
    if 1 < len(basis) <= 8 and (relation := _relation([value, *basis], error)):
        element: Number = -dot(relation[1:], basis) / relation[0]
        return element
    if relation := _relation([value * value, value, ONE], error):
        roots = (found.value() for found in real_roots(relation[::-1]))
        return next(
            (one for one in roots if not isinstance(one, arb) and abs(rational_near(one) - value) <= 100 * error), None
        )
    return None


def _relation(numbers: Vector, error: fmpq) -> Vector | None:
    """Small whole factors with which the numbers sum to 0."""
    scale, size = (1 / error).floor(), len(numbers)
    rows = [
        [int(i == j) for j in range(size)] + [(rational_near(one) * scale).floor()] for i, one in enumerate(numbers)
    ]
    *factors, _ = fmpz_mat(rows).lll().tolist()[0]
    is_short = max(map(abs, factors)) ** size < scale // 10**12
    return list(map(fmpq, factors)) if is_short and factors[0] else None


def recognized(value: Number, error: float, beside: Iterable[Number]) -> Number | None:
    """A simple fraction within the error. With ample digits also a surd, first from the field of the numbers beside."""
    beside = [part for number in beside for part in scalars(number)]
    if isinstance(value, Compound):
        parts = [one for part in value.parts if (one := recognized(part, error, beside)) is not None]
        return value.rebuilt(parts) if len(parts) == len(value.parts) else None
    near, within = rational_near(value), from_float(error)
    fraction = simple_fraction(near, within)
    return algebraic_near(near, within, common_ring(beside).field) if fraction is None and error < 1e-35 else fraction
