"""Implicit Runge-Kutta and Rosenbrock methods. See Hairer and Wanner, Solving ODEs II, IV.5 to IV.7."""

import math

import numpy as np
from numpy.polynomial import Legendre

from support.random_loops.building import Method
from support.random_loops.interpolation import quadrature_weights
from support.random_loops.stepping import MAX_ITERATIONS, combination, fixed_point, repeated

HIGHEST_ORDER_WITH_NEWTON = 4  # beyond it a probe's Jacobian is too large to factor at each step


def _collocation(name, order, c):
    c = tuple(map(float, c))
    return name, order, [quadrature_weights(c, 0, node) for node in c], quadrature_weights(c, 0, 1)


def _tableau(random):
    theta = round(random.uniform(0.6, 1), 2)
    gamma = (3 + math.sqrt(3)) / 6
    s = random.randint(1, 4)
    gauss = Legendre.basis(s, [0, 1])
    radau = gauss - Legendre.basis(s - 1, [0, 1])
    return random.choice(
        [
            (f"the θ method, θ = {theta}", 1, [[0, 0], [1 - theta, theta]], [1 - theta, theta]),
            ("Crouzeix's SDIRK", 3, [[gamma, 0], [1 - 2 * gamma, gamma]], [1 / 2, 1 / 2]),
            _collocation("the trapezoidal rule", 2, [0, 1]),
            _collocation("Lobatto IIIA", 4, [0, 1 / 2, 1]),
            *2 * [_collocation(f"Gauss, {s} stages", 2 * s, gauss.roots())],
            *2 * [_collocation(f"Radau IIA, {s} stages", 2 * s - 1, radau.roots())],
        ]
    )


def runge_kutta(random, build):
    name, order, A, b = _tableau(random)
    c = build.nodes("c", [math.fsum(row) for row in A])
    A = np.array(build.coefficients("A", A))
    b = build.coefficients("b", b)
    newton = order <= HIGHEST_ORDER_WITH_NEWTON and random.random() < 0.5
    name += ", simplified Newton" if newton else ", fixed-point iteration"
    if random.random() < 0.5:
        iterations, tolerance, options = MAX_ITERATIONS, build.tolerance, {"noise": build.tolerance}
        name += " to a tolerance"
    else:
        # The stages start at y, which gives order 1, and each iteration gains at least one.
        iterations, tolerance, options = order + random.randint(-1, 2), 0.0, {}
        if order > 1 and build.has("too few iterations"):
            iterations = order - 2
        name += f" {iterations} times"

    def step(f, t, y, h):
        hA = (h * A).astype(y.dtype)

        def slopes(Z):
            return np.array([f(t + node * h, y + z) for node, z in zip(c, Z, strict=True)])

        if newton:
            inverse = np.linalg.inv(np.eye(len(b) * len(y)) - np.kron(hA, f.jacobian(t, y))).astype(y.dtype)

        def improved(Z):
            if newton:
                return Z + (inverse @ (hA @ slopes(Z) - Z).ravel()).reshape(Z.shape)
            return hA @ slopes(Z)

        Z = fixed_point(improved, np.zeros((len(b), len(y)), y.dtype), tolerance, iterations)
        return y + h * combination(b, slopes(Z))

    return Method(name, order, repeated(step, random, build), options)


# Name, order, γ, a, c, m, α and γ_i, in the variables of Hairer and Wanner's (IV.7.25).
RODAS3 = (
    "RODAS3",
    3,
    1 / 2,
    [[], [0], [2, 0], [2, 0, 1]],
    [[], [4], [1, -1], [1, -1, -8 / 3]],
    [2, 0, 1, 1],
    [0, 0, 1, 1],
    [1 / 2, 3 / 2, 0, 0],
)
SHAMPINE = (
    "Shampine's Rosenbrock method",
    4,
    1 / 2,
    [[], [2], [48 / 25, 6 / 25], [48 / 25, 6 / 25, 0]],
    [[], [-8], [372 / 25, 12 / 5], [-112 / 125, -54 / 125, -2 / 5]],
    [19 / 9, 1 / 2, 25 / 108, 125 / 108],
    [0, 1, 3 / 5, 3 / 5],
    [1 / 2, -3 / 2, 121 / 50, 29 / 250],
)


def rosenbrock(random, build):
    g = round(random.uniform(0.25, 1), 2)
    euler = ("linearly implicit Euler", 1, 1, [[]], [[]], [1], [0], [1])
    ros2 = (f"ROS2, γ = {g}", 2, g, [[], [1 / g]], [[], [-2 / g]], [1.5 / g, 0.5 / g], [0, 1], [g, -g])
    name, order, gamma, a, c, m, alpha, gammas = random.choice([euler, ros2, RODAS3, SHAMPINE])
    a = build.coefficients("a", a)
    c = build.coefficients("c", c)
    m = build.coefficients("m", m)
    alpha = build.nodes("alpha", alpha)
    gammas = build.coefficients("gamma", gammas)
    has_time_derivative = not build.autonomous and not build.has("a missing time derivative")

    def step(f, t, y, h):
        inverse = np.linalg.inv(np.eye(len(y), dtype=y.dtype) - gamma * h * f.jacobian(t, y))
        f_t = f.time_derivative(t, y) if has_time_derivative else 0
        u = []
        for i in range(len(m)):
            slope = f(t + alpha[i] * h, y + combination(a[i], u)) + gammas[i] * h * f_t
            u.append(gamma * (inverse @ (h * slope + combination(c[i], u))))
        return y + combination(m, u)

    return Method(name, order, repeated(step, random, build))
