"""Explicit one-step methods for y' = f(t, y)."""

import math

from support.random_loops.building import Method
from support.random_loops.stepping import combination, euler_increment, extrapolation_weights, repeated
from support.random_loops.tableaux import any_explicit


def runge_kutta(random, build):
    name, order, A, b = any_explicit(random)
    c = build.nodes("c", [math.fsum(row) for row in A])
    A = build.coefficients("A", A)
    b = build.coefficients("b", b)
    stages = len(b)
    buffers = list(range(stages))
    for i in range(1, stages):
        for j in range(i):
            if build.has("shared arrays", f"stage {i + 1} overwrites stage {j + 1}"):
                buffers[i] = j
    without_f = stages > 1 and build.has("stages that never call f")

    def slopes(f, t, y, h, first):
        k = [first]
        for i in range(1, stages):
            stage = y + h * combination(A[i], k)
            k.append(stage if without_f else f(t + c[i] * h, stage))
            k[buffers[i]] = k[i]
        return k

    def step(f, t, y, h):
        return y + h * combination(b, slopes(f, t, y, h, f(t, y)))

    if random.random() < 0.5:
        return Method(name, order, repeated(step, random, build))

    stale = stages > 1 and build.has("a stale FSAL stage")

    def advance(f, steps, y):
        first = None
        for t, h in steps:
            k = slopes(f, t, y, h, f(t, y) if first is None else first)
            y = y + h * combination(b, k)
            first = k[-1] if stale else f(t + h, y)
        return y

    return Method(f"{name}, first same as last", order, advance)


def extrapolation(random, build):
    """Hairer, Nørsett and Wanner, II.9."""
    order = random.randint(2, 8)
    if order % 2 == 0:
        name, increment, power = "Gragg's midpoint rule", _midpoint_increment, 2
        counts = range(2, order + 1, 2)
    else:
        name, increment, power = "Euler", euler_increment, 1
        counts = [1, 2, 3, 4, 6, 8, 12][:order]  # Bulirsch's sequence, whose weights are moderate
    weights = build.coefficients("weight", extrapolation_weights(counts, power))

    def step(f, t, y, h):
        return y + combination(weights, [increment(f, t, y, h, n) for n in counts])

    return Method(f"{name}, extrapolated to order {order}", order, repeated(step, random, build))


def _midpoint_increment(f, t, y, h, substeps):
    h = h / substeps
    before = 0 * y
    increment = h * f(t, y)
    for k in range(1, substeps):
        before, increment = increment, before + 2 * h * f(t + k * h, y + increment)
    return increment


WILLIAMSON = ("Williamson's 2N method", 3, [0, -5 / 9, -153 / 128], [1 / 3, 15 / 16, 8 / 15])
CARPENTER_KENNEDY = (
    "Carpenter and Kennedy's 2N method",
    4,
    [
        0,
        -567301805773 / 1357537059087,
        -2404267990393 / 2016746695238,
        -3550918686646 / 2091501179385,
        -1275806237668 / 842570457699,
    ],
    [
        1432997174477 / 9575080441755,
        5161836677717 / 13612068292357,
        1720146321549 / 2090206949498,
        3134564353537 / 4481467310338,
        2277821191437 / 14882151754819,
    ],
)


def low_storage(random, build):
    name, order, A, B = random.choice([WILLIAMSON, CARPENTER_KENNEDY])
    c = [0.0]
    register = 0.0
    for a, b in zip(A[:-1], B[:-1], strict=True):  # the method itself, on t' = 1
        register = a * register + 1
        c.append(c[-1] + b * register)
    stages = list(zip(build.coefficients("A", A), build.coefficients("B", B), build.nodes("c", c), strict=True))

    def step(f, t, y, h):
        register = 0 * y
        for a, b, c in stages:
            register *= a
            register += h * f(t + c * h, y)
            y += b * register
        return y

    return Method(name, order, repeated(step, random, build))


def fitted(random, build):
    """Weights that depend on ωh, and tend to those of Euler's or the midpoint rule."""
    omega = round(random.uniform(0.2, 1.5), 2)
    weight = build.coefficients("b", 1)
    if random.random() < 0.3:

        def nonstandard(f, t, y, h):
            return y - weight * math.expm1(-omega * h) / omega * f(t, y)

        return Method(f"Mickens' nonstandard Euler, ω = {omega}", 1, repeated(nonstandard, random, build))

    a = build.coefficients("a", 1)
    c = build.nodes("c", 1 / 2)

    def midpoint(f, t, y, h):
        half = math.sin(omega * h / 2) / omega
        return y + 2 * weight * half * f(t + c * h, y + a * half * f(t, y))

    return Method(f"a midpoint rule with trigonometric weights, ω = {omega}", 2, repeated(midpoint, random, build))
