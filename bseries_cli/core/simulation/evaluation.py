"""Evaluates exact expressions in floating point, without generating code."""

from collections.abc import Callable
from contextlib import suppress
from itertools import zip_longest
from typing import Any

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import ball
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.monomials import Monomial, mantissa_and_exponent, monomials
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.symbols import GROUP, PI, POWER, ROOT, Symbol

Evaluator = Callable[[Array], Array]

_NUMPY_NAMES = {name: f"arc{name[1:]}" for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}
_PLAIN_EXPONENT = 900  # of two; beyond it a coefficient is kept apart from its exponent


def to_float(number: Number) -> float:
    with high_precision():
        return float(ball(number))


def evaluator(numbers: Vector, coordinates: list[Symbol]) -> Evaluator:
    """A function from the coordinates' values to the numbers' values."""
    return Polynomials(list(map(monomials, numbers)), coordinates)


class Polynomials:
    """Sums of monomials. Where a partial product leaves the range of doubles, exponents are carried apart."""

    def __init__(self, rows: list[list[Monomial]], coordinates: list[Symbol]) -> None:
        terms = [term for row in rows for term in row]
        factors: dict[tuple[Symbol, int], int] = {}
        listed = [[factors.setdefault(factor, len(factors)) for factor in term.powers] for term in terms]
        atoms = list(dict.fromkeys(atom for atom, _ in factors))
        self._atoms = _Atoms(atoms, coordinates)
        # The last factor is a 1, to fill up the short terms.
        self._bases = np.array([*(atoms.index(atom) for atom, _ in factors), len(atoms)])
        self._powers = np.array([*(power for _, power in factors), 0])
        self._columns = np.array(
            list(zip_longest(*listed, fillvalue=len(factors))) or [(len(factors),) * len(terms)], int
        )
        self._rows, self._size = np.repeat(np.arange(len(rows)), list(map(len, rows))), len(rows)
        split = np.array([mantissa_and_exponent(term.coefficient) for term in terms]).reshape(-1, 2)
        self._mantissas, self._exponents = split[:, 0], split[:, 1].astype(int)
        is_plain = np.all(np.abs(self._exponents) < _PLAIN_EXPONENT)
        self._coefficients = np.ldexp(self._mantissas, self._exponents) if is_plain else None

    def __call__(self, point: Array) -> Array:
        return np.bincount(self._rows, self._terms(self._atoms(point)[self._bases]), self._size).astype(float)

    def _terms(self, bases: Array) -> Array:
        if self._coefficients is not None:
            with suppress(FloatingPointError), np.errstate(over="raise", under="raise"):
                return self._coefficients * np.multiply.reduce((bases**self._powers).take(self._columns))
        mantissas, exponents = np.frexp(bases)
        scale = self._exponents + (exponents * self._powers)[self._columns].sum(axis=0)
        return np.ldexp(self._mantissas * (mantissas**self._powers)[self._columns].prod(axis=0), scale)


class _Atoms:
    """The values of symbols, followed by a 1. Those with the same function are computed together."""

    def __init__(self, atoms: list[Symbol], coordinates: list[Symbol]) -> None:
        self._start = np.array([np.pi if atom == PI else 1.0 for atom in atoms] + [1.0])
        names = [(k, coordinates.index(atom)) for k, atom in enumerate(atoms) if not atom.arguments and atom != PI]
        self._places, self._sources = np.array(names, int).reshape(-1, 2).T
        by_function: dict[tuple[Any, ...], list[int]] = {}
        for k, atom in enumerate(atoms):
            if atom.arguments:
                by_function.setdefault((atom.name, *atom.arguments[1:] * (atom.name == ROOT)), []).append(k)
        self._calls = [
            (
                np.array(places),
                _function(*key),
                [evaluator([atoms[k].arguments[j] for k in places], coordinates) for j in range(1 + (key[0] == POWER))],
            )
            for key, places in by_function.items()
        ]

    def __call__(self, point: Array) -> Array:
        values = self._start.copy()
        values[self._places] = point[self._sources]
        for places, function, arguments in self._calls:
            values[places] = function(*(argument(point) for argument in arguments))
        return values


def _function(name: str, index: int = 1, power: int = 1) -> Callable[..., Array]:
    if name == ROOT and index % 2:
        return lambda x: np.sign(x) ** power * np.abs(x) ** (power / index)
    special: dict[str, Callable[..., Array]] = {
        ROOT: lambda x: x ** (power / index),
        GROUP: lambda x: x,
        POWER: np.power,
        "sech": lambda x: 2 * np.exp(-np.abs(x)) / (1 + np.exp(-2 * np.abs(x))),
    }
    return special.get(name) or getattr(np, _NUMPY_NAMES.get(name, name))
