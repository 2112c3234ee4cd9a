"""A plain adaptive Runge-Kutta solver, and problems with known solutions (Hairer, Nørsett and Wanner, II.4)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Problem(NamedTuple):
    f: Callable  # of t and y
    solution: Callable  # of t
    end: float


def _limit_cycle(t, y):
    """In polar coordinates, r' = r (1 − r²) and θ' = 1 + r²."""
    square = y @ y
    return (1 - square) * y + (1 + square) * np.array([-y[1], y[0]])


def _on_limit_cycle(t):
    """From r = 1/2, r² is e^2t / (e^2t + 3)."""
    growth = np.exp(2 * t)
    angle = t + np.log((growth + 3) / 4) / 2
    return np.sqrt(growth / (growth + 3)) * np.array([np.cos(angle), np.sin(angle)])


def _prothero_robinson(t, y):
    return -300 * (y - np.sin(3 * t)) + 3 * np.cos(3 * t)


PROBLEMS = {
    "linear": Problem(lambda t, y: np.array([y[1], -y[0]]), lambda t: np.array([np.sin(t), np.cos(t)]), 6.0),
    "nonlinear": Problem(_limit_cycle, _on_limit_cycle, 4.0),
    "stiff": Problem(_prothero_robinson, lambda t: np.array([np.sin(3 * t) + np.exp(-300 * t)]), 1.0),
    "quadrature": Problem(lambda t, y: np.array([np.cos(t + 1)]), lambda t: np.array([np.sin(t + 1)]), 10.0),
}


class Run(NamedTuple):
    error: float  # the largest over all steps
    steps: int  # with the rejected ones


def _jacobian(f, t, y):
    return np.array([(f(t, y + 1e-6 * e) - f(t, y - 1e-6 * e)) / 2e-6 for e in np.eye(len(y))]).T


def _slopes(A, f, t, y, h):
    """Solve k_i = f(t + c_i h, y + h Σ a_ij k_j) by simplified Newton iterations. None if they do not converge."""
    c, slopes = A.sum(axis=1), np.zeros((len(A), len(y)))
    if not np.triu(A).any():
        for i in range(len(A)):
            slopes[i] = f(t + c[i] * h, y + h * A[i] @ slopes)
        return slopes
    inverse = np.linalg.inv(np.eye(slopes.size) - h * np.kron(A, _jacobian(f, t, y)))
    for _ in range(30):
        defects = np.array([f(t + c[i] * h, y + h * A[i] @ slopes) for i in range(len(A))]) - slopes
        change = (inverse @ defects.ravel()).reshape(slopes.shape)
        slopes += change
        if h * np.abs(change).max() < 1e-13:
            return slopes
    return None


def adaptive_run(A, b, b_embedded, order, problem, tolerance, most_steps=20_000):
    """Advance with b, and keep the difference of the two rows within the tolerance in each step."""
    t, y, h, error = 0.0, problem.solution(0.0), 1e-3, 0.0
    for step in range(most_steps):
        if t >= problem.end:
            return Run(error, step)
        h = min(h, problem.end - t)
        with np.errstate(all="ignore"):
            slopes = _slopes(A, problem.f, t, y, h)
        if slopes is None or not np.isfinite(slopes).all():
            h /= 2
            continue
        estimate = h * np.abs((b - b_embedded) @ slopes).max()
        if estimate <= tolerance:
            t, y = t + h, y + h * b @ slopes
            error = max(error, np.abs(y - problem.solution(t)).max())
        h *= np.clip(0.9 * (tolerance / max(estimate, 1e-300)) ** (1 / order), 0.2, 5)
    return Run(np.inf, most_steps)
