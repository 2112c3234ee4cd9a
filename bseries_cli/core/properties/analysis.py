"""All the properties of one method."""

from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, Settled, settle
from bseries_cli.core.accuracy.order import Order, find_order
from bseries_cli.core.accuracy.rounding import fitting_tolerance, samples
from bseries_cli.core.definition import Definition
from bseries_cli.core.flows import exponential
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.given import GivenSeries
from bseries_cli.core.numbers.approximation import ball, high_precision, magnitude
from bseries_cli.core.numbers.base import dot, is_zero
from bseries_cli.core.numbers.functions import root
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.operations import fast_samples, for_each_sample
from bseries_cli.core.progress import tracked
from bseries_cli.core.properties import geometry, shape, stability
from bseries_cli.core.tree_kinds import MAX_TREES, highest_order, require_few_trees

LEADING_TERMS = 20
_DEFAULT_DEPTH, _DEFAULT_TREES = 8, 8000


class LeadingError(NamedTuple):
    norm: Settled  # of (u − 1/γ)/σ over the trees of order p + 1
    terms: list[tuple[int, Settled]]  # the largest of them, as trees with u − 1/γ


class Structure(NamedTuple):
    stiffly_accurate: bool
    first_same_as_last: bool | None
    stage_order: int | None


class Stability(NamedTuple):
    function: tuple[list[Settled], list[Settled]]
    verdicts: stability.Verdicts | None  # None where they depend on parameters
    has_ssp: bool
    ssp_coefficient: stability.Bound


class Analysis(NamedTuple):
    definition: Definition
    is_flow_of_field: bool
    rounded: bool
    order: Order
    effective_order: geometry.Reach
    error: LeadingError | None
    shape: str | None
    part_shapes: list[str | None]
    structure: Structure | None
    stability: list[Stability]  # one for each part
    geometry: dict[str, list[geometry.Reach]]


def analyze(
    definition: Definition, depth: int | None = None, max_trees: int = MAX_TREES, exact: bool = False
) -> Analysis:
    """`depth` is the order through which geometric qualities are checked. A field stands for its flow."""
    methods = [definition.method] if exact else samples(definition)
    is_field = is_zero(definition.method.empty)
    if is_field:
        methods = for_each_sample(lambda field: GivenSeries(exponential(field.series(field.truncation))), methods)
    method, rounded = methods[0], len(methods) > 1
    tolerance = fitting_tolerance(definition._replace(method=method)) if rounded else 0.0
    order = find_order(method, tolerance, max_trees=max_trees)
    if depth is None:
        depth = min(max(_DEFAULT_DEPTH, order.value + 2), highest_order(method.kind, min(_DEFAULT_TREES, max_trees)))
        depth = min(depth, method.truncation or depth)
    require_few_trees(method.kind, depth, max_trees)
    with high_precision():
        return Analysis(
            definition,
            is_flow_of_field=is_field,
            rounded=rounded,
            order=order,
            effective_order=geometry.effective_order(methods, order, max_trees),
            error=None if order.is_lower_bound else _leading_error(methods, order),
            shape=shape.shape(method),
            part_shapes=[shape.shape(part) for part in method.parts()],
            structure=_structure(method, tolerance),
            stability=_stability(methods),
            geometry=geometry.geometry(methods, order.value, depth),
        )


def _leading_error(methods: Samples[Method], order: Order) -> LeadingError:
    table, trees = order.table, order.table.of_order(order.value + 1)
    errors, norms = [], []
    for method in fast_samples(methods):
        weights = method.weights(table)
        errors.append([weights(tree) - fmpq(1, table.density[tree]) for tree in tracked(trees, "error terms")])
        shown = [error / table.symmetry[tree] for tree, error in zip(trees, errors[-1], strict=True)]
        square = dot(shown, shown)
        is_short = len(methods) == 1 and isinstance(square, fmpq) and square.height_bits() < 200
        norms.append(root(square, 2) if is_short or free_names([square]) else ball(square).sqrt())
    largest = sorted(trees, key=lambda tree: -magnitude(errors[0][tree - trees.start]) / table.symmetry[tree])
    terms = [(tree, settle([error[tree - trees.start] for error in errors])) for tree in largest[:LEADING_TERMS]]
    norm = Settled(norms[0], 6) if len(norms) > 1 and free_names(norms) else settle(norms)
    return LeadingError(norm, [term for term in terms if not is_zero(term[1].value)])


def _structure(method: Method, tolerance: float) -> Structure | None:
    stages = method.stages()
    if stages is None or not method.takes_any_field:
        return None
    stiffly_accurate = shape.is_stiffly_accurate(stages, tolerance)
    if stages.Gamma:
        return Structure(stiffly_accurate, None, None)
    return Structure(
        stiffly_accurate, shape.is_first_same_as_last(stages, tolerance), shape.stage_order(stages, tolerance)
    )


def _stability(methods: Samples[Method]) -> list[Stability]:
    tableaux = [stages for method in methods if (stages := method.tableau())]
    has_ssp = bool(tableaux) and not methods[0].parameters()
    result = []
    for part, functions in enumerate(zip(*(method.stability_functions() for method in methods), strict=True)):
        function = stability.stability_function(functions)
        constant = [[one.value for one in side] for side in function]
        if free_names([*constant[0], *constant[1]]):
            verdicts = None
        else:
            symbolic = free_names([*functions[0][0], *functions[0][1]])
            verdicts = stability.stability_verdicts([(constant[0], constant[1])] if symbolic else functions)
        ssp = stability.ssp_coefficient([(one.A[part], one.b[part]) for one in tableaux]) if has_ssp else None
        result.append(Stability(function, verdicts, has_ssp, ssp))
    return result
