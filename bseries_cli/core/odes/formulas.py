"""A series on one ODE, as explicit formulas."""

from itertools import chain
from typing import NamedTuple

from bseries_cli.core.accuracy.noise import Samples, for_each_sample
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.expansions.operations import Request
from bseries_cli.core.methods.base import Method, tableau_of
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector
from bseries_cli.core.odes import by_trees, lie_series, treeless
from bseries_cli.core.odes.by_trees import Field
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.odes.ring import DifferentialRing
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import MAX_TREES, TreeKind, highest_order, require_few_trees

MAX_TREELESS_ORDER = 200
STEP, ERROR, MODIFIED, MODIFYING = "step", "error", "modified", "modifying"
_TREELESS: dict[object, str] = {
    operations.series: STEP,
    operations.local_error: ERROR,
    operations.modified_equation: MODIFIED,
    operations.modifying_integrator: MODIFYING,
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
    if result is None or not _prefers_treeless(methods[0], ode, order, result):
        timed = not ode.is_autonomous and any(samples[0].has_own_times() for samples in request.methods)
        return for_each_sample(lambda series: by_tree(series, ode), request.series(timed))
    if order > MAX_TREELESS_ORDER:
        raise BSeriesError(f"order {order} is beyond the limit of {MAX_TREELESS_ORDER} for formulas")
    if result == MODIFIED:
        operations.require_consistent(methods, "the modified equation", request.span)
    if result == MODIFYING:
        operations.require_consistent(methods, "the modifying integrator")
    return for_each_sample(
        lambda method: without_trees(method, ode, order, result, request.span, request.max_trees), methods
    )


def by_tree(series: Series, ode: Ode) -> Formulas:
    ring = DifferentialRing(ode.for_kind(series.table.kind), series.coefficients)
    return _formulas(series.empty, by_trees.expand(series, ring), ring)


def _prefers_treeless(method: Method, ode: Ode, order: int, result: str) -> bool:
    """Trees are cheaper only while there are few of them for each stage."""
    stages = tableau_of(method)
    if result == MODIFYING:
        has_one_time = ode.is_autonomous or not method.has_own_times() or method.kind.colors == 1
        size = stages.size if stages and method.takes_any_field and has_one_time else 0
    else:
        size = stages.size if stages else len(method.factors()) * (method.empty == ONE)
    return size > 0 and order > highest_order(method.kind, 10 * size)


def without_trees(
    method: Method, ode: Ode, order: int, result: str, span: Number = ONE, max_trees: int = MAX_TREES
) -> Formulas:
    """Of a tableau or a product, whose step is span·h long."""
    stages, factors = tableau_of(method), method.factors()
    constants = [span, *(share for _, share in factors)]
    members = [tableau_of(one) for one, _ in factors if isinstance(one, Method)] if not stages else [stages]
    for own in filter(None, members):
        constants += [value for row in [*chain(*own.A), *own.b, *filter(None, own.c)] for value in row]
    # Any other member comes by its trees.
    series = {
        id(one): _series(one, method.kind, ode, order, max_trees)
        for one, _ in factors
        if isinstance(one, Method) and not stages and not tableau_of(one)
    }
    constants += [value for one in series.values() for value in one.coefficients]
    ring = DifferentialRing(ode.for_kind(method.kind), constants)
    if stages and result == MODIFYING:
        return _formulas(ZERO, lie_series.modifying_integrator(stages, treeless.exact_step(ring, order), ring), ring)

    def flow(factor: int | Method) -> lie_series.Flow:
        if isinstance(factor, int):
            return lie_series.flow_of_part(factor, ring, order)
        own = tableau_of(factor)
        step = (
            treeless.step(own.for_parts(len(ring.parts)), ring, order)
            if own
            else by_trees.expand(series[id(factor)], ring)
        )
        return lie_series.flow_of_map(step, ring)

    if stages:
        orders = treeless.step(stages, ring, order)
    else:
        firsts = [next(k for k, (other, _) in enumerate(factors) if other == one) for one, _ in factors]
        flows = {k: flow(factors[k][0]) for k in set(firsts)}
        orders = lie_series.product_of([(flows[k], share) for k, (_, share) in zip(firsts, factors, strict=True)], ring)
    if result == MODIFIED:
        formulas = _formulas(ZERO, lie_series.logarithm(orders, ring, span), ring)
        return formulas if span == ONE else _divided(formulas, span)
    if result == ERROR:
        for n, (found, exact) in enumerate(zip(orders, treeless.exact_step(ring, order), strict=True), 1):
            for part, wanted in zip(found, exact, strict=True):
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


def _series(method: Method, kind: TreeKind, ode: Ode, order: int, max_trees: int) -> Series:
    kind = kind._replace(timed=not ode.is_autonomous and method.has_own_times())
    require_few_trees(kind, order, max_trees)
    return method.series(order, kind)
