"""A new row of weights, as the unknowns of its linear conditions."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import count
from typing import Any

import numpy as np
from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples
from bseries_cli.core.accuracy.samples import copies_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.fitting.residuals import ResidualVector
from bseries_cli.core.making.finishing import Solution, checked, examined_as_written, passing
from bseries_cli.core.making.linear import AffineSpace, NoisyMatrix
from bseries_cli.core.making.template import Template, hidden_name, with_hidden
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Condition
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import DENSE, EMBEDDED, ERROR, MAIN, Entry, role_of, row_key
from bseries_cli.core.methods.rounding import FINEST_DIGITS
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import from_float, in_digits, magnitude, without_balls
from bseries_cli.core.numbers.base import ONE, ZERO, Compound, Number, Vector
from bseries_cli.core.numbers.rational_functions import RationalFunction, unified, variable
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.verdicts.verdict import Request, Trial

NO_WEIGHTS = "a new row needs the weights b beside it, and the form of this file has none"
_WEIGHTS = ("b", "b_velocity", "b2")
# A new row has two more digits than its table, so that it adds no error. But a table of few digits is taken to be
# as precise as its longest decimal, so a row as short as the table may pass where that one does not.
_EXTRA_DIGITS = (2, 0, -1, -2)
_GUARD_DIGITS = 20
_EXACT_CONDITION = 1e-3  # in a fit, a condition without noise counts as having this share of the largest noise


class GivenTable:
    """The method that gets a new row, with the disturbed copies that stand for its rounding."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        typed, *copies = (method.main_row() for method in copies_of(definition))
        error = max((magnitude(copy[entry] - value) for copy in copies for entry, value in typed.entries()), default=0)
        self.digits = min(max(-math.floor(math.log10(error)), 3), FINEST_DIGITS) if error else None
        self.samples: Samples[Method] = [typed]
        if self.digits:
            # Products of long fractions grow without bound, and decimals far finer than the noise serve as well.
            rounded = [
                entry for entry, value in typed.entries() if isinstance(value, fmpq) and copies[0][entry] != value
            ]
            self.samples = [
                method.replaced({entry: in_digits(method[entry], self.digits + _GUARD_DIGITS) for entry in rounded})
                for method in (typed, *copies)
            ]

    @property
    def is_exact(self) -> bool:
        return self.digits is None

    @property
    def doubt(self) -> str:
        """What a statement about its stages must add."""
        return "" if self.is_exact else ", as far as the digits tell"

    def starts_with_slope(self) -> bool:
        """Whether its first stage is f(y)."""
        return self._has_stage(lambda method: method.layout().first_stage)

    def ends_with_slope(self) -> bool:
        """Whether its last stage is f(y1)."""
        return self._has_stage(lambda method: method.layout().last_stage)

    def _has_stage(self, defects: Callable[[Any], Any]) -> bool:
        if defects(self.definition.method) is None:
            return False
        return next(Trial(self.definition, Request()).judge.sure_misses(defects), None) is None


def weight_keys(method: Method) -> list[str]:
    keys = [key for key in method.row(MAIN) if role_of(key).name in _WEIGHTS and not role_of(key).step]
    if method.why_no_series:
        raise BSeriesError(f"an interpolant needs a B-series: {method.why_no_series}")
    if not keys:
        raise BSeriesError(NO_WEIGHTS)
    return keys


def with_row(definition: Definition, key: str, texts: dict[Entry, str], keys: Mapping[str, str | None]) -> Template:
    try:
        return with_hidden(definition, texts, keys)
    except BSeriesError as error:
        if role_of(key).row == DENSE and "unknown key" in str(error):
            raise BSeriesError(f"{definition.name} is of a kind or form that has no dense output") from None
        raise BSeriesError(f"the row {key} cannot be added to this file: {error}") from None


class NewRow:
    """A new row of weights, whose entries are combinations of the basis.

    `space` holds the rows that have the order, and is None if there are none.
    """

    def __init__(self, table: GivenTable, row: str, claim: str, order: int, basis: list[str]) -> None:
        method, numbers, texts = table.definition.method, count(), {}
        keys: dict[str, str | None] = {claim: str(order)}
        for key in weight_keys(method):
            keys |= {row_key(key, ERROR): None} if row == EMBEDDED else {}
            for i in range(len(method.arrays[key])):
                terms = (f"({hidden_name(next(numbers))}){factor}" for factor in basis)
                texts[Entry(row_key(key, row), (i,))] = " + ".join(terms)
        self.table = table
        self.template = with_row(table.definition, row_key(weight_keys(method)[0], row), texts, keys)
        self._symbols = list(map(Symbol, self.template.names))
        self.method = self.template.method_at(unified(list(map(variable, self.template.names))))
        self.samples = [self.method.with_arrays(self.method.arrays | sample.arrays) for sample in table.samples]
        questions = Trial(self.template.definition, Request()).questions
        self._asked = next(asked for asked in questions if asked.claim == claim)
        self.conditions = self.residuals([condition for k in range(order + 1) for condition in self.of_order(k)])
        self.space = AffineSpace.whole(len(self._symbols), len(self.samples) - 1).meeting(self.conditions)

    def rows(self, quantities: Callable[[Method], Iterable[Number]]) -> NoisyMatrix:
        """Return some quantities of the method, which are linear in the new row, as equations for its unknowns."""
        return self.matrix([quantities(method) for method in self.samples])

    def matrix(self, quantities: Samples[Iterable[Number]]) -> NoisyMatrix:
        forms = [[linear_form(value, self._symbols) for value in sample] for sample in quantities]
        return NoisyMatrix.of(forms, len(self._symbols) + 1)

    def of_order(self, order: int) -> list[Condition]:
        return list((self._asked.with_time or self._asked.question.conditions).of_order(order))

    def residuals(self, conditions: list[Condition]) -> NoisyMatrix:
        return self.rows(ResidualVector(conditions, self.method).of)

    def error_terms(self, order: int) -> NoisyMatrix:
        """Each divided by γσ, as in the principal error norm."""
        vector = ResidualVector(self.of_order(order), self.method)
        names = (condition.owner.name(condition.key) for condition, _ in vector.rows)
        sizes = [(name["density"] or 1) * (name["symmetry"] or 1) for name in names]
        return self.rows(lambda method: (value / size for value, size in zip(vector.of(method), sizes, strict=True)))

    def checked(self, point: NoisyMatrix, equations: NoisyMatrix, chosen: Collection[int]) -> Solution | None:
        """Return the file with this row, if `order` passes it.

        The point solves the equations, and `chosen` are the unknowns that those leave free.
        """
        digits = self.table.digits
        if digits is None:
            return passing(examined_as_written(self.template, point.values[:-1, 0].tolist()))
        # An unknown that noise can explain is most often 0 for the exact table. With large noise, it may not be.
        for is_nonzero in point.is_significant(), np.abs(point.floats()) > 10.0**-digits:
            values = self._fitted(point, is_nonzero[:-1, 0], equations, chosen)
            for extra in _EXTRA_DIGITS:
                short = [_in_places(value, digits + extra) for value in values] if extra < 0 else values
                if solution := checked(self.template, short, digits + extra):
                    return solution
        return None

    def _fitted(self, point: NoisyMatrix, is_nonzero: Array, equations: NoisyMatrix, chosen: Collection[int]) -> Vector:
        """Spread the table's rounding over all equations, each in proportion to its noise.

        Elimination meets its pivot equations exactly, and leaves the others with more than their rounding explains.
        """
        values = [without_balls(x) if keep else ZERO for x, keep in zip(point.values[:-1, 0], is_nonzero, strict=True)]
        movable = [k for k in np.flatnonzero(is_nonzero) if k not in chosen]
        residuals = equations @ equations.constant([[value] for value in (*values, ONE)])
        noise = residuals.noise()
        allowed = noise + (self.table.definition.tolerance or _EXACT_CONDITION * noise.max())
        weights = allowed.min() / allowed
        steps = np.linalg.lstsq(equations.floats()[:, movable] * weights, residuals.floats() * weights, rcond=None)[0]
        for k, step in zip(movable, steps[:, 0].tolist(), strict=True):
            values[k] -= from_float(step)
        return values


def _in_places(value: Number, places: int) -> Number:
    """Round a small number to so many decimal places, where as many significant digits would take more."""
    size = magnitude(value)
    if not 0 < size < 0.1:
        return value
    digits = places + math.floor(math.log10(size)) + 1
    return in_digits(value, digits) if digits > 0 else ZERO


def linear_form(value: Number, symbols: list[Symbol]) -> Vector:
    """Its factor of each symbol, and its constant."""
    if isinstance(value, Compound):
        return [
            value.rebuilt(list(parts))
            for parts in zip(*(linear_form(part, symbols) for part in value.parts), strict=True)
        ]
    if not isinstance(value, RationalFunction):
        return [*[ZERO] * len(symbols), value]
    ring = value.ring
    factors = {
        ring.symbols[powers.index(1)] if any(powers) else None: factor for powers, factor in ring.terms(value.numerator)
    }
    return [factors.get(symbol, ZERO) for symbol in (*symbols, None)]
