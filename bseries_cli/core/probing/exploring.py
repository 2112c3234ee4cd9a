"""Measures order after order, until a condition fails."""

from collections.abc import Mapping
from contextlib import suppress

from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.probing.measuring import Meter, NoBSeries
from bseries_cli.core.probing.weights import Measured, definition_of
from bseries_cli.core.series.truncated import tree_sources
from bseries_cli.core.trees.kinds import MAX_TREES, highest_order, require_few_trees

_MOST_TREES, _MOST_TIMED_TREES = 60_000, 17_000
_USUAL_DEPTH, _USUAL_TREES = 8, 1500
DENSE_TIMES = (0.4375, 0.71875, 0.90625, 1.0)


def explored(meters: Mapping[str, Meter], truncation: int | None = None, span: float = 1.0) -> Definition:
    """The first meter is the result's. By default it goes beyond the order, so that `analyze` has more to see."""
    table, main = meters[""].table, meters[""]
    plain = table.kind._replace(timed=False)
    limit = truncation or highest_order(plain, _MOST_TREES)
    require_few_trees(plain, limit, MAX_TREES)

    def measure(depth: int) -> list[int]:
        trees = tree_sources(plain, table.kind, depth)
        for meter in meters.values():
            meter.measure(trees)
        return trees

    def misses(tree: int, value: float, noise: float) -> bool:
        target = span ** table.order[tree] / table.density[tree]
        return abs(value - target) > 10 * noise + 1e-6 * target

    def is_settled(trees: list[int]) -> bool:
        rows = [[main.found[tree] for tree in trees]]
        for meter in list(meters.values())[1:]:
            pairs = zip(rows[0], map(meter.found.__getitem__, trees), strict=True)
            rows.append(
                [Measured(a.value - b.value, a.noise + b.noise) if meter.is_difference else b for a, b in pairs]
            )
        return all(any(misses(tree, *one) for tree, one in zip(trees, row, strict=True)) for row in rows)

    depth = next((n for n in range(1, limit) if is_settled(measure(n))), limit)
    timed_depth = min(depth, highest_order(table.kind, _MOST_TIMED_TREES))
    measure(depth)
    for meter in meters.values():
        meter.measure(table.through(timed_depth))
    if truncation:
        measure(depth := truncation)
    elif span == 1:
        with suppress(NoBSeries):  # an iteration may converge far enough for the order, and no further
            while depth < min(max(_USUAL_DEPTH, timed_depth + 1), highest_order(plain, _USUAL_TREES)):
                measure(depth + 1)
                depth += 1
    main.check_linear_problem(depth)
    definition = definition_of({suffix: meter.found for suffix, meter in meters.items()}, table, depth, timed_depth)
    return definition._replace(span=from_float(span))
