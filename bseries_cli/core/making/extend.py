"""Adds embedded weights or an interpolant. Their conditions are linear, and the order alone does not choose them."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import compress, count

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.examination import Examination
from bseries_cli.core.families.runge_kutta import RungeKutta
from bseries_cli.core.fitting.residuals import ResidualVector
from bseries_cli.core.making.finishing import Solution, checked
from bseries_cli.core.making.goals import ends_at_weights, limit_at_infinity
from bseries_cli.core.making.linear import AffineSpace
from bseries_cli.core.making.outcome import FAULTY, Outcome, with_found_orders
from bseries_cli.core.making.template import hidden_name, manuscript_of, with_hidden
from bseries_cli.core.methods.base import Method, embedded_row
from bseries_cli.core.methods.conditions import Condition
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER, ORDER, Definition
from bseries_cli.core.methods.entries import DENSE, EMBEDDED, ERROR, MAIN, Entry, role_of, row_key
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import from_float, in_ball, in_digits, magnitude, negligible, without_balls
from bseries_cli.core.numbers.base import ONE, ZERO, Compound, Matrix, Number, Vector, dot
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.numbers.rational_functions import RationalFunction, unified, variable
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.verdicts.verdict import Request, Trial

_WEIGHTS = ("b", "b_velocity", "b2")
_MISS = 0.1  # by which the embedded weights miss their next condition, as in the classical pairs


def extend(definition: Definition, *, embedded: bool, dense: bool, end_slope: bool) -> Outcome:
    manuscript = manuscript_of(definition)
    examination, claims = with_found_orders(definition)
    if not examination.ok:
        return Outcome(remarks=[FAULTY], fault=examination)
    definition, order = manuscript.retyped({}, claims), examination.main.lowest
    if not order.value:
        raise BSeriesError(f"{definition.name} has order 0, so there is nothing to extend")
    if end_slope:
        definition = _with_end_slope(definition)
    # The table's own residuals show its precision, also where it is typed in long fractions.
    noise = (
        0.0
        if order.exact
        else max(order.residual, 10.0 ** -(definition.rounding.digits if definition.rounding else 60))
    )
    outcome = Outcome([Solution(Examination(definition, Request(), search=False), _digits(noise))])
    for make in compress([_embedded, _dense], [embedded, dense]):
        made = make(definition, definition.orders[ORDER], noise)
        if not made.solutions:
            return made
        outcome = made._replace(remarks=[*outcome.remarks, *made.remarks])
        definition = made.solutions[0].examination.definition
    return outcome


def _digits(noise: float) -> int | None:
    return min(2 - math.floor(math.log10(noise)), 70) if noise else None


def _weights(method: Method) -> list[str]:
    keys = [key for key in method.row(MAIN) if role_of(key).name in _WEIGHTS and not role_of(key).step]
    if method.why_no_series:
        raise BSeriesError(f"the conditions on its weights are not linear: {method.why_no_series}. Use `bseries solve`")
    if not keys:
        raise BSeriesError(
            f"this method of kind {method.family} has no row of weights b, so none can be added beside it"
        )
    return keys


def _with_end_slope(definition: Definition) -> Definition:
    method, texts = definition.method, dict[Entry, str]()
    if not isinstance(method, RungeKutta) or not all(f"{prefix}A" in method.arrays for prefix in method.prefixes):
        raise BSeriesError("--end-slope is for Butcher tableaux, plain or additive")
    if next(Trial(definition, Request()).judge.sure_misses(lambda one: one.layout().last_stage), None) is None:
        return definition
    size = method.stages().size
    for key in method.arrays:
        if role_of(key).name == "A":
            b = key.removesuffix("A") + "b"
            texts |= {Entry(key, (size, j)): definition.written[Entry(b, (j,))].text for j in range(size)}
        else:
            texts[Entry(key, (size,))] = "1" if role_of(key).is_node else "0"
    return manuscript_of(definition).retyped(texts)


class _Row:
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
        try:
            self.template = with_hidden(definition, texts, keys)
        except BSeriesError:
            what = row_key(_weights(method)[0], row)
            raise BSeriesError(
                f"this form of kind {method.family} has no key {what}, so it cannot hold that row"
            ) from None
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
        return checked(self.template, kept, _digits(self.noise))


def _embedded(definition: Definition, order: int, noise: float) -> Outcome:
    if order < 2:
        raise BSeriesError("a method of order 1 has no embedded method of a lower order")
    method = definition.method
    basis = [f"*phi({k}, z)" for k in range(1, order + 1)] if method.variable == "z" else [""]
    row = _Row(definition, EMBEDDED, EMBEDDED_ORDER, order - 1, basis, noise)
    hint = " With --end-slope there may be one." if isinstance(method, RungeKutta) else ""
    if not row.space or not row.space.dimension:
        reason = f"Only b itself has order {order - 1} on these stages{', as far as the digits tell' if noise else ''}."
        return Outcome((), not noise and not basis[0], [reason + hint])
    bounded = limit_at_infinity(embedded_row(row.method), None)(embedded_row(row.method))
    for space in filter(None, [row.space.meeting(row.rows(bounded)), row.space]):
        for values in _estimates(row, space, order):
            solution = row.checked(values)
            if (
                solution
                and not solution.examination.has_blind_estimate
                and solution.examination.rows[1].lowest.value < order
            ):
                is_unbounded = bounded and space is row.space
                return Outcome([solution], False, [_CHOSEN, _UNBOUNDED] if is_unbounded else [_CHOSEN])
    return Outcome(
        remarks=[f"Each row of order {order - 1} that was tried gives the estimate 0 on linear problems.{hint}"]
    )


_CHOSEN = "The embedded weights have the least error terms among those that see the same error on linear problems."
_UNBOUNDED = "No such weights are bounded at infinity: on stiff problems, the estimate must be filtered."


def _estimates(row: _Row, space: AffineSpace, order: int) -> Iterator[Vector]:
    """Rows that miss one condition of the next order. That of linear problems, with the largest γ, comes first."""
    following, errors = row.conditions([order]), row.error_terms(order)
    scales = [magnitude(ONE * one.owner.scale(one.key)) for one in row.of_order(order)]

    def missing(k: int, miss: Number) -> Vector | None:
        found = space.meeting([[*following[k][:-1], following[k][-1] - miss]])
        return found.least(errors).point() if found else None

    for k in sorted(range(len(scales)), key=lambda k: -scales[k]):
        if (far := missing(k, ONE)) and (near := missing(k, ZERO)):
            misses = (magnitude(dot(one, [*far, ONE])) / _MISS for one in following)
            size = max(*misses, *(magnitude(x - y) for x, y in zip(far, near, strict=True)))
            share = in_digits(from_float(1 / size), 1)
            yield [y + (x - y) * share for x, y in zip(far, near, strict=True)]


def _dense(definition: Definition, order: int, noise: float) -> Outcome:
    def rows_of_degree(wanted: int, degree: int) -> _Row:
        return _Row(definition, DENSE, DENSE_ORDER, wanted, [f"*theta^{k + 1}" for k in range(degree)], noise)

    best = None
    for wanted in range(1, order + 1):
        if not (row := rows_of_degree(wanted, wanted)).space:
            break
        best = wanted, row
    assert best, "theta b has order 1"
    wanted, row = best
    slopes = _end_slopes(definition)
    choices = [(row, slopes), (rows_of_degree(wanted, max(wanted + 1, 3)), slopes)] if slopes else []
    for own, smooth in [*choices, (row, None)]:
        ends = [*ends_at_weights(own.method), *(smooth(own.method) if smooth else [])]
        if own.space and (space := own.space.meeting(own.rows(ends))):
            errors = own.error_terms(wanted + 1)
            powers = range(len(errors) // len(own.of_order(wanted + 1)))
            integrals: Matrix = [[fmpq(1, i + j + 1) for j in powers] for i in powers]
            if solution := own.checked(space.least(errors, integrals).point()):
                joins = " Its derivative is continuous from step to step." if smooth else ""
                return Outcome([solution], False, [_INTERPOLANT.format(wanted) + joins])
    return Outcome(
        remarks=[f"The digits are too few for an interpolant of order {wanted}. Run `bseries refine` first."]
    )


_INTERPOLANT = "Order {} is the highest that the stages allow. The interpolant ends at b, and has the least error."


def _end_slopes(definition: Definition) -> Callable[[Method], Vector] | None:
    """That the interpolant has the slopes f(y) and f(y1) at its ends, if the first and the last stage are those."""
    layout, judge = definition.method.layout(), Trial(definition, Request()).judge
    if (
        layout.first_stage is None
        or next(judge.sure_misses(lambda one: one.layout().first_stage + one.layout().last_stage), None) is not None
    ):
        return None

    def defects(method: Method) -> Vector:
        slopes = [polynomials.derivative(by_power(one)) for one in method.row(DENSE)["b"]]
        ends = [(ZERO, 0), (ONE, len(slopes) - 1)]
        return [polynomials.evaluate(one, end) - int(i == stage) for end, stage in ends for i, one in enumerate(slopes)]

    return defects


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
