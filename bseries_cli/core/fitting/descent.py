"""Least squares along the solutions of a system, whose conditions may depend on one another."""

from collections.abc import Callable

import numpy as np

from bseries_cli.core.fitting.least_squares import Function, linearized
from bseries_cli.core.methods.stepping import Array

_ITERATIONS, _PROJECTIONS, _PATIENCE = 400, 3, 20
_RANK, _SOLVED = 1e-7, 1e-11


def descended(conditions: Function, terms: Function, values: Array, goes_on: Callable[[], bool]) -> Array:
    """From each of many solutions: damped steps in the null space, each projected back. The best comes first."""

    def at(function: Function, points: Array) -> tuple[Array, Array]:
        residuals, slopes = linearized(function, np.arange(len(points)), points)
        return np.nan_to_num(residuals.real, nan=1e50).clip(-1e50, 1e50), np.nan_to_num(slopes.real).clip(-1e50, 1e50)

    def costs(points: Array) -> Array:
        return np.linalg.norm(terms(np.arange(len(points)), points), axis=1)

    values, unit = values.copy(), np.eye(values.shape[1])
    with np.errstate(all="ignore"):
        best, damping, active = costs(values), np.ones(len(values)), np.arange(len(values))
        marks = best.copy()
        for iteration in range(1, _ITERATIONS + 1):
            if not len(active) or not goes_on():
                break
            points = values[active]
            normals, (residuals, slopes) = at(conditions, points)[1], at(terms, points)
            along = slopes @ (unit - _inverse(normals) @ normals)
            normal = along.swapaxes(1, 2) @ along + (damping * best**2 + 1e-30)[active, None, None] * unit
            gradient = along.swapaxes(1, 2) @ residuals[..., None]
            points = points - (np.linalg.pinv(normal, hermitian=True) @ gradient)[..., 0]
            for _ in range(_PROJECTIONS):
                misses, normals = at(conditions, points)
                points = points - (_inverse(normals) @ misses[..., None])[..., 0]
            tried = costs(points)
            is_taken = (tried < best[active]) & (np.abs(conditions(active, points)).max(axis=1) < _SOLVED)
            values[active[is_taken]], best[active[is_taken]] = points[is_taken], tried[is_taken]
            damping[active] *= np.where(is_taken, 1 / 2, 4)
            if iteration % _PATIENCE == 0:
                active, marks = np.flatnonzero(best < 0.99 * marks), best.copy()
    return values[np.argsort(best)]


def _inverse(normals: Array) -> Array:
    """The pseudo-inverses. Conditions that hold identically have slopes of pure round-off, which must not count."""
    largest = np.abs(normals).max(axis=(1, 2), keepdims=True)
    inverse: Array = np.linalg.pinv(normals * (largest > _RANK), _RANK)
    return inverse
