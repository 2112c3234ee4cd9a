"""Finds the interpolant of the highest order and the least error."""

from collections.abc import Iterator

from flint import fmpq

from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.making.goals import ends_at_weights
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.rows import GivenTable, NewRow
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import DENSE_ORDER
from bseries_cli.core.methods.entries import DENSE
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Vector
from bseries_cli.core.numbers.power_series import by_power

_HERMITE_DEGREE = 3  # the least that can take a value and a slope at both ends


def with_interpolant(table: GivenTable, order: int) -> Outcome:
    """Add an interpolant to a table of this order."""
    rows: list[NewRow] = []
    for dense_order in range(1, order + 1):
        row = _polynomials(table, dense_order, dense_order)
        if row.space is None:
            break
        rows.append(row)
    has_end_slopes = table.starts_with_slope() and table.ends_with_slope()
    for dense_order in range(len(rows), 0, -1):
        for row, is_smooth in _choices(rows[dense_order - 1], dense_order, has_end_slopes):
            if solution := _least_error(row, dense_order, is_smooth):
                remarks = [_about_order(table, dense_order, len(rows)), _about_slopes(has_end_slopes, is_smooth)]
                return Outcome([solution], False, [" ".join(remarks)])
    return Outcome(remarks=["No interpolant that was computed passes `order` on this table."])


def _polynomials(table: GivenTable, order: int, degree: int) -> NewRow:
    return NewRow(table, DENSE, DENSE_ORDER, order, [f"*theta^{k + 1}" for k in range(degree)])


def _choices(row: NewRow, order: int, has_end_slopes: bool) -> Iterator[tuple[NewRow, bool]]:
    """The polynomials to try, each with whether its derivative is to be continuous. That is worth one more degree."""
    if has_end_slopes:
        yield row, True
        yield _polynomials(row.table, order, max(order + 1, _HERMITE_DEGREE)), True
    yield row, False


def _least_error(row: NewRow, order: int, is_smooth: bool) -> Solution | None:
    """Minimize the integral over the step of the squared error terms of the next order."""
    ends = row.rows(ends_at_weights)
    if is_smooth:
        ends = ends.above(row.rows(_slope_defects))
    space = row.space and row.space.meeting(ends)
    if space is None:
        return None
    errors = row.error_terms(order + 1)
    powers = range(len(errors) // len(row.of_order(order + 1)))
    integrals: Matrix = [[fmpq(1, i + j + 1) for j in powers] for i in powers]
    return row.checked(space.least(errors, integrals).point(), row.conditions.above(ends), space.free)


def _slope_defects(method: Method) -> Vector:
    """All are 0 if the interpolant's slope is the first stage at θ = 0, and the last stage at θ = 1."""
    slopes = [polynomials.derivative(by_power(weight)) for weight in method.row(DENSE)["b"]]
    defects = []
    for theta, stage in (ZERO, 0), (ONE, len(slopes) - 1):
        defects += [polynomials.evaluate(slope, theta) - int(i == stage) for i, slope in enumerate(slopes)]
    return defects


def _about_order(table: GivenTable, order: int, highest: int) -> str:
    if order == highest:
        first = f"Order {order} is the highest that the stages allow{table.doubt}."
    else:
        first = f"An interpolant of order {highest} was computed, but it does not pass `order` on this table."
    return f"{first} The interpolant ends at b, and has the least error."


def _about_slopes(has_end_slopes: bool, is_smooth: bool) -> str:
    if is_smooth:
        return "Its derivative is continuous from step to step."
    if has_end_slopes:
        return "Its derivative may jump from step to step: none of this order was found with the slopes f(y) and f(y1)."
    return "Its derivative may jump from step to step: it is joined only if the first stage is f(y) and the last f(y1)."
