"""Tells a typo in a late digit from last digits that are wrong throughout.

The move to the nearest exact method has a part that no choice within the family can avoid. Errors in all numbers
give that part a random direction. A typo gives it the direction of one number, and so a few numbers explain it.
"""

import math

import numpy as np

from bseries_cli.core.methods.stepping import Array

_MOST_TYPOS = 3
_RISK = 1e-3  # that so few numbers explain errors at random


def typo_corrections(move: Array, free: Array, radii: Array, least_gain: float) -> dict[int, float]:
    """Return a change for each of a few numbers, if those shorten the move by the factor `least_gain`.

    The numbers are chosen one by one, as in orthogonal matching pursuit.
    The columns of `free` are the directions in which the exact methods go on, and `radii` are the units of length.
    """
    size, conditions = len(move), len(move) - free.shape[1]
    along_family = np.linalg.qr(free / radii[:, None])[0]
    effects = np.eye(size) - along_family @ along_family.T  # of changing each number, on the unavoidable part
    unavoidable = effects @ (move / radii)
    chosen: list[int] = []
    rest, remaining_effects = unavoidable, effects
    while len(chosen) < min(_MOST_TYPOS, max((size - 1) // 2, 1), conditions - 1):
        lengths = np.maximum(np.linalg.norm(remaining_effects, axis=0), 1e-6)  # shorter ones are round-off
        best = int(np.argmax(np.abs(rest @ remaining_effects) / lengths))
        chosen.append(best)
        direction = remaining_effects[:, best] / lengths[best]
        rest = rest - direction * (direction @ rest)
        remaining_effects = remaining_effects - np.outer(direction, direction @ remaining_effects)
        share = float(np.linalg.norm(rest) / np.linalg.norm(unavoidable))
        chance = math.comb(size, len(chosen)) * share ** (conditions - len(chosen))
        if share < 1 / least_gain and chance < _RISK:
            changes = np.linalg.lstsq(effects[:, chosen], unavoidable, rcond=None)[0] * radii[chosen]
            return dict(zip(chosen, changes.tolist(), strict=True))
    return {}
