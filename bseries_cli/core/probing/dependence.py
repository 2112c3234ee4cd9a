"""What the weights of a step depend on, beside the tree: the direction, the step size, or the time.

A step whose weights are smooth functions of h or t is no B-series, but a loop of it has an order of convergence.
"""

import numpy as np

from bseries_cli.core.probing.meter import PLAIN, first_batch
from bseries_cli.core.probing.right_hand_side import Frame
from bseries_cli.core.probing.runs import Batch, Runs

_BACKWARD = Frame("", -0.7)

# These keep away from t = 0, where a sampler that steps in the noise level is singular.
_LATE = Frame("", 0.5, start=0.75)
_AGAIN = _LATE._replace(change="again")
_OTHER_SCALES = [_LATE._replace(scale=scale) for scale in (-1.3, 100.0, 0.01)]
_OTHER_STEPS_AND_TIMES = [_LATE._replace(step=0.35), _LATE._replace(step=1.0), _LATE._replace(start=1.5)]
_SHORT = _LATE._replace(step=0.01)  # a control of the step size takes fewer substeps here
_AT_ZERO = _LATE._replace(start=0.0)


def run_backward(runs: Runs) -> None:
    """Take one step with h < 0, to see whether the code allows that."""
    runs.read(first_batch(runs.bench), _LATE._replace(step=-_LATE.step))


def differs_backward(runs: Runs, order: int) -> bool:
    """Return whether a weight through this order is another for h < 0."""
    bench = runs.bench
    keys = (key for n in range(1, order + 1) for key in bench.keys(n, n <= bench.deepest_with_time))
    return any(runs.differ(batch, PLAIN, _BACKWARD, order).any() for batch in bench.batches(keys))


def has_varying_weights(runs: Runs, keys: Batch) -> bool:
    """Return whether the weights depend on h or t, and nothing shows state, a limiter or a control of the step size."""
    batch = next(runs.bench.batches(keys))
    order = max(map(runs.bench.order, keys))
    calls = {_calls(runs, batch, frame) for frame in (_LATE, _SHORT, *_OTHER_SCALES, *_OTHER_STEPS_AND_TIMES)}
    # An iteration whose tolerance is stated may take as many steps as it likes.
    if len(calls) > 1 and not runs.code.noise:
        return False
    if any(runs.differ(batch, _LATE, frame, order).any() for frame in (_AGAIN, *_OTHER_SCALES)):
        return False
    if any(runs.differ(batch, _LATE, frame, order).any() for frame in _OTHER_STEPS_AND_TIMES):
        return True
    return _is_singular_at_zero(runs, batch)


def _calls(runs: Runs, batch: Batch, frame: Frame) -> int:
    """Return how often a step calls f."""
    earlier = len(runs.code.usages)
    runs.bench.read(runs.code, batch, frame)
    return sum(len(usage.times) for usage in runs.code.usages[earlier:])


def _is_singular_at_zero(runs: Runs, batch: Batch) -> bool:
    try:
        return not np.isfinite(runs.read(batch, _AT_ZERO).ratios).all()
    except Exception:  # it has just run at other times, so any failure comes from t = 0
        return True


def are_alike(first: Runs, second: Runs) -> bool:
    """Return whether two codes give the very same result, from a state and a time that are not 0."""
    batch, frame = first_batch(first.bench), _LATE._replace(mixes=True)
    return np.array_equal(first.read(batch, frame).ratios, second.read(batch, frame).ratios)


def depends_on_start(runs: Runs) -> bool:
    """Return whether the weights change with the time at which the problem starts."""
    return bool(runs.differ(first_batch(runs.bench), _LATE, _AT_ZERO).any())
