"""Finds the interpolant of the highest order and the least error."""

from collections.abc import Callable

from flint import fmpq

from bseries_cli.core.making.goals import ends_at_weights
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.rows import NewRow
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import DENSE_ORDER, Definition
from bseries_cli.core.methods.entries import DENSE
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Vector
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.verdicts.verdict import Request, Trial


def with_interpolant(definition: Definition, order: int, noise: float) -> Outcome:
    def rows_of_degree(wanted: int, degree: int) -> NewRow:
        return NewRow(definition, DENSE, DENSE_ORDER, wanted, [f"*theta^{k + 1}" for k in range(degree)], noise)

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
