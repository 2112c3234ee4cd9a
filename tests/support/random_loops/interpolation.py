"""Weights from Lagrange interpolation. Nodes that are fractions give exact weights."""

from functools import lru_cache


@lru_cache(maxsize=4096, typed=True)
def _basis(*nodes):
    polynomials = []
    for node in nodes:
        polynomial = [node**0]
        for other in nodes:
            if other != node:
                pairs = zip([0, *polynomial], [*polynomial, 0], strict=True)
                polynomial = [(lower - other * same) / (node - other) for lower, same in pairs]
        polynomials.append(polynomial)
    return polynomials


def lagrange_basis(nodes):
    """Each Lagrange polynomial's coefficients, the constant first."""
    return _basis(*nodes)


def weights_from_moments(nodes, moment):
    """The weights of the linear functional that takes x^k to moment(k)."""
    return [sum(a * moment(k) for k, a in enumerate(polynomial)) for polynomial in lagrange_basis(nodes)]


def quadrature_weights(nodes, start, end):
    one = nodes[0] ** 0  # of the nodes' type
    return weights_from_moments(nodes, lambda k: one * (end ** (k + 1) - start ** (k + 1)) / (k + 1))


def past_nodes(sizes):
    """The times of the present point and the earlier ones, in units of the coming step, whose size is the last."""
    nodes = [0 * sizes[-1]]
    for h in reversed(sizes[:-1]):
        nodes.append(nodes[-1] - h / sizes[-1])
    return nodes
