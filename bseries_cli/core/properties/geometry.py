"""How far a method is symplectic, symmetric, energy-preserving, or conjugate to a method that is better."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import zip_longest
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, all_zero, for_each_sample, sharpened
from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.expansions.operations import fast_samples
from bseries_cli.core.methods.base import ENERGY, PARTITIONED, SYMMETRIC, SYMPLECTIC, Method
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Number
from bseries_cli.core.series import field_conditions
from bseries_cli.core.series.conjugacy import FieldConditions, conjugate_defects, direct_defects
from bseries_cli.core.series.flows import logarithm
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import (
    GENERAL,
    LINEAR,
    SECOND_ORDER,
    SEPARABLE,
    VELOCITY_DEPENDENT,
    TreeKind,
    highest_order,
)
from bseries_cli.core.trees.table import tree_table

CONJUGATE_SYMPLECTIC = "conjugate_symplectic"
QUALITIES = (SYMPLECTIC, SYMMETRIC, ENERGY, CONJUGATE_SYMPLECTIC)
FAILS, CHECKED, PROVED, UNDECIDED = "fails", "checked", "proved", "undecided"
_TELLING_NOISE = 0.1  # of a field's coefficients; with more, a condition on them can seem to hold by chance

_CHEAP_DEPTH = 8
Fields = Callable[[TreeKind, int], Samples[Series]]
Defects = Callable[[Series, FieldConditions, int], Iterator[Iterator[Number]]]


class Reach(NamedTuple):
    """The quality holds through `order`. Beyond, it FAILS, was not CHECKED, is PROVED, or is UNDECIDED."""

    order: int
    status: str
    problem: str


def classes_for(quality: str, kind: TreeKind) -> list[str]:
    """Return the classes of problems on which a method may have this quality. A claim of it holds on any of them."""
    if quality == SYMMETRIC:
        return [kind.problem]
    if kind.problem == VELOCITY_DEPENDENT:
        return [SECOND_ORDER]  # no other of those is Hamiltonian
    if kind.colors == 2 and kind.problem == GENERAL:
        return [GENERAL, SEPARABLE] if quality == ENERGY else [GENERAL, PARTITIONED, SEPARABLE]
    return [kind.problem]


def geometry(
    methods: Samples[Method], order: int, depth: int, qualities: Sequence[str] = QUALITIES
) -> dict[str, list[Reach]]:
    """For each quality, its reach on each class of problems, best first. `order` is the method's own."""
    kind, fields = methods[0].kind, modified_fields(methods, order)
    result: dict[str, list[Reach]] = {}
    for quality in (one for one in qualities if order or one != CONJUGATE_SYMPLECTIC):
        own = classes_for(quality, kind)
        reaches = [reach_of(methods, quality, problem, order, depth, fields) for problem in own]
        result[quality] = sorted(reaches, key=lambda r: (r.status != PROVED, -r.order, r.status == FAILS))
    return result


def effective_order(methods: Samples[Method], found: Order, max_trees: int) -> Reach:
    """The highest order of any conjugate of the method."""
    method, order, fields = methods[0], found.value, modified_fields(methods, found.value)
    reach = order, UNDECIDED if not found.is_decided else FAILS if order == 0 else CHECKED
    # The trees without branches are few and fail most often. For a product of flows they decide.
    kinds = [method.kind._replace(problem=LINEAR)] if method.kind.problem == GENERAL else []
    kinds += [] if kinds and method.is_product_of_flows and method.kind.colors > 1 else [method.kind]
    limit = min(highest_order(kinds[-1], max_trees), method.truncation or max_trees)
    while reach[1] == CHECKED and reach[0] < limit:
        depth = reach[0] + 1
        for kind in kinds:
            reach = _reach(fields(kind, depth), conjugate_defects, field_conditions.unmodified, order)
            if reach[1] == FAILS:
                break
    return Reach(*reach, method.kind.problem)


def _conditions(quality: str, problem: str) -> FieldConditions:
    if quality == SYMMETRIC:
        return field_conditions.symmetric
    if quality == ENERGY:
        return field_conditions.energy_preserving
    return field_conditions.hamiltonian_when_partitioned if problem == PARTITIONED else field_conditions.hamiltonian


def _is_proved(methods: Samples[Method], quality: str, problem: str) -> bool:
    proofs = [proof for method in methods if (proof := method.proof(quality, problem)) is not None]
    return len(proofs) == len(methods) and bool(all_zero(zip(*proofs, strict=True)))


def _reach(fields: Samples[Series], defects: Defects, conditions: FieldConditions, order: int) -> tuple[int, str]:
    for by_sample in zip(*(defects(field, conditions, order + 1) for field in fields), strict=True):
        nearby = fields[0].of_order(order + 1) + (fields[0].of_order(order) if order > 1 else [])
        size = max(map(magnitude, nearby[:: len(nearby) // 500 + 1])) if len(fields) > 1 else 0.0
        holds = all_zero(zip_longest(*by_sample, fillvalue=ZERO), max(_TELLING_NOISE * size, 1e-30))
        if not holds:
            return order, FAILS if holds is False else UNDECIDED
        order += 1
    return order, CHECKED


def reach_of(
    methods: Samples[Method], quality: str, problem: str, order: int, depth: int, fields: Fields | None = None
) -> Reach:
    """Of a method that has at least this order."""
    implied_by = SYMPLECTIC if quality == CONJUGATE_SYMPLECTIC else quality
    if _is_proved(methods, implied_by, problem):
        closer = sharpened(methods, lambda method: list(method.proof(implied_by, problem) or []))
        if closer is methods:
            return Reach(max(order, depth), PROVED, problem)
        # The last digits rule the proof out, but only just.
        found = _checked(closer, quality, problem, order, depth, None)
        return found if found.status == FAILS else Reach(order, UNDECIDED, problem)
    return _checked(methods, quality, problem, order, depth, fields)


def _checked(
    methods: Samples[Method], quality: str, problem: str, order: int, depth: int, fields: Fields | None
) -> Reach:
    kind, fields = methods[0].kind, fields or modified_fields(methods, order)
    kind = kind if problem == PARTITIONED else kind._replace(problem=problem)
    defects = conjugate_defects if quality == CONJUGATE_SYMPLECTIC else direct_defects
    reach = order, CHECKED
    # Most qualities fail within two orders, which cost far less than all of them.
    depths = {order + 1, min(depth, order + 2), min(depth, max(order + 1, _CHEAP_DEPTH)), depth}
    if methods[0].parameters():  # then each order costs far more than all before it
        depths.update(range(order + 1, depth))
    for last in sorted(depths) if depth > order else ():
        if reach[1] == CHECKED:
            reach = _reach(fields(kind, last), defects, _conditions(quality, problem), order)
    return Reach(*reach, problem)


def modified_fields(methods: Samples[Method], order: int) -> Fields:
    """Those of a method of this order, on a kind of trees through a depth."""

    def field(kind: TreeKind, depth: int, method: Method) -> Series:
        if depth != order + 1 or not order or not (method.stages() or method.is_product_of_flows):
            return logarithm(method.series(depth, kind))
        table = tree_table(kind)  # its first term after f is the local error
        weights, lower = (
            method.weights(table),
            [ONE] * kind.colors + [ZERO] * (table.of_order(depth).start - kind.colors),
        )
        return Series(
            table, depth, ZERO, lower + [weights(tree) - fmpq(1, table.density[tree]) for tree in table.of_order(depth)]
        )

    in_balls = cache(lambda: fast_samples(methods))
    return cache(lambda kind, depth: for_each_sample(partial(field, kind, depth), in_balls()))


def fails_on_linear_problems(methods: Samples[Method], order: int, depth: int) -> int | None:
    """The order at which a method is not symmetric there. Few trees show it, however high the order is."""
    if methods[0].kind.problem != GENERAL:
        return None
    fields = modified_fields(methods, order)(methods[0].kind._replace(problem=LINEAR), depth)
    reached, status = _reach(fields, direct_defects, field_conditions.symmetric, order)
    return reached + 1 if status == FAILS else None
