"""Elementary weights by their recursive definition, from the keys of a method file."""

from functools import cache
from math import prod

from reference.trees import through


def series(keys, order):
    """For the kinds rk, ark and rosenbrock in its standard form."""
    parts = keys.get("parts", [keys])
    stages = range(len(parts[0]["b"]))

    def coupling(i, j, child, is_only_child):
        return parts[child.color - 1]["A"][i][j] + (keys["Gamma"][i][j] if is_only_child and "Gamma" in keys else 0)

    @cache
    def phi(i, tree):
        lone = len(tree.children) == 1
        return prod(sum(coupling(i, j, child, lone) * phi(j, child) for j in stages) for child in tree.children)

    trees = through(order, len(parts))
    return {None: 1} | {tree: sum(parts[tree.color - 1]["b"][i] * phi(i, tree) for i in stages) for tree in trees}
