"""Finds an error estimate that is 0 on every linear problem with constant coefficients."""

from collections.abc import Iterator
from functools import cache

from bseries_cli.core.accuracy.noise import COARSEST_NOISE, noise_of, vanishes
from bseries_cli.core.accuracy.samples import copies_of
from bseries_cli.core.methods.base import Method, Weights, embedded_row
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.trees.kinds import DEEPEST, GENERAL, LINEAR, highest_order
from bseries_cli.core.trees.table import TreeTable, tree_table

_MOST_TREES = 6000
_DIGITS = 15  # a table may be right to no more, however many it prints


def is_blind(definition: Definition) -> bool:
    """Only trees without branches occur there. Two stability functions that agree this far are the same."""
    method = definition.method
    kind = method.kind._replace(problem=LINEAR) if method.kind.problem == GENERAL else method.kind
    table, stages = tree_table(kind), max(map(len, method.layout().couplings), default=8)
    depth = min(4 * stages + 2, highest_order(kind, _MOST_TREES), method.truncation or DEEPEST)

    def difference(one: Method) -> Weights:
        main, other = one.weights(table), embedded_row(one).weights(table)
        return lambda tree: (main(tree) - other(tree)) * table.density[tree]

    def size(tree: int) -> float:
        return max(1.0, magnitude(weights(tree)) * table.density[tree])

    copies = cache(lambda: [difference(one) for one in copies_of(definition)])
    with high_precision():
        own = method.in_balls() if definition.rounding else method
        typed, weights = difference(own), own.weights(table)
        # Most estimates show in the first half of the digits, and then no copies are needed.
        digits = min(definition.rounding.fewest_digits if definition.rounding else _DIGITS, _DIGITS)
        plain = min(COARSEST_NOISE, 10 ** (-digits / 2))
        if any(magnitude(typed(tree)) > plain * size(tree) for tree in _words(table, min(depth, stages))):
            return False
        for tree in _words(table, depth):
            if is_zero(value := typed(tree)):
                continue
            if not definition.rounding and magnitude(value) > 1e-12:
                return False
            if not vanishes(samples := [one(tree) for one in copies()]):
                return False
            if noise_of(samples) > COARSEST_NOISE * size(tree):
                return table.order[tree] > stages  # too few digits to go on
    return True


def _words(table: TreeTable, depth: int) -> Iterator[int]:
    """The trees without branches."""
    leaves = table.of_order(1)
    words = list(leaves)
    for order in range(1, depth + 1):
        yield from words
        if order < depth and table.of_order(order + 1):
            words = [table.graft(leaf, word) for leaf in leaves for word in words if table.may_graft(leaf, word)]
