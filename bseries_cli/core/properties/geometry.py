"""How far a method is symplectic, symmetric, energy-preserving, or conjugate to a method that is better."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

from bseries_cli.core.accuracy.noise import Samples, all_zero, for_each_sample, vanishes
from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.expansions.operations import fast_samples
from bseries_cli.core.methods.base import ENERGY, PARTITIONED, SYMMETRIC, SYMPLECTIC, Method
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ZERO, Vector
from bseries_cli.core.properties import field_conditions
from bseries_cli.core.properties.conjugacy import Conditions, conjugate_defects, direct_defects
from bseries_cli.core.series.flows import logarithm
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import GENERAL, SECOND_ORDER, SEPARABLE, VELOCITY_DEPENDENT, highest_order
from bseries_cli.core.trees.table import tree_table

CONJUGATE_SYMPLECTIC = "conjugate_symplectic"
QUALITIES = (SYMPLECTIC, SYMMETRIC, ENERGY, CONJUGATE_SYMPLECTIC)
FAILS, CHECKED, PROVED, UNDECIDED = "fails", "checked", "proved", "undecided"
_TELLING_NOISE = 0.02  # of a field's coefficients; with more, a condition on them can seem to hold by chance

Defects = Callable[[Series, Conditions, int], Iterator[Vector]]


class Reach(NamedTuple):
    """The quality holds through `order`. Beyond, it FAILS, was not CHECKED, is PROVED, or is UNDECIDED."""

    order: int
    status: str
    problem: str


def geometry(
    methods: Samples[Method], order: int, depth: int, qualities: Sequence[str] = QUALITIES
) -> dict[str, list[Reach]]:
    """For each quality, its reach on each class of problems, best first. `order` is the method's own."""
    kind = methods[0].kind
    problems = [GENERAL, PARTITIONED, SEPARABLE] if kind.colors == 2 and kind.problem == GENERAL else [kind.problem]
    problems = (
        [SECOND_ORDER] if kind.problem == VELOCITY_DEPENDENT else problems
    )  # no other such problem is Hamiltonian
    fields = cache(lambda: _modified_fields(methods, depth) if depth > order else [])
    result: dict[str, list[Reach]] = {}
    for quality in (one for one in qualities if order or one != CONJUGATE_SYMPLECTIC):
        reaches = []
        for problem in [kind.problem] if quality == SYMMETRIC else problems:
            if quality == ENERGY and problem == PARTITIONED:
                continue
            if _is_proved(methods, SYMPLECTIC if quality == CONJUGATE_SYMPLECTIC else quality, problem):
                reaches.append(Reach(max(order, depth), PROVED, problem))
                continue
            own = (
                [field.on(kind._replace(problem=problem)) for field in fields()] if problem != PARTITIONED else fields()
            )
            defects = conjugate_defects if quality == CONJUGATE_SYMPLECTIC else direct_defects
            reaches.append(Reach(*_reach(own, defects, _conditions(quality, problem), order), problem))
        result[quality] = sorted(reaches, key=lambda r: (r.status != PROVED, -r.order, r.status == FAILS))
    return result


def effective_order(methods: Samples[Method], found: Order, max_trees: int) -> Reach:
    """The highest order of any conjugate of the method."""
    method, table, order = methods[0], tree_table(methods[0].kind), found.value
    reach = order, UNDECIDED if not found.is_decided else FAILS if order == 0 else CHECKED
    limit = min(highest_order(method.kind, max_trees), method.truncation or max_trees)
    weights = [one.weights(table) for one in fast_samples(methods)]
    while reach[1] == CHECKED and reach[0] < limit:
        depth = reach[0] + 1
        # No conjugation changes the weight of a tree without branches, the last in a plain table.
        tall = table.of_order(depth)[-1]
        if method.kind.colors == 1 and not vanishes([weight(tall) * table.density[tall] - 1 for weight in weights]):
            reach = reach[0], FAILS
        else:
            reach = _reach(_modified_fields(methods, depth), conjugate_defects, field_conditions.unmodified, order)
    return Reach(*reach, method.kind.problem)


def _modified_fields(methods: Samples[Method], depth: int) -> Samples[Series]:
    return for_each_sample(lambda method: logarithm(method.series(depth)), fast_samples(methods))


def _conditions(quality: str, problem: str) -> Conditions:
    if quality == SYMMETRIC:
        return field_conditions.symmetric
    if quality == ENERGY:
        return field_conditions.energy_preserving
    return field_conditions.hamiltonian_when_partitioned if problem == PARTITIONED else field_conditions.hamiltonian


def _is_proved(methods: Samples[Method], quality: str, problem: str) -> bool:
    proofs = [proof for method in methods if (proof := method.proof(quality, problem)) is not None]
    return len(proofs) == len(methods) and bool(all_zero(zip(*proofs, strict=True)))


def _reach(fields: Samples[Series], defects: Defects, conditions: Conditions, order: int) -> tuple[int, str]:
    for by_sample in zip(*(defects(field, conditions, order + 1) for field in fields), strict=True):
        nearby = fields[0].of_order(order + 1) + (fields[0].of_order(order) if order > 1 else [])
        size = max(map(magnitude, nearby)) if len(fields) > 1 else 0.0
        holds = all_zero(zip_longest(*by_sample, fillvalue=ZERO), max(_TELLING_NOISE * size, 1e-30))
        if not holds:
            return order, FAILS if holds is False else UNDECIDED
        order += 1
    return order, CHECKED
