"""Solves a step's implicit equations for the solution that continues from h = 0.

The equations are x = update(x, share), for a step of share·h. Their other solutions have nothing to do with the ODE.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bseries_cli.core.methods.stepping import Array

Update: TypeAlias = Callable[[Array, float], Array]

_EPSILON = 2.0**-52
_CONTRACTION = 0.5
_ATTEMPTS = 1000


class StepFailure(Exception):
    """The message says what could not be done."""


def continued_solution(update: Update, start: Array, derivative: Update | None = None) -> Array:
    """`start` solves the equations for the share 0. `derivative` is that of the flattened update by x."""
    start = np.array(start, dtype=float)
    if (solution := _by_iteration(update, start)) is not None:
        return solution

    def flat(x: Array, share: float) -> Array:
        return update(x.reshape(start.shape), share).ravel()

    def matrix(x: Array, share: float) -> Array:
        slopes = derivative(x.reshape(start.shape), share) if derivative else _differences(flat, x, share)
        return np.eye(x.size) - slopes

    reached, stride, x = 0.0, 1.0, start.ravel()
    for _ in range(_ATTEMPTS):
        share = min(reached + stride, 1.0)
        try:
            following = _by_newton(flat, matrix, x, reached, share)
        except np.linalg.LinAlgError:
            following = None
        if following is None:
            stride = (share - reached) / 4
            if stride <= 1e-13 * reached:
                break
        elif share == 1:
            return following.reshape(start.shape)
        else:
            reached, stride, x = share, 3 * stride, following
    raise StepFailure(
        f"the implicit equations could not be solved: their solution was followed from h = 0 to {reached:.3g} times "
        "the step, and no further"
    )


def _by_iteration(update: Update, start: Array) -> Array | None:
    """Where plain iteration contracts fast in every component's own scale, it cannot leave the branch."""
    current, last = start, np.inf
    for _ in range(60):
        following = update(current, 1.0)
        change = np.max(np.abs(following - current) / (np.abs(following) + np.abs(start) + 1e-300))
        if change <= 2 * _EPSILON or _CONTRACTION * last < change <= 100 * _EPSILON:
            return following
        if not change <= _CONTRACTION * last:
            break
        current, last = following, change
    return None


def _by_newton(update: Update, matrix: Update, start: Array, before: float, share: float) -> Array | None:
    """None unless Newton's matrix changes so little on the way that no other solution can be near."""
    first = matrix(start, share)
    inverse, x, last = np.linalg.inv(first), start, np.inf
    for _ in range(80):
        correction = inverse @ (update(x, share) - x)
        x = x + correction
        size = np.abs(x) + 1e-300
        change = np.max(np.abs(correction) / (size + np.abs(inverse) @ (np.abs(first) @ size + np.abs(start))))
        if not np.isfinite(change):
            return None
        if np.all(np.abs(correction) <= 2 * _EPSILON * size) or last <= change <= 1e4 * _EPSILON or change < 1e-30:
            break
        last = change
    else:
        if not change <= 1e4 * _EPSILON:
            return None
    on_the_way = (matrix(start + (x - start) * part, share) for part in (1, 0.62, 0.27))
    drift = max(np.max(np.abs(np.linalg.eigvals(inverse @ one) - 1)) for one in on_the_way)
    # A linear system has one solution, also beyond a pole. Any other may change its branch there.
    growth = np.linalg.eigvals(inverse @ matrix(start, before))
    passes_pole = np.any((growth.real <= 0) & (np.abs(growth.imag) <= 1e-6 * np.abs(growth)))
    return x if drift <= (1e-7 if passes_pole else _CONTRACTION) else None


def _differences(update: Update, x: Array, share: float) -> Array:
    sizes = np.maximum(np.abs(x), 1e-3 * np.minimum(np.abs(update(x, share)), np.max(np.abs(x)) or np.inf))
    steps = 6e-6 * np.where(sizes > 0, sizes, np.max(sizes) or 1.0)
    columns = [(update(x + step, share) - update(x - step, share)) / 2 for step in np.diag(steps)]
    return np.array(columns).T / steps
