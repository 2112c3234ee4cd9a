"""A nonlinear, non-autonomous problem of each class, with the attributes that a probed code expects, and its solution.

The matrices are random, so that no elementary differential vanishes by accident.
"""

import math
from functools import cache

import numpy as np

SIZE = 6


class Field:
    """f(t, y) = A sin(B y + ω t + φ). It is bounded, so that no solution blows up."""

    def __init__(self, seed, autonomous, scale=1.0):
        random = np.random.default_rng(seed)
        self.outer = scale * 1.5 * np.linalg.qr(random.normal(size=(SIZE, SIZE)))[0]
        self.inner = np.linalg.qr(random.normal(size=(SIZE, SIZE)))[0]
        self.phase = random.uniform(0, 2 * math.pi, SIZE)
        self.frequency = random.uniform(-3, 3, SIZE)
        if autonomous:
            self.frequency[:] = 0

    def _angle(self, t, y):
        return self.inner.dot(y) + (self.frequency * t + self.phase)

    def __call__(self, t, y):
        return self.outer.dot(np.sin(self._angle(t, y)))

    def jacobian(self, t, y):
        return (self.outer * np.cos(self._angle(t, y))) @ self.inner

    def time_derivative(self, t, y):
        return self.outer @ (np.cos(self._angle(t, y)) * self.frequency)


class Additive:
    def __init__(self, seed, autonomous, parts):
        self.parts = [Field([seed, part], autonomous, scale=parts**-0.5) for part in range(parts)]

    def __call__(self, t, y):
        return sum(part(t, y) for part in self.parts)


class Semilinear:
    def __init__(self, seed, autonomous, diagonal):
        self.nonlinear = Field(seed, autonomous)
        matrix = np.random.default_rng([seed, 1]).normal(size=(SIZE, SIZE))
        self.linear = np.diag(np.linspace(-0.6, 0.5, SIZE)) if diagonal else 0.3 * (matrix - 0.7 * matrix.T)

    def __call__(self, t, y):
        return self.linear @ y + self.nonlinear(t, y)


class LinearVarying:
    def __init__(self, seed):
        matrices = np.random.default_rng(seed).normal(size=(3, SIZE, SIZE))
        self.terms = [0.4 * (matrix - 0.7 * matrix.T) for matrix in matrices]

    def matrix(self, t):
        return self.terms[0] + np.sin(2 * t) * self.terms[1] + np.cos(3 * t) * self.terms[2]

    def __call__(self, t, y):
        return self.matrix(t) @ y


class Mechanical:
    """y is q and then p."""

    def __init__(self, seed, autonomous, separable):
        self.force = Field(seed, autonomous)
        bounded = Field([seed, 1], autonomous=True)
        self.velocity = (lambda p: bounded(0, p)) if separable else (lambda p: p)

    def __call__(self, t, y):
        return np.concatenate([self.velocity(y[SIZE:]), self.force(t, y[:SIZE])])


@cache
def ordinary_problem(seed, problem="general", parts=1, autonomous=False, diagonal=False):
    """f, and the initial state as a tuple: y, or q and p."""
    y, p = np.random.default_rng([seed, 9]).uniform(-1, 1, (2, SIZE))
    if problem in ("separable", "second-order"):
        return Mechanical(seed, autonomous, problem == "separable"), (y, p)
    if problem == "semilinear":
        return Semilinear(seed, autonomous, diagonal), (y,)
    if problem == "linear-varying":
        return LinearVarying(seed), (y,)
    if parts > 1:
        return Additive(seed, autonomous, parts), (y,)
    return Field(seed, autonomous), (y,)


def solution(f, start, y, end, steps=64, columns=6):
    """y(end) to round-off, by Gragg's extrapolation of order 12 in long doubles."""
    y = y.astype(np.longdouble)
    size = (np.longdouble(end) - start) / steps
    for step in range(steps):
        t = start + step * size
        row = []
        for column in range(1, columns + 1):
            h = size / (2 * column)
            before, value = y, y + h * f(t, y)
            for k in range(1, 2 * column):
                before, value = value, before + 2 * h * f(t + k * h, value)
            above, row = row, [value]
            for j, coarser in enumerate(above, 1):
                row.append(row[-1] + (row[-1] - coarser) * (column - j) ** 2 / (column**2 - (column - j) ** 2))
        y = row[-1]
    return y.astype(float)
