"""Runs of one step on the test problem, and whether two of them differ by more than their round-off."""

from functools import cache
from random import Random
from typing import Any, TypeAlias

import numpy as np

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.benches import Bench
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.right_hand_side import Frame

Batch: TypeAlias = tuple[Any, ...]

UNSTATED_NOISE = 1e-7  # what an iteration may leave in a result of size 1, though no `noise` is stated
ROUNDINGS = 2000  # how many times its precision the arithmetic of an ordinary step may lose
# The round-off is the standard deviation of so many nearby runs. Student's t then exceeds 10 in 2 of 100,000 cases.
_NEARBY_RUNS = 8
DEVIATIONS = 10
# A relative change that makes even single precision round otherwise, and hardly moves a weight that depends on h.
_NUDGE = 1e-4


def nudges() -> list[float]:
    """Return factors just below 1. They lie on one side of it, since a code may branch at a round number."""
    random = Random(0)
    return [1 - _NUDGE * random.uniform(0.1, 1) for _ in range(_NEARBY_RUNS)]


class Runs:
    """Each run is made once."""

    def __init__(self, code: Code, bench: Bench) -> None:
        self.code, self.bench = code, bench
        self.read = cache(lambda batch, frame: bench.read(code, batch, frame))
        self.round_off = cache(self._measured_round_off)

    def _measured_round_off(self, batch: Batch, frame: Frame) -> Array:
        """Return the standard deviation of each ratio. Large coefficients that cancel make it far more than ε."""
        factors = zip(nudges(), reversed(nudges()), strict=True)
        nearby = [frame._replace(step=frame.step * first, scale=frame.scale * second) for first, second in factors]
        return np.std([self.bench.read(self.code, batch, other).ratios for other in nearby], axis=0, ddof=1)

    def differ(self, batch: Batch, first: Frame, second: Frame, highest_order: int | None = None) -> Array:
        """Return for each key through an order whether its ratios in two frames are surely not the same."""
        before, after = self.read(batch, first), self.read(batch, second)
        round_off = np.fmax(before.round_off, after.round_off)
        allowed = (UNSTATED_NOISE / self.code.epsilon + ROUNDINGS) * round_off + 10 * (before.errors + after.errors)
        gaps = np.abs(before.ratios - after.ratios)
        if highest_order is not None:
            gaps = np.where([self.bench.order(key) <= highest_order for key in batch], gaps, 0)
        # The same run has the same round-off again, so only state can change it.
        is_repetition = first._replace(change=second.change) == second
        if np.any(gaps > allowed) and not is_repetition:
            measured = self.round_off(batch, first) + self.round_off(batch, second)
            allowed = np.fmax(allowed, 2 * DEVIATIONS * measured)
        return ~(gaps <= allowed)
