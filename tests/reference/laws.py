"""The laws as the paper states them. A series is a dict by tree, in ascending order, with None for the empty tree."""

from fractions import Fraction
from math import prod

from reference.trees import density, node, order, ordered_subtrees, partitions


def exact(trees):
    return {tree: Fraction(1, density(tree)) if tree else 1 for tree in trees}


def with_step(series, step):
    return {tree: value * step ** order(tree) if tree else value for tree, value in series.items()}


def _composed(first, second, tree):
    return sum(prod(first[t] for t in forest) * second[subtree] for subtree, forest in ordered_subtrees(tree))


def _substituted(field, series, tree):
    return sum(prod(field[t] for t in forest) * series[skeleton] for forest, skeleton in partitions(tree))


def compose(first, second):
    return {tree: _composed(first, second, tree) if tree else second[None] for tree in first}


def substitute(field, series):
    return {tree: _substituted(field, series, tree) if tree else series[None] for tree in field}


def _field_with(series, target):
    """The field v with v ⋆ series = target."""
    field = dict.fromkeys(series, 0)
    for tree in filter(None, series):
        field[tree] = (target[tree] - _substituted(field, series, tree)) / series[node(color=tree.color)]
    return field


def modified_equation(series):
    return _field_with(exact(series), series)


def modifying_integrator(series):
    return _field_with(series, exact(series))


def inverse(series):
    result = dict.fromkeys(series, 0) | {None: 1}
    for tree in filter(None, series):
        result[tree] = -_composed(series, result, tree)
    return result


def adjoint(series):
    return inverse(with_step(series, -1))
