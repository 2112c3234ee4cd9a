"""Methods for y' = A(t) y. See Blanes, Casas, Oteo and Ros, Physics Reports 470 (2009), section 5."""

import math

from scipy.linalg import expm

from support.random_loops.building import Method
from support.random_loops.stepping import combination, repeated

ROOT3 = math.sqrt(3)
ROOT15 = math.sqrt(15)
GAUSS2 = [1 / 2 - ROOT3 / 6, 1 / 2 + ROOT3 / 6]
GAUSS3 = [1 / 2 - ROOT15 / 10, 1 / 2, 1 / 2 + ROOT15 / 10]


def _commutator(X, Y):
    return X @ Y - Y @ X


# Each of these takes its constants and the matrices h A(t + c_i h), and gives the exponents in their order of use.
def _one_node(w, A):
    return [w[0] * A[0]]


def _magnus4(w, A):
    return [combination(w, A) + w[2] * _commutator(A[1], A[0])]


def _commutator_free(w, A):
    return [combination(w[:2], A), combination(w[2:], A)]


def _magnus6(w, A):
    slope = w[0] * (A[2] - A[0])
    curvature = w[1] * (A[2] - 2 * A[1] + A[0])
    first = _commutator(A[1], slope)
    second = w[2] * _commutator(A[1], 2 * curvature + first)
    return [A[1] + w[3] * curvature + w[4] * _commutator(first - 20 * A[1] - curvature, slope + second)]


LARGE = 1 / 4 + ROOT3 / 6
SMALL = 1 / 4 - ROOT3 / 6
METHODS = [
    ("the exponential at the end point", 1, [1], [1], _one_node),
    ("the exponential midpoint rule", 2, [1 / 2], [1], _one_node),
    ("Magnus 4", 4, GAUSS2, [1 / 2, 1 / 2, ROOT3 / 12], _magnus4),
    ("commutator-free Magnus 4", 4, GAUSS2, [LARGE, SMALL, SMALL, LARGE], _commutator_free),
    ("Magnus 6", 6, GAUSS3, [ROOT15 / 3, 10 / 3, -1 / 60, 1 / 12, 1 / 240], _magnus6),
]


def magnus(random, build):
    name, order, c, constants, exponents = random.choice(METHODS)
    c = build.nodes("c", c)
    constants = build.coefficients("constant", constants)

    def step(f, t, y, h):
        for exponent in exponents(constants, [h * f.matrix(t + node * h) for node in c]):
            y = expm(exponent.astype(y.dtype)) @ y
        return y

    advance = repeated(step, random, build, slope=lambda f, t, y: f.matrix(t) @ y)
    return Method(name, order, advance, {"problem": "linear-varying"})
