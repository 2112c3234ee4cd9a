"""All the properties of one method."""

from collections.abc import Sequence
from heapq import nlargest
from math import factorial
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, Settled, for_each_sample, known_digits, settle
from bseries_cli.core.accuracy.order import Order, find_order
from bseries_cli.core.accuracy.samples import as_definition, samples
from bseries_cli.core.accuracy.tolerance import EXACTLY, tolerance_of
from bseries_cli.core.expansions.operations import fast_samples
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.given import GivenSeries
from bseries_cli.core.numbers.approximation import ball, magnitude, rational_near
from bseries_cli.core.numbers.base import Number, dot, is_zero
from bseries_cli.core.numbers.functions import root
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.progress import tracked
from bseries_cli.core.properties import geometry, shape
from bseries_cli.core.properties.facts import Facts
from bseries_cli.core.properties.monotonicity import ssp_coefficient
from bseries_cli.core.properties.several_values import is_zero_stable, region
from bseries_cli.core.properties.stability import Stability, linear_stability
from bseries_cli.core.series.commutators import Word, lyndon_words, tree_of
from bseries_cli.core.series.flows import exponential
from bseries_cli.core.trees.kinds import LINEAR, MAX_TREES, highest_order, require_few_trees
from bseries_cli.core.trees.level_sequences import find_tree
from bseries_cli.core.trees.table import tree_table

LEADING_TERMS = 20
_NOISE_PROBES = 1000  # error terms that are computed again for each copy of a rounded table
_DEFAULT_DEPTH, _DEFAULT_TREES = 8, 8000


class LeadingError(NamedTuple):
    norm: Settled | None  # of (u − 1/γ)/σ over the trees of order p + 1
    terms: list[tuple[int, Settled]]  # the largest of them, as trees with u − 1/γ


class Analysis(NamedTuple):
    definition: Definition
    is_flow_of_field: bool
    rounded: bool
    order: Order
    effective_order: geometry.Reach
    error: LeadingError | None
    commutators: dict[Word, Settled]  # the local error of a splitting
    structure: Facts
    part_shapes: list[str | None]
    stability: list[Stability]  # one for each part
    geometry: dict[str, list[geometry.Reach]]


def analyze(
    definition: Definition, depth: int | None = None, max_trees: int = MAX_TREES, exact: bool = False
) -> Analysis:
    """`depth` is the order through which geometric qualities are checked. A field stands for its flow."""
    methods = samples(definition, exact)
    is_field = is_zero(definition.method.empty)
    if is_field:
        methods = for_each_sample(lambda field: GivenSeries(exponential(field.series(field.truncation))), methods)
    method, rounded = methods[0], len(methods) > 1
    tolerance = EXACTLY if not rounded else tolerance_of(as_definition(methods) if is_field else definition)
    order = find_order(method, tolerance, max_trees=max_trees)
    depth = depth or default_depth(method, order.value, max_trees)
    require_few_trees(method.kind, depth, max_trees)
    is_beyond = order.value >= highest_order(method.kind, max_trees)
    with high_precision():
        return Analysis(
            definition,
            is_flow_of_field=is_field,
            rounded=rounded,
            order=order,
            effective_order=geometry.effective_order(methods, order, max_trees),
            error=None if order.is_lower_bound or is_beyond else _leading_error(methods, order),
            commutators=_leading_commutators(methods, order),
            part_shapes=[shape.shape(part) for part in method.parts()],
            structure=structure_of(methods),
            stability=_with_error_constants(stability_of(methods, order.value), methods, order),
            geometry=geometry.geometry(methods, order.value, depth),
        )


def _leading_error(methods: Samples[Method], order: Order) -> LeadingError:
    if not order.is_decided:
        return LeadingError(None, [])
    table = tree_table(methods[0].kind)
    trees = table.of_order(order.value + 1)

    def errors(method: Method, chosen: Sequence[int]) -> dict[int, Number]:
        weights = method.weights(table)
        return {
            tree: (weights(tree) - fmpq(1, table.density[tree])) / table.symmetry[tree]
            for tree in tracked(chosen, "error terms")
        }

    typed, *others = fast_samples(methods)
    shown = errors(typed, trees)
    largest = nlargest(LEADING_TERMS, trees, key=lambda tree: magnitude(shown[tree]))
    stride = len(trees) // _NOISE_PROBES + 1
    copies = [errors(other, [*largest, *trees[::stride]]) for other in others]
    terms = [(tree, settle([one[tree] * table.symmetry[tree] for one in (shown, *copies)])) for tree in largest]
    square = dot(shown.values(), shown.values())
    is_short = not copies and isinstance(square, fmpq) and square.height_bits() < 200
    value = root(square, 2) if is_short or free_names([square]) else ball(square).sqrt()
    norm: Settled | None = Settled(value, 6 if copies else None)
    if copies and not free_names([square]):
        shifts = ([copy[tree] - shown[tree] for tree in copy] for copy in copies)
        noise = max(rational_near(ball(dot(shift, shift) * stride).abs_upper().sqrt()) for shift in shifts)
        digits = known_digits(rational_near(value), noise * 2)
        norm = Settled(rational_near(value), digits) if digits > 0 else None
    return LeadingError(norm, [term for term in terms if not is_zero(term[1].value)])


def stability_of(methods: Samples[Method], order: int) -> list[Stability]:
    """For each part."""
    tableaux = [stages for method in methods if (stages := method.tableau())]
    result = []
    for part, functions in enumerate(zip(*(method.stability_functions() for method in methods), strict=True)):
        result.append(linear_stability(functions, order))
        if tableaux and not methods[0].without_extras().parameters():
            result[-1].facts["ssp_coefficient"] = ssp_coefficient([(one.A[part], one.b[part]) for one in tableaux])
    for own in zip(*(method.stability_polynomials() for method in methods), strict=True):
        result.append(region(own, is_zero_stable(methods)))
    return result


def structure_of(methods: Samples[Method]) -> Facts:
    facts = shape.structure(methods)
    propagation = methods[0].propagation()
    return facts | {"zero_stable": is_zero_stable(methods)} if propagation and not free_names(propagation) else facts


def _with_error_constants(parts: list[Stability], methods: Samples[Method], order: Order) -> list[Stability]:
    """On y' = λy, the exact solution less the underlying step is C (hλ)^(p+1) y."""
    table = tree_table(methods[0].kind._replace(problem=LINEAR))
    for color, part in enumerate(parts):
        if part.polynomial:
            tree = find_tree(table, range(1, order.value + 2), [color + 1] * (order.value + 1)) or 0
            constants = [fmpq(1, table.density[tree]) - method.weights(table)(tree) for method in methods]
            part.facts["error_constant"] = settle(constants) if order.is_decided else None
    return parts


def default_depth(method: Method, order: int, max_trees: int) -> int:
    depth = min(max(_DEFAULT_DEPTH, order + 2), highest_order(method.kind, min(_DEFAULT_TREES, max_trees)))
    return min(depth, method.truncation or depth)


def _leading_commutators(methods: Samples[Method], order: Order) -> dict[Word, Settled]:
    if not methods[0].is_product_of_flows() or order.table.kind.problem != LINEAR or order.possible != order.value:
        return {}
    table, length = order.table, order.value + 1
    residuals = [method.residuals(table) for method in fast_samples(methods)]
    terms = {
        word: settle([residual(tree_of(table, word)) / factorial(length) for residual in residuals])
        for word in lyndon_words(table.kind.colors, length)
    }
    return {word: value for word, value in terms.items() if not is_zero(value.value)}
