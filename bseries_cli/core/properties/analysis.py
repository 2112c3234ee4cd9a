"""All the properties of one method."""

import math
from collections.abc import Sequence
from functools import cached_property
from heapq import nlargest
from typing import NamedTuple, cast

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, Settled, for_each_sample, known_digits, noise_from, settle
from bseries_cli.core.accuracy.order import Judge, Order
from bseries_cli.core.accuracy.samples import as_definition, samples
from bseries_cli.core.accuracy.tolerance import EXACTLY, tolerance_of
from bseries_cli.core.budget import Budget, OverBudget, spend, within
from bseries_cli.core.conditions.words import Commutators
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions.operations import fast_samples
from bseries_cli.core.methods.base import Method, order_conditions_of
from bseries_cli.core.methods.conditions import Residuals, TreeConditions
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.given import GivenSeries
from bseries_cli.core.numbers.approximation import ball, magnitude, rational_near
from bseries_cli.core.numbers.base import Number, is_zero, scalars, total
from bseries_cli.core.numbers.functions import root
from bseries_cli.core.numbers.rational_functions import RationalFunction
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.problems import orders_by_problem
from bseries_cli.core.problems.prothero_robinson import WeakStageOrder
from bseries_cli.core.progress import tracked
from bseries_cli.core.properties import geometry, shape
from bseries_cli.core.properties.facts import UNBOUNDED, Facts
from bseries_cli.core.properties.stability import Stability, stability_of
from bseries_cli.core.series.commutators import Word, tree_of
from bseries_cli.core.series.flows import exponential
from bseries_cli.core.trees.kinds import LINEAR, MAX_TREES, highest_order, require_few_trees
from bseries_cli.core.trees.table import tree_table

LEADING_TERMS = 20
_NOISE_PROBES = 1000  # error terms that are computed again for each copy of a rounded table
_DEFAULT_DEPTH, _DEFAULT_TREES = 8, 8000
# Formulas in many parameters grow without limit. This is a few seconds of work; the clock covers what is not counted.
_WORK_PER_PROPERTY = 3_000_000
_SECONDS_PER_PROPERTY = 10
_WORK_TO_WRITE_A_TERM = 300


class LeadingError(NamedTuple):
    norm: Settled | None  # of (u − 1/γ)/σ over the trees of order p + 1
    terms: list[tuple[int, Settled]]  # the largest of them, as trees with u − 1/γ


class Analysis:
    """Each property is computed when it is first asked for. `depth` is how far geometric qualities are checked."""

    def __init__(
        self, definition: Definition, methods: Samples[Method], judge: Judge, depth: int | None = None
    ) -> None:
        self.definition, self.methods, self.method, self._judge = definition, methods, methods[0], judge
        self.rounded, self._max_trees = len(methods) > 1, judge.max_trees
        conditions = order_conditions_of(self.method)
        self.order = judge.order(conditions)
        # That of its series, which no starting method raises.
        self.own_order = (
            judge.order(order_conditions_of(self.method, TreeConditions(self.method.kind)))
            if conditions.remark
            else self.order
        )
        self.depth = depth or _default_depth(self.method, self.own_order.value, judge.max_trees)
        require_few_trees(self.method.kind, self.depth, judge.max_trees)
        self.left_out: list[str] = []

    def leave_out_costly_properties(self) -> None:
        """Compute each property within a budget. One that exceeds it stays empty, and is listed in `left_out`."""
        empty_values: dict[str, object] = {
            "weak_stage_order": {},
            "effective_order": geometry.Reach(self.own_order.value, geometry.CHECKED, self.method.kind.problem),
            "by_problem": {},
            "error": None,
            "commutators": {},
            "stability": [],
            "geometry": {},
        }
        for name, empty in empty_values.items():
            try:
                with within(Budget(_SECONDS_PER_PROPERTY, _WORK_PER_PROPERTY)):
                    spend(_WORK_TO_WRITE_A_TERM * _term_count(getattr(self, name)))
            except OverBudget:
                setattr(self, name, empty)
                self.left_out.append(name)

    @cached_property
    def structure(self) -> Facts:
        return shape.structure(self.methods)

    @cached_property
    def part_shapes(self) -> list[str]:
        couplings = self.method.layout().couplings
        return [shape.shape([one]) for one in couplings] if len(couplings) == len(self.stability) else []

    @cached_property
    def effective_order(self) -> geometry.Reach:
        return geometry.effective_order(self.methods, self.own_order, self._max_trees)

    @cached_property
    def error(self) -> LeadingError | None:
        is_beyond = self.own_order.value >= highest_order(self.method.kind, self._max_trees)
        return None if self.own_order.is_lower_bound or is_beyond else _leading_error(self.methods, self.own_order)

    @cached_property
    def commutators(self) -> dict[Word, Settled]:
        """The local error of a splitting."""
        order = self.order
        if not isinstance(order.conditions, Commutators) or not order.is_decided:
            return {}
        residuals = list(map(Residuals, fast_samples(self.methods)))
        conditions = order.conditions.of_order(order.value + 1)
        terms = {cast(Word, one.key): settle([own.found(one) - one.wanted for own in residuals]) for one in conditions}
        return {word: value for word, value in terms.items() if not is_zero(value.value)}

    @cached_property
    def stability(self) -> list[Stability]:
        """For each part. On y' = λy, the exact solution less the underlying step is C (hλ)^(p+1) y."""
        parts, order = stability_of(self.methods, self.own_order.value), self.own_order
        table = tree_table(self.method.kind._replace(problem=LINEAR))
        for color, part in enumerate(parts, 1):
            if part.polynomial:
                tree = tree_of(table, bytes([color] * (order.value + 1)))
                constants = [
                    fmpq(1, table.density[tree]) - method.weights(table)(tree) for method in fast_samples(self.methods)
                ]
                part.facts["error_constant"] = settle(constants) if order.is_decided else None
        return parts

    @cached_property
    def geometry(self) -> dict[str, list[geometry.Reach]]:
        return geometry.geometry(self.methods, self.own_order.value, self.depth)

    @cached_property
    def treats_time_apart(self) -> bool:
        """Whether non-autonomous problems have conditions of their own, as with nodes that are no row sums."""
        return bool(self._judge.wrong_nodes() or self.method.always_tests_time)

    @cached_property
    def by_problem(self) -> dict[str, Order]:
        return orders_by_problem(self._judge, None if self.treats_time_apart else self.order)

    @cached_property
    def weak_stage_order(self) -> Facts:
        stages = self.method.layout().stages
        if not stages or len(stages.A) > 1:
            return {}
        found = self._judge.order(WeakStageOrder(stages, () if self.method.parameters() else self.methods))
        if found.value == found.conditions.ceiling:
            return {"weak_stage_order": UNBOUNDED}
        return {"weak_stage_order": found.value if found.is_decided else None}


def analyze(
    definition: Definition, depth: int | None = None, max_trees: int = MAX_TREES, exact: bool = False
) -> Analysis:
    """A field stands for its flow."""
    if reason := definition.method.why_no_series:
        raise BSeriesError(f"only the order of this method can be checked: {reason}. Use `bseries order`")
    methods, rounded = samples(definition, exact), definition
    if is_zero(definition.method.empty):
        methods = for_each_sample(lambda field: GivenSeries(exponential(field.series(field.truncation))), methods)
        rounded = as_definition(methods)
    if definition.method.parameters():
        methods = [method.in_one_ring() for method in methods]
    judge = Judge(methods[0], tolerance_of(rounded) if len(methods) > 1 else EXACTLY, max_trees)
    analysis = Analysis(definition, methods, judge, depth)
    if analysis.method.parameters():
        analysis.leave_out_costly_properties()
    return analysis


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
    square = total(part * part for value in shown.values() for part in scalars(value))
    is_short = not copies and isinstance(square, fmpq) and square.height_bits() < 200
    value = root(square, 2) if is_short or free_names([square]) else ball(square).sqrt()
    norm: Settled | None = Settled(value, 6 if copies else None)
    if copies and not free_names([square]):
        shifts = [math.hypot(*(magnitude(own[tree] - shown[tree]) for tree in own)) * stride**0.5 for own in copies]
        digits = known_digits(rational_near(value), noise_from(shifts) / magnitude(value)) if magnitude(value) else 0
        norm = Settled(rational_near(value), digits) if digits > 0 else None
    return LeadingError(norm, [term for term in terms if not is_zero(term[1].value)])


def _term_count(value: object) -> int:
    """Return how many terms the formulas in a property have."""
    if isinstance(value, RationalFunction):
        return len(value.numerator) + len(value.denominator)
    if isinstance(value, dict):
        return sum(map(_term_count, value.values()))
    return sum(map(_term_count, value)) if isinstance(value, list | tuple) else 0


def _default_depth(method: Method, order: int, max_trees: int) -> int:
    depth = min(max(_DEFAULT_DEPTH, order + 2), highest_order(method.kind, min(_DEFAULT_TREES, max_trees)))
    return min(depth, method.truncation or depth)
