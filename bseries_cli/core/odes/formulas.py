"""A series on one ODE, as explicit formulas."""

from typing import NamedTuple

from bseries_cli.core.accuracy.noise import Samples, for_each_sample
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.expansions.operations import Request
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector
from bseries_cli.core.odes import by_trees, treeless
from bseries_cli.core.odes.by_trees import Field
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.odes.ring import DifferentialRing
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import highest_order

MAX_TREELESS_ORDER = 200
STEP, ERROR, MODIFIED = "step", "error", "modified"
_TREELESS: dict[object, str] = {
    operations.series: STEP,
    operations.local_error: ERROR,
    operations.modified_equation: MODIFIED,
}


class Formulas(NamedTuple):
    """`whole[j][n − 1]` is what the trees of order n add to variable j; `parts` splits it by their root."""

    empty: Number
    whole: list[Vector]
    parts: list[list[Vector]]


def on_ode(request: Request, ode: Ode) -> Samples[Formulas]:
    """The requested series on the ODE, by the cheaper route."""
    ode.for_kind(request.kind)
    methods, order, result = request.methods[0], request.order, _TREELESS.get(request.operation)
    if result is None or not _prefers_treeless(methods[0], order):
        timed = not ode.is_autonomous and any(samples[0].has_own_times() for samples in request.methods)
        return for_each_sample(lambda series: by_tree(series, ode), request.series(timed))
    if order > MAX_TREELESS_ORDER:
        raise BSeriesError(f"order {order} is beyond the limit of {MAX_TREELESS_ORDER} for formulas")
    if result == MODIFIED:
        operations.require_consistent(methods, "the modified equation", request.span)
    return for_each_sample(lambda method: without_trees(method, ode, order, result, request.span), methods)


def by_tree(series: Series, ode: Ode) -> Formulas:
    ring = DifferentialRing(ode.for_kind(series.table.kind), series.coefficients)
    return _formulas(series.empty, by_trees.expand(series, ring), ring)


def _prefers_treeless(method: Method, order: int) -> bool:
    """Trees are cheaper only while there are few of them for each stage."""
    stages = method.tableau()
    return stages is not None and order > highest_order(method.kind, 10 * stages.size)


def without_trees(method: Method, ode: Ode, order: int, result: str, span: Number = ONE) -> Formulas:
    """The STEP, the ERROR or the MODIFIED equation of a tableau whose step is span·h long."""
    stages = method.tableau()
    assert stages is not None
    rows = [*(row for matrix in stages.A for row in matrix), *stages.b, *filter(None, stages.c)]
    constants = [value for row in rows for value in row]
    ring = DifferentialRing(ode.for_kind(method.kind), [*constants, span])
    orders = treeless.step(stages, ring, order)
    if result == MODIFIED:
        formulas = _formulas(ZERO, treeless.logarithm(orders, ring, span), ring)
        return formulas if span == ONE else _divided(formulas, span)
    if result == ERROR:
        for n, (own, exact) in enumerate(zip(orders, treeless.exact_step(ring, order), strict=True), 1):
            for part, wanted in zip(own, exact, strict=True):
                part[:] = [ring.reduced(a - b * ring.element(span**n)) for a, b in zip(part, wanted, strict=True)]
    return _formulas(ONE if result == STEP else ZERO, orders, ring)


def _divided(formulas: Formulas, divisor: Number) -> Formulas:
    whole, *parts = ([[v / divisor for v in row] for row in one] for one in (formulas.whole, *formulas.parts))
    return Formulas(formulas.empty, whole, parts)


def _formulas(empty: Number, orders: list[list[Field]], ring: DifferentialRing) -> Formulas:
    variables, parts = range(len(ring.parts[0])), range(len(ring.parts))

    def summed(chosen: range) -> list[Vector]:
        return [[ring.number(sum((order[k][j] for k in chosen), ring.zero)) for order in orders] for j in variables]

    return Formulas(empty, summed(parts), [summed(range(k, k + 1)) for k in parts if len(parts) > 1])
