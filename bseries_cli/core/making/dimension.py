"""The dimension of the family of solutions that a numerical solution lies in."""

import numpy as np

from bseries_cli.core.fitting.least_squares import Effort, least_squares
from bseries_cli.core.making.system import EquationSystem
from bseries_cli.core.methods.stepping import Array

_ZERO = 1e-9  # a singular value that is only round-off, relative to the largest
NEARBY = 1e-3  # far above the round-off, and too short for the family's curvature to matter
_SOLVED = 1e-11
_MOST_DIRECTIONS = 40  # that are followed
_BACK = Effort(iterations=30, patience=10, damping=1e-9)


def null_space(system: EquationSystem, values: Array) -> tuple[Array, bool]:
    """Return the directions, as rows, in which no equation changes at first order. And whether they are independent."""
    slopes = system.linearized(values)[1]
    slopes = slopes[np.abs(slopes).max(axis=1) > 0]
    if not len(slopes):
        return np.eye(len(values)), False
    _, singular, right = np.linalg.svd(slopes, full_matrices=len(slopes) < len(values))
    rank = int((singular > _ZERO * max(singular[0], 1)).sum())
    return right[rank:], rank == len(system.in_lanes(values, values[None])[0])


def dimension_at(system: EquationSystem, values: Array) -> int | None:
    """Return None if that cannot be told.

    Order conditions often depend on one another, and have multiple roots, so the rank of the Jacobian does not tell.
    Each direction that it leaves is followed: a step that way, and Newton's method back onto the solutions.
    """
    directions, are_independent = null_space(system, values)
    if are_independent or not len(directions):  # the implicit function theorem
        return len(directions)
    if len(directions) > _MOST_DIRECTIONS:
        return None
    starts = values + NEARBY * np.vstack([directions, -directions])
    ends, residuals = least_squares(system.in_lanes, system.for_lanes(starts), _BACK)
    if not np.abs(residuals).max() < _SOLVED:
        return None
    ahead, behind = np.split(ends.real, 2)
    kept = np.linalg.svd((ahead - behind) / (2 * NEARBY), compute_uv=False)  # of each step, all or nothing
    return None if ((kept > 0.2) & (kept < 0.8)).any() else int((kept > 0.5).sum())
