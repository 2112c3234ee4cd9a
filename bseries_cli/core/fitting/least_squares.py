"""The one fitter: Levenberg-Marquardt on many starts at once in doubles, and Newton's method beyond them."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import arb, arb_mat, fmpq

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import ball, from_float
from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.numbers.rational_functions import midpoint

# The residuals, with a row for each row of values. The first argument says which start each row belongs to.
Function: TypeAlias = Callable[[Array, Array], Array]
_POLISHING_STEPS = 60


class Effort(NamedTuple):
    iterations: int
    patience: int  # how many iterations a start may take to lower its residuals by a third
    damping: float  # at first; 0 gives Gauss-Newton steps
    accelerates: bool = False  # follows curved valleys, at the price of one more evaluation
    longest: float = np.inf  # of a step
    stragglers: float = 0.0  # the share of the starts that is not waited for, after a third of the iterations
    enough: float = 0.0  # the others are not waited for once a start has come to rest below this


def linearized(function: Function, starts: Array, values: Array) -> tuple[Array, Array]:
    """For each row of values: the residuals, and their derivatives. A complex step gives those to all digits."""
    count, size = values.shape
    is_real = not np.iscomplexobj(values)
    steps = np.maximum(np.abs(values), 0.1) * (1e-30j if is_real else 1e-5)
    directions = np.eye(size) if is_real else np.vstack([np.eye(size), -np.eye(size), np.zeros(size)])
    moved = values[:, None, :] + directions * steps[:, None, :]
    found = function(np.repeat(starts, len(directions)), moved.reshape(-1, size)).reshape(count, len(directions), -1)
    if is_real:
        return found[:, 0].real, (found.imag / steps.imag[:, :, None]).transpose(0, 2, 1)
    return found[:, -1], ((found[:, :size] - found[:, size:-1]) / (2 * steps[:, :, None])).transpose(0, 2, 1)


def _sizes(residuals: Array, slopes: Array) -> Array:
    sizes = np.linalg.norm(residuals, axis=1)
    return np.where((sizes < 1e100) & (np.abs(slopes).max(axis=(1, 2)) < 1e100), sizes, np.inf)


def least_squares(function: Function, values: Array, effort: Effort) -> tuple[Array, Array]:
    """For each start, the best values that were found, and their residuals."""
    with np.errstate(all="ignore"):
        values, count = values.copy(), len(values)
        residuals, slopes = (one.copy() for one in linearized(function, np.arange(count), values))
        sizes = _sizes(residuals, slopes)
        best_values, best_residuals, best = values.copy(), residuals.copy(), sizes.copy()
        marks, stalls, damping = sizes.copy(), np.zeros(count, np.int64), np.full(count, effort.damping, float)
        for iteration in range(effort.iterations):
            active = np.flatnonzero((stalls < effort.patience) & (sizes > 1e-15) & np.isfinite(sizes))
            if len(active) <= (effort.stragglers * count if 3 * iteration >= effort.iterations else 0):
                break
            if ((best < effort.enough) & ((stalls > 0) | (best <= 1e-15))).any():
                break
            step = _step(function, active, values[active], residuals[active], slopes[active], damping[active], effort)
            tried = linearized(function, active, values[active] + step)
            tried_sizes = _sizes(*tried)
            is_taken = tried_sizes < (sizes[active] if effort.damping else np.inf)
            taken = active[is_taken]
            values[taken] += step[is_taken]
            residuals[taken], slopes[taken], sizes[taken] = (one[is_taken] for one in (*tried, tried_sizes))
            damping[active] *= np.where(is_taken, 1 / 3, 4)
            better = sizes < best
            best_values[better], best_residuals[better], best[better] = values[better], residuals[better], sizes[better]
            # Undamped steps may go uphill first, and are then judged from there.
            has_advanced = sizes < marks * 2 / 3
            stalls = np.where(has_advanced & better, 0, stalls + ~has_advanced)
            marks = np.where(has_advanced | (sizes > marks), sizes, marks)
    return best_values, np.where(np.isfinite(best)[:, None], best_residuals, np.inf)


def _step(
    function: Function, starts: Array, values: Array, residuals: Array, slopes: Array, damping: Array, effort: Effort
) -> Array:
    adjoint = slopes.conj().transpose(0, 2, 1)
    normal = adjoint @ slopes
    diagonal = np.einsum("cii->ci", normal)
    mean = diagonal.real.mean(axis=1, keepdims=True) + 1e-200
    diagonal += (damping[:, None] + 1e-14) * (mean if effort.damping else diagonal.real + 1e-12 * mean)

    def toward_zero(vectors: Array) -> Array:
        gradients = adjoint @ np.nan_to_num(vectors, posinf=0, neginf=0)[:, :, None]
        try:
            return -np.linalg.solve(normal, gradients)[:, :, 0]
        except np.linalg.LinAlgError:  # round-off has undone the damping in some lane
            return -(np.linalg.pinv(normal, hermitian=True) @ gradients)[:, :, 0]

    step = toward_zero(residuals)
    step /= np.fmax(np.abs(step).max(axis=1, keepdims=True) / effort.longest, 1)
    if not effort.accelerates:
        return step
    # Geodesic acceleration (Transtrum and Sethna 2012), from the residuals a tenth of the way along.
    linear = residuals + 0.1 * (slopes @ step[:, :, None])[:, :, 0]
    bend = toward_zero((function(starts, values + 0.1 * step) - linear) * 100)
    is_slight = np.linalg.norm(bend, axis=1) < 0.5 * np.linalg.norm(step, axis=1)
    return step + bend * is_slight[:, None]


def polished(
    residuals_at: Callable[[Vector], Array], inverse: Array, values: Vector, goal: float = 1e-80
) -> tuple[Vector, Array]:
    """Steps with one pseudo-inverse in doubles and residuals in high precision, for as long as they help."""
    residuals = residuals_at(values)
    for _ in range(_POLISHING_STEPS):
        if not (size := np.abs(residuals).max(initial=0)) > goal or not np.isfinite(step := inverse @ residuals).all():
            break
        moved = [value - from_float(by) for value, by in zip(values, step.tolist(), strict=True)]
        after = residuals_at(moved)
        if not np.linalg.norm(inverse @ after / size) < np.linalg.norm(step / size) / 2:
            return (moved, after) if np.abs(after).max() < size else (values, residuals)
        values, residuals = moved, after
    return values, residuals


def crept(residuals_at: Callable[[Vector], Vector], values: Vector, scales: Vector, digits: int) -> Vector:
    """Toward a singular solution, whose last slopes doubles cannot see: damped steps, all in high precision."""

    def column(at: Vector) -> arb_mat:
        return arb_mat([[ball(one).mid()] for one in residuals_at(at)])

    nudge = fmpq(10) ** -25
    for _ in range(_POLISHING_STEPS):
        residuals = column(values)
        if not (square := (residuals.transpose() * residuals)[0, 0]) > arb(10) ** (-2 * digits):
            break
        nearby = ([*values[:k], values[k] + scale * nudge, *values[k + 1 :]] for k, scale in enumerate(scales))
        slopes = arb_mat([((column(one) - residuals) / nudge).entries() for one in nearby])
        normal = slopes * slopes.transpose()
        for k in range(len(values)):
            normal[k, k] += square * 1e-4
        step = normal.solve(slopes * residuals, nonstop=True, algorithm="approx").entries()
        if not all(by.is_finite() for by in step):
            break
        values = [value - midpoint(by) * scale for value, by, scale in zip(values, step, scales, strict=True)]
    return values
