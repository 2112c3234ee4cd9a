"""Methods whose state is a position q and a momentum p."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from support.random_loops.building import Method
from support.random_loops.compositions import composition
from support.random_loops.interpolation import weights_from_moments
from support.random_loops.stepping import combination, starter


def _kicks_and_drifts(random):
    if random.random() < 0.6:
        name, order, fractions = composition(random, highest_order=8)
        halves = [(left + right) / 2 for left, right in pairwise([0, *fractions, 0])]
        if random.random() < 0.5:
            return f"velocity Verlet in {name}", order, halves, [*fractions, 0]
        return f"position Verlet in {name}", order, [0, *fractions], halves
    outer = round(random.uniform(0.15, 0.3), 3)
    return random.choice(
        [
            ("symplectic Euler", 1, [1], [1]),
            (f"two stages with λ = {outer}", 2, [outer, 1 - 2 * outer, outer], [1 / 2, 1 / 2, 0]),
            ("Ruth 3", 3, [7 / 24, 3 / 4, -1 / 24], [2 / 3, -2 / 3, 1]),
        ]
    )


def kick_drift(random, build):
    name, order, kicks, drifts = _kicks_and_drifts(random)
    problem = random.choice(["separable", "second-order"])
    in_place = random.random() < 0.5
    keeps_force = drifts[-1] == 0 and random.random() < 0.5
    stale = keeps_force and build.has("a stale FSAL stage")
    c = build.nodes("c", np.cumsum([0, *drifts[:-1]]))
    stages = list(zip(c, build.coefficients("kick", kicks), build.coefficients("drift", drifts), strict=True))

    def advance(f, steps, state):
        q, p = state
        kept = None
        for t, h in steps:
            forces = []
            for node, kick, drift in stages:
                if not in_place:
                    q, p = q.copy(), p.copy()
                forces.append(f.force(t + node * h, q) if kept is None else kept)
                kept = None
                p += kick * h * forces[-1]
                q += drift * h * (f.velocity(p) if problem == "separable" else p)
            if keeps_force:
                kept = forces[-2] if stale else forces[-1]
        return q, p

    return Method(name + ", keeping the last force" * keeps_force, order, advance, {"problem": problem})


# Hairer, Nørsett and Wanner, II.14: order, c, A, the weights for q, and those for p.
NYSTROM = [
    (2, [1 / 2], [[]], [1 / 2], [1]),
    (3, [0, 2 / 3], [[], [2 / 9]], [1 / 4, 1 / 4], [1 / 4, 3 / 4]),
    (4, [0, 1 / 2, 1], [[], [1 / 8], [0, 1 / 2]], [1 / 6, 1 / 3, 0], [1 / 6, 2 / 3, 1 / 6]),
    (
        5,
        [0, 1 / 5, 2 / 3, 1],
        [[], [1 / 50], [-1 / 27, 7 / 27], [3 / 10, -2 / 35, 9 / 35]],
        [14 / 336, 100 / 336, 54 / 336, 0],
        [14 / 336, 125 / 336, 162 / 336, 35 / 336],
    ),
]


def nystrom(random, build):
    order, c, A, b_q, b_p = random.choice(NYSTROM)
    times = build.nodes("time", c)
    c = build.coefficients("c", c)
    A = build.coefficients("A", A)
    b_q = build.coefficients("b_q", b_q)
    b_p = build.coefficients("b_p", b_p)

    def advance(f, steps, state):
        q, p = state
        for t, h in steps:
            forces = []
            for time, node, row in zip(times, c, A, strict=True):
                forces.append(f.force(t + time * h, q + node * h * p + h * h * combination(row, forces)))
            q = q + h * p + h * h * combination(b_q, forces)
            p = p + h * combination(b_p, forces)
        return q, p

    return Method(f"Runge-Kutta-Nyström {order}", order, advance, {"problem": "second-order"})


def stormer(random, build):
    """Hairer, Nørsett and Wanner, III.10, in the summed form: `velocity` is the last step's mean."""
    k = random.randint(2, 6)
    nodes = [Fraction(-j) for j in range(k)]

    def behind(power):  # the integral of (1 + s) s^power from −1 to 0
        return Fraction((-1) ** power, (power + 1) * (power + 2))

    sigma = build.coefficients("sigma", weights_from_moments(nodes, lambda power: behind(power) + abs(behind(power))))
    closing = build.coefficients("the weights for p", weights_from_moments(nodes, behind))
    start, description = starter(random, build, k)  # an error in q is one in the velocity, divided by h

    def advance(f, steps, state):
        def first_order(t, y):
            return np.array([y[1], f.force(t, y[0])])

        q, p = state
        forces = []
        for t, h in steps:
            forces = [f.force(t, q), *forces[: k - 1]]
            if len(forces) < k:
                before = q
                q, p = start(first_order, t, np.array([q, p]), h)
                velocity = (q - before) / h
            else:
                velocity = velocity + h * combination(sigma, forces)
                q = q + h * velocity
        if len(forces) == k:
            p = velocity + h * combination(closing, [f.force(t + h, q), *forces])
        return q, p

    return Method(f"Störmer, {k} forces, {description}", k, advance, {"problem": "second-order"})
