"""Spellings for algebraic numbers that were found as roots of polynomials."""

import math

from flint import fmpq, fmpq_poly

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.algebraic import Algebraic, surd_value
from bseries_cli.core.numbers.approximation import magnitude, rational_near, sign
from bseries_cli.core.numbers.base import ONE, Number, Vector, dot, scalars
from bseries_cli.core.numbers.fields import POLYNOMIAL_ROOT, Surd
from bseries_cli.core.numbers.functions import apply, root
from bseries_cli.core.numbers.rational_functions import common_ring, variable
from bseries_cli.core.numbers.symbols import PI

# The angles whose cosine has a rational square are multiples of π/12. Their thirds are these.
_THIRDS = [fmpq(k, 36) for k in range(1, 36)]


def has_spelling(numbers: Vector) -> bool:
    """Whether a file can hold all of them exactly."""
    field = common_ring(part for number in numbers for part in scalars(number)).field
    return all(surd.root != POLYNOMIAL_ROOT for surd in field.images)


def in_closed_form(number: Number) -> Number:
    """Return the same number, with roots of cubics and biquadratics in real radicals or cosines where that can be."""
    if not isinstance(number, Algebraic):
        return number
    tower = number.field.tower
    theta = dot((_closed_form(surd) for surd, _, _ in tower), (fmpq(multiple) for _, multiple, _ in tower))
    return polynomials.evaluate(list(number.element.coeffs()), theta)


def _closed_form(surd: Surd) -> Number:
    value = surd_value(surd)
    if surd.root != POLYNOMIAL_ROOT:
        return value
    polynomial = fmpq_poly(list(surd.argument[1:]))
    shift = -polynomial[polynomial.degree() - 1] / polynomial.degree()
    candidates = [shift + one for one in _roots_of_depressed(polynomial(fmpq_poly([shift, 1])))]
    nearest = min(candidates, key=lambda one: magnitude(rational_near(one) - rational_near(value)), default=None)
    return nearest if nearest is not None and polynomials.evaluate(list(polynomial.coeffs()), nearest) == 0 else value


def _roots_of_depressed(polynomial: fmpq_poly) -> Vector:
    """Return candidates for the real roots of t³ + p t + q, by Cardano or Viète, and of t⁴ + p t² + q."""
    if polynomial.degree() == 4 and polynomial[1] == 0:
        p, q = polynomial[2], polynomial[0]
        squares = [-p / 2 + side * root(p * p / 4 - q, 2) for side in (ONE, -ONE)]
        return [side * root(square, 2) for square in squares if sign(square) > 0 for side in (ONE, -ONE)]
    if polynomial.degree() != 3:
        return []
    p, q = polynomial[1], polynomial[0]
    discriminant = q * q / 4 + p**3 / 27
    if discriminant > 0:
        cube_root = root(-q / 2 + (1 if q < 0 else -1) * root(discriminant, 2), 3)
        return [cube_root - p / 3 / cube_root]
    radius = 2 * root(-p / 3, 2)
    # With t = radius · cos φ, the cubic says that cos 3φ = −4q/radius³. Doubles only choose what is then checked.
    wanted = float(rational_near(-4 * q / radius**3))
    turns = [turn for turn in _THIRDS if math.isclose(math.cos(3 * math.pi * float(turn)), wanted)]
    return [radius * apply("cos", variable(PI) * turn) for turn in turns]
