"""Exponential integrators for y' = L y + N(t, y). See Hochbruck and Ostermann, Acta Numerica 19 (2010)."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from support.random_loops.building import Method
from support.random_loops.interpolation import lagrange_basis
from support.random_loops.multistep import weights_on_grid, with_history
from support.random_loops.stepping import combination, repeated
from support.random_loops.tableaux import up_to_order_4

HIGHEST_PHI = 4
TAYLOR_TERMS = 18  # reach round-off where the norm is below 1


class Semilinear:
    """L and N. A diagonal L is a vector, and a multiple of the identity is a number."""

    def __init__(self, linear, nonlinear, dtype):
        self.linear = np.asarray(linear, float)
        self.nonlinear = nonlinear
        self.dtype = dtype
        self.times = np.matmul if self.linear.ndim == 2 else np.multiply
        self.functions = cache(self._functions)

    def __call__(self, t, y):
        return self.times(self.linear.astype(self.dtype), y) + self.nonlinear(t, y)

    def phi(self, k, h, vector):
        """φ_k(hL) times the vector."""
        return self.times(self.functions(h)[k], vector)

    def _functions(self, h):
        """φ_0(hL), φ_1(hL) and so on, by Taylor's series and doubling (Skaflestad and Wright, 2009)."""
        identity = np.eye(len(self.linear)) if self.linear.ndim == 2 else 1.0
        norm = np.linalg.norm(np.atleast_1d(h * self.linear), np.inf)
        doublings = max(0, math.frexp(norm)[1])
        z = h * self.linear / 2**doublings
        phi = [0 * z]
        for k in reversed(range(TAYLOR_TERMS + 1)):
            phi = [self.times(z, phi[0]) + identity / math.factorial(k), *phi[:HIGHEST_PHI]]
        for _ in range(doublings):
            phi = [self._doubled(phi, k) for k in range(HIGHEST_PHI + 1)]
        return [np.asarray(function, self.dtype) for function in phi]

    def _doubled(self, phi, k):
        return (self.times(phi[0], phi[k]) + sum(phi[j] / math.factorial(k - j) for j in range(1, k + 1))) / 2**k


def _runge_kutta(random, build, highest_order):
    """Each row has a node c, and for φ_1(chL), φ_2(chL) and so on the weights of the values of N."""
    r = round(random.uniform(0.3, 1), 2)
    tableaux = [
        ("exponential Euler (DDIM)", [], [[1]]),
        (f"ETD2RK, c2 = {r}", [r], [[r]], [[1], [-1 / r, 1 / r]]),
        (f"DPM-Solver-2, r = {r}", [r], [[r]], [[1 - 0.5 / r, 0.5 / r]]),
        ("DPM-Solver-3", [1 / 3, 2 / 3], [[1 / 3]], [[2 / 3], [-4 / 3, 4 / 3]], [[1], [-3 / 2, 0, 3 / 2]]),
        (
            "Krogstad's ETDRK4",
            [1 / 2, 1 / 2, 1],
            [[1 / 2]],
            [[1 / 2], [-1, 1]],
            [[1], [-2, 0, 2]],
            [[1], [-3, 2, 2, -1], [4, -4, -4, 4]],
        ),
    ]
    name, c, *rows = random.choice([tableau for tableau in tableaux if len(tableau[1]) < highest_order])
    order = len(rows)
    times = build.nodes("c", [0, *c])
    rows = build.coefficients("row", rows)

    def step(f, t, y, h):
        stage = y
        values = []
        for time, node, row in zip(times, [*c, 1], rows, strict=True):
            values.append(f.nonlinear(t + time * h, stage))
            terms = [f.phi(k + 1, node * h, combination(weights, values)) for k, weights in enumerate(row)]
            stage = f.phi(0, node * h, y) + h * sum(terms)
        return stage

    return Method(name, order, repeated(step, random, build))


def _lawson(random, build, highest_order):
    name, order, A, b = up_to_order_4(random)
    c = [math.fsum(row) for row in A]
    times = build.nodes("c", c)
    rows = [*build.coefficients("A", A)[1:], build.coefficients("b", b)]

    def step(f, t, y, h):
        stage = y
        values = []
        for time, node, row in zip(times, [*c[1:], 1], rows, strict=True):
            values.append(f.nonlinear(t + time * h, stage))
            moved = [f.phi(0, (node - origin) * h, value) for origin, value in zip(c, values, strict=False)]
            stage = f.phi(0, node * h, y) + h * combination(row, moved)
        return stage

    return Method(f"Lawson's form of {name}", order, repeated(step, random, build))


def _adams(random, build, highest_order):
    k = random.randint(2, highest_order)
    only_phi1 = k == 2 and random.random() < 0.5  # DPM-Solver++(2M) has φ_1 / 2 for φ_2

    def formula(nodes):
        basis = lagrange_basis(nodes)
        if only_phi1:
            return [[constant + slope / 2 for constant, slope in basis]]
        return [[math.factorial(power) * polynomial[power] for polynomial in basis] for power in range(k)]

    weights = weights_on_grid(build, k, formula)

    def step(f, t, y, sizes, values):
        h = sizes[-1]
        terms = [f.phi(power + 1, h, combination(row, values)) for power, row in enumerate(weights(sizes))]
        return f.phi(0, h, y) + h * sum(terms)

    advance, start = with_history(random, build, k, k, step, lambda f, t, y: f.nonlinear(t, y))
    name = "DPM-Solver++(2M)" if only_phi1 else f"exponential Adams, {k} steps"
    return Method(f"{name}, {start}", k, advance)


def integrator(random, build):
    diagonal = random.random() < 0.5
    method = random.choice([_runge_kutta, _lawson, _adams])(random, build, highest_order=4)

    def advance(f, steps, y):
        linear = np.diag(f.linear) if diagonal else f.linear
        return method.advance(Semilinear(linear, f.nonlinear, y.dtype), steps, y)

    return replace(method, advance=advance, options={"problem": "semilinear", "diagonal": diagonal})


def diffusion_sampler(random, build):
    """Lu and others (2022). With t as the log-SNR, y' = rate · (denoised − y), and the decay is solved exactly."""
    rate = random.choice([1.0, -1.0, round(random.uniform(0.3, 2), 2)])
    method = random.choice([_runge_kutta, _adams])(random, build, highest_order=3)

    def advance(f, steps, y):
        return method.advance(Semilinear(-rate, lambda t, y: f(t, y) + rate * y, y.dtype), steps, y)

    return replace(method, name=f"a sampler with rate {rate}: {method.name}", advance=advance)
