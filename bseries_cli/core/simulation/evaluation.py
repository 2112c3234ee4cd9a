"""Evaluates exact expressions in floating point, without generating code."""

from collections.abc import Callable

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import ball, high_precision
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.rational_functions import common_ring
from bseries_cli.core.numbers.symbols import PI, POWER, ROOT, Symbol, symbols_of

Evaluator = Callable[[Array], Array]
_NUMPY_NAMES = {name: f"arc{name[1:]}" for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}


def to_float(number: Number) -> float:
    with high_precision():
        return float(ball(number))


def evaluator(numbers: Vector, coordinates: list[Symbol]) -> Evaluator:
    """A function from the coordinates' values to the numbers' values."""
    ring = common_ring(numbers)
    used = {symbol for number in numbers for symbol in symbols_of(number)}
    generators = [_generator(symbol, coordinates) if symbol in used else None for symbol in ring.symbols]
    quotients = [ring.split(number) for number in numbers]
    polynomials = [numerator for numerator, _ in quotients]
    # Denominators stay factored: expanded powers would cancel badly near their zeros.
    divisors = []
    for row, (_, denominator) in enumerate(quotients):
        for factor, power in denominator.factor()[1]:
            divisors.append((row, len(polynomials), int(power)))
            polynomials.append(factor / factor.leading_coefficient())
    terms = [dict(ring.terms(polynomial)) for polynomial in polynomials]
    monomials = sorted({powers for row in terms for powers in row})
    exponents = np.array(monomials, dtype=float).reshape(len(monomials), len(generators))
    coefficients = np.array([[to_float(row[m]) if m in row else 0.0 for m in monomials] for row in terms])

    def evaluate(point: Array) -> Array:
        values = np.array([generator(point) if generator else 1.0 for generator in generators])
        sums = coefficients @ np.prod(values**exponents, axis=1)
        for row, factor, power in divisors:
            sums[row] /= sums[factor] ** power
        return sums[: len(numbers)]

    return evaluate


def _generator(symbol: Symbol, coordinates: list[Symbol]) -> Evaluator:
    if symbol == PI:
        return lambda point: np.pi
    if not symbol.arguments:
        position = coordinates.index(symbol)
        return lambda point: point[position]
    inner = evaluator(list(symbol.arguments[: 2 if symbol.name == POWER else 1]), coordinates)
    if symbol.name == POWER:
        return lambda point: np.power(*inner(point))
    if symbol.name == ROOT:
        index = symbol.arguments[1]
        if index % 2:
            return lambda point: np.copysign(abs(value := inner(point)[0]) ** (1 / index), value)
        return lambda point: inner(point)[0] ** (1 / index)
    function = getattr(np, _NUMPY_NAMES.get(symbol.name, symbol.name))
    return lambda point: function(inner(point)[0])
