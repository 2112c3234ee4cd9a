"""Pieces that the families share: the loop over steps, starting procedures, and iterations."""

import math
from fractions import Fraction

import numpy as np

MAX_ITERATIONS = 50


def combination(weights, vectors):
    """Σ w_i v_i over as many terms as both have."""
    return sum(weight * vector for weight, vector in zip(weights, vectors, strict=False) if weight)


def repeated(step, random, build, slope=lambda f, t, y: f(t, y)):
    """The loop of `step(f, t, y, h)`. `slope` gives y' in the class of problems at hand."""
    storage = random.choice(["new arrays", "in a copy", "in the argument"])
    ends_with_euler = build.has("a wrong last step", "Euler's")

    def advance(f, steps, y):
        if storage == "in a copy":
            y = y.copy()
        for k, (t, h) in enumerate(steps):
            if ends_with_euler and k == len(steps) - 1:
                return y + h * slope(f, t, y)
            if storage == "new arrays":
                y = step(f, t, y, h)
            else:
                y[:] = step(f, t, y, h)
        return y

    return advance


def extrapolation_weights(counts, power):
    """The weights that take results with these numbers of substeps to the limit, for errors in powers of h^power."""
    return [math.prod(Fraction(n**power, n**power - m**power) for m in counts if m != n) for n in counts]


def euler_increment(f, t, y, h, substeps):
    increment = 0 * y
    for k in range(substeps):
        increment = increment + h / substeps * f(t + k * h / substeps, y + increment)
    return increment


def step_of_order(order):
    """Extrapolated Euler, which has just this order. At order 0 it leaves y as it is."""
    counts = range(1, order + 1)
    weights = [float(weight) for weight in extrapolation_weights(counts, 1)]
    return lambda f, t, y, h: y + combination(weights, [euler_increment(f, t, y, h, n) for n in counts])


def starter(random, build, needed):
    """A starting step and its description. `needed` is the lowest order that does no harm."""
    order = random.choice([max(needed, 1), min(needed + 3, 7)])
    if needed > 0 and build.has("a start of too low an order"):
        order = needed - 1
    return step_of_order(order), f"a start of order {order}"


def fixed_point(mapping, guess, tolerance, iterations=MAX_ITERATIONS):
    for _ in range(iterations):
        previous, guess = guess, mapping(guess)
        if not np.max(np.abs(guess - previous)) > tolerance:  # NaN ends it too
            break
    return guess


def solve_stage(f, t, known, weight, guess, tolerance):
    """Solves Y = known + weight · f(t, Y)."""
    return fixed_point(lambda stage: known + weight * f(t, stage), guess, tolerance)
