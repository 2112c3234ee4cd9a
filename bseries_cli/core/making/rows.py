"""A new row of weights, as the unknowns of its linear conditions."""

import math
from collections.abc import Iterable, Mapping
from itertools import count

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.fitting.residuals import ResidualVector
from bseries_cli.core.making.finishing import Solution, checked
from bseries_cli.core.making.linear import AffineSpace
from bseries_cli.core.making.template import Template, hidden_name, with_hidden
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Condition
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import EMBEDDED, ERROR, MAIN, Entry, role_of, row_key
from bseries_cli.core.numbers.approximation import in_ball, negligible, without_balls
from bseries_cli.core.numbers.base import ZERO, Compound, Matrix, Number, Vector
from bseries_cli.core.numbers.rational_functions import RationalFunction, unified, variable
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.verdicts.verdict import Request, Trial

_WEIGHTS = ("b", "b_velocity", "b2")


def digits_for(noise: float) -> int | None:
    return min(2 - math.floor(math.log10(noise)), 70) if noise else None


def _weights(method: Method) -> list[str]:
    keys = [key for key in method.row(MAIN) if role_of(key).name in _WEIGHTS and not role_of(key).step]
    if method.why_no_series:
        raise BSeriesError(f"an interpolant needs a B-series: {method.why_no_series}")
    if not keys:
        raise BSeriesError(
            f"this method of kind {method.family} has no row of weights b, so none can be added beside it"
        )
    return keys


def with_row(definition: Definition, key: str, texts: dict[Entry, str], keys: Mapping[str, str | None]) -> Template:
    try:
        return with_hidden(definition, texts, keys)
    except BSeriesError:
        family = definition.method.family
        raise BSeriesError(f"this form of kind {family} has no key {key}, so it cannot hold that row") from None


class NewRow:
    """A new row of weights, whose entries are combinations of the basis."""

    def __init__(
        self, definition: Definition, row: str, claim: str, order: int, basis: list[str], noise: float
    ) -> None:
        method, numbers, texts = definition.method, count(), {}
        keys: dict[str, str | None] = {claim: str(order)}
        for key in _weights(method):
            keys |= {row_key(key, ERROR): None} if row == EMBEDDED else {}
            for i in range(len(method.arrays[key])):
                terms = (f"({hidden_name(next(numbers))}){factor}" for factor in basis)
                texts[Entry(row_key(key, row), (i,))] = " + ".join(terms)
        self.template = with_row(definition, row_key(_weights(method)[0], row), texts, keys)
        self.noise, self._symbols = noise, list(map(Symbol, self.template.names))
        self.method = self.template.method_at(unified(list(map(variable, self.template.names))))
        questions = Trial(self.template.definition, Request()).questions
        self._asked = next(asked for asked in questions if asked.claim == claim)
        self.space = AffineSpace(len(self._symbols), noise**0.7 if noise else 0).meeting(
            self.conditions(range(order + 1))
        )

    def rows(self, residuals: Iterable[Number]) -> Matrix:
        return [
            [in_ball(value) if self.noise else value for value in linear_form(one, self._symbols)] for one in residuals
        ]

    def of_order(self, order: int) -> list[Condition]:
        return list((self._asked.with_time or self._asked.question.conditions).of_order(order))

    def conditions(self, orders: Iterable[int]) -> Matrix:
        return self.rows(
            ResidualVector((one for order in orders for one in self.of_order(order)), self.method).of(self.method)
        )

    def error_terms(self, order: int) -> Matrix:
        """Each divided by γσ, as in the principal error norm."""
        vector = ResidualVector(self.of_order(order), self.method)
        names = (one.owner.name(one.key) for one, _ in vector.rows)
        sizes = ((name["density"] or 1) * (name["symmetry"] or 1) for name in names)
        return self.rows(value / size for value, size in zip(vector.of(self.method), sizes, strict=True))

    def checked(self, values: Vector) -> Solution | None:
        kept = [ZERO if negligible([value], self.noise) else without_balls(value) for value in values]
        return checked(self.template, kept, digits_for(self.noise))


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
