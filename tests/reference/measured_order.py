"""The order of a drawn loop, from plain convergence runs. Nothing here uses bseries.

A small fault hides behind the truncation error at every step size that doubles allow. So the error is split in two:
that of the loop without the fault, and the distance between the two loops. The order is the lower of their rates.
"""

import math
from functools import cache

import numpy as np

from reference.ordinary_problems import ordinary_problem, solution

START = 0.7
# The seed of a problem and the length of its interval. The next is tried where one leaves the order open: a short
# interval keeps a weak instability small, and a long one lifts the error of a high order above round-off.
PROBLEMS = [(1, 3.1), (2, 0.9), (3, 7.3), (4, 3.1), (5, 7.3)]
COUNTS = [6, 12, 18, 24, 36, 48, 72, 96, 144, 192, 288, 384, 576, 768, 1152, 1536, 2304, 3072]
ENOUGH_STEPS = 192  # to stop at a slope that has settled
LONG_RUN = 1500  # for what shows late: a slow instability, or a clock that resets
UNEQUAL_STEPS = [1.0, 1.3, 0.85]  # repeated
SETTLED = 0.1  # the distance of two successive slopes from an integer that ends a run
ACCEPTED = 0.35  # the same for the last slope, where round-off or the last count ends it
# At this order round-off may come before the leading term dominates, and the slope is then higher. No loop claims more.
HIGHEST_ORDER = 8
NO_EFFECT = math.inf


def measured_order(loop):
    """The order, or None if the runs leave it open or the loop without its fault misses the published order."""
    with np.errstate(all="ignore"):
        for seed, length in PROBLEMS:
            order = _order_on(loop, seed, length)
            if order is not None:
                return order
    return None


def draw_measured(draw, random):
    """A loop whose order could be measured, that order, and the loops that were drawn before it in vain."""
    undecided = []
    while True:
        loop = draw(random)
        order = measured_order(loop)
        if order is not None:
            return loop, order, undecided
        undecided.append(loop)


class Run:
    """One problem on one interval. `extra` is added to each number of steps."""

    def __init__(self, options, seed, length, extra):
        keys = {key: options[key] for key in ("problem", "parts", "autonomous", "diagonal") if key in options}
        self.f, self.state = ordinary_problem(seed, **keys)
        self.exact = _exact(seed, length, **keys)
        self.unequal = options.get("steps") == "unequal"
        self.length = length
        self.extra = extra
        self.result = cache(self._result)

    def _result(self, solve, n):
        state = [part.copy() for part in self.state]
        if self.unequal:
            times = np.cumsum([0, *np.resize(UNEQUAL_STEPS, n)])
            return np.ravel(solve(self.f, START + self.length * times / times[-1], *state))
        return np.ravel(solve(self.f, START, *state, self.length / n, n))

    def distance(self, solve, other, n):
        """Between two loops, or from the solution if `other` is None, relative to the size of the solution."""
        target = self.exact if other is None else self.result(other, n)
        return float(np.linalg.norm(self.result(solve, n) - target) / np.linalg.norm(self.exact))

    def rate(self, solve, other=None):
        """The power of 1/n at which that distance falls, or None."""
        points = []
        slopes = []
        for count in COUNTS:
            n = count + self.extra
            distance = self.distance(solve, other, n)
            if distance == 0:  # the fault does not act at this n
                if count >= ENOUGH_STEPS and not points and self.distance(solve, other, LONG_RUN + self.extra) == 0:
                    return NO_EFFECT
                continue
            if not math.isfinite(distance):
                if count >= ENOUGH_STEPS:
                    return 0
                continue
            if distance < _round_off(n):
                break
            points.append((n, distance))
            if len(points) >= 3:
                coarse_n, coarse = points[-3]
                slopes.append(max(0, math.log(coarse / distance) / math.log(n / coarse_n)))
            if count >= ENOUGH_STEPS and _near_one_integer(slopes[-3:], SETTLED):
                break
        if _near_one_integer(slopes[-1:], ACCEPTED):
            return round(slopes[-1])
        return None


def _order_on(loop, seed, length):
    # Forward with even numbers of steps, and backward with odd ones. With both in one run, a root −1 bends the slope.
    runs = [Run(loop.options, seed, length, extra=0), Run(loop.options, seed, -length, extra=1)]
    right = loop.without_fault or loop.in_doubles
    rates = [run.rate(right) for run in runs]
    # Where the leading term is small, a run may still show the next one.
    lowest = min((rate for rate in rates if rate is not None), default=None)
    if lowest is None or min(lowest, HIGHEST_ORDER) != loop.published_order:
        return None
    if loop.without_fault is None:
        return loop.published_order

    if _diverges(runs[0], loop.in_doubles):
        return 0
    rates = [run.rate(loop.in_doubles, right) for run in runs]
    order = min([loop.published_order] + [rate for rate in rates if rate is not None])
    if None in rates and order == loop.published_order:
        return None
    return order


def _diverges(run, solve):
    """Whether the error of a long run is above that of a short one."""
    short = max(run.distance(solve, None, n) for n in range(96, 102))
    return not run.distance(solve, None, LONG_RUN) < max(short, 10 * _round_off(LONG_RUN))


def _round_off(n):
    """Distances below this have too few right digits for a slope."""
    return 1e-13 + 4e-15 * n


def _near_one_integer(slopes, tolerance):
    return bool(slopes) and all(abs(slope - round(slopes[-1])) <= tolerance for slope in slopes)


@cache
def _exact(seed, length, **keys):
    f, state = ordinary_problem(seed, **keys)
    return solution(f, START, np.concatenate(state), START + length)
