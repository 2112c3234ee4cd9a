"""Any series on an ODE, tree by tree."""

from functools import cache

from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.odes.ring import DifferentialRing, Element
from bseries_cli.core.progress import tracked
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.table import NO_TREE

Field = list[Element]  # one element for each coordinate


def expand(series: Series, ring: DifferentialRing) -> list[list[Field]]:
    """For each order and each part, the sum of u(τ)/σ(τ) F(τ) over the trees with that part at the root."""
    table, size = series.table, len(ring.coordinates)
    zeros = [ring.zero] * size
    leaves = [[*part, *zeros[len(part) :]] for part in ring.parts]
    if size > len(ring.parts[0]):  # time has a leaf of its own, or else moves with the first part
        leaves += [list(zeros)] * table.kind.timed
        leaves[table.time_leaf or 0][-1] += 1

    @cache
    def tensor(tree: int, directions: tuple[int, ...]) -> Field:
        """F(tree), with the f at its root differentiated further in these directions."""
        if table.left[tree] != NO_TREE:
            return contracted(table.left[tree], directions, tensor(table.right[tree], ()))
        if not directions:
            return leaves[tree]
        before = tensor(tree, directions[:-1])
        return (
            zeros if before is zeros else unless_zero([ring.derivative(element, directions[-1]) for element in before])
        )

    def unless_zero(field: Field) -> Field:
        """Most derivatives of a large ODE vanish, and are then skipped."""
        return field if any(field) else zeros

    def contracted(left: int, directions: tuple[int, ...], argument: Field) -> Field:
        result = zeros
        for j, component in enumerate(argument):
            if component and (factors := tensor(left, tuple(sorted((*directions, j))))) is not zeros:
                result = [
                    old + factor * component if factor else old for old, factor in zip(result, factors, strict=True)
                ]
        return result if result is zeros else unless_zero(list(map(ring.reduced, result)))

    orders = []
    for order in range(1, series.truncation + 1):
        # F(left ∘ right) is linear in F(right), so the trees with one left factor share one contraction.
        arguments: dict[int, Field] = {}
        sums = [zeros] * len(leaves)
        for tree in tracked(table.of_order(order), f"order {order}: differentials"):
            if not is_zero(series.coefficients[tree]):
                factor, left = ring.factor(series.coefficients[tree] / table.symmetry[tree]), table.left[tree]
                if left == NO_TREE:
                    sums[tree] = [ring.reduced(element * factor) for element in leaves[tree]]
                else:
                    pairs = zip(arguments.get(left, zeros), tensor(table.right[tree], ()), strict=True)
                    arguments[left] = [old + element * factor for old, element in pairs]
        for left, argument in arguments.items():
            color = table.color[left]
            sums[color] = [a + b for a, b in zip(sums[color], contracted(left, (), argument), strict=True)]
        orders.append([field[: len(ring.parts[0])] for field in sums[: len(ring.parts)]])
    return orders
