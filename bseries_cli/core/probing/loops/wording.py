"""Puts the runs of a loop into words."""

import math

import numpy as np

from bseries_cli.core.probing.loops.convergence import SCREENING, Evidence, Measurement
from bseries_cli.core.probing.loops.grids import Grid
from bseries_cli.core.probing.loops.growth import Errors, Trend
from bseries_cli.core.probing.loops.runs import FORWARD, Allowance
from bseries_cli.core.probing.loops.stability import STEPS, Instability
from bseries_cli.core.probing.measured import DOUBLE

_ABOVE_NOISE = 30
_LISTED_COUNTS = 4
_SAME_RATE = 0.6  # a slope between two runs may be so far from the order, and still mean it


def second_witness(problem: str, errors: Errors, measurement: Measurement) -> str:
    steps = "steps" if errors.grid is Grid.EQUAL else "unequal steps"
    counts = f"{errors.counts[0]} to {errors.counts[-1]:,}"
    text = f"It was also measured on {problem}, with {counts} {steps} of h > 0."
    stable = errors.after_unstable_stretch()
    if len(stable.counts) < len(errors.counts):
        text += f" The errors there rise and fall again below {stable.counts[0]:,} steps, so only longer runs count."
    return f"{text} {_rate(stable, measurement)}"


def _rate(errors: Errors, measurement: Measurement) -> str:
    """What a convergence plot would show, between two of the longest runs that are well above the noise."""
    sizes = np.abs(errors.values).max(axis=1)
    if not np.isfinite(sizes).all():
        return f"There it gives NaN or infinity with {errors.counts[np.argmin(np.isfinite(sizes))]:,} steps."
    noise = sizes[~errors.is_clear][-3:].max(initial=0)
    shown = np.flatnonzero(errors.is_clear | (sizes > _ABOVE_NOISE * noise))
    if not len(shown) or shown[-1] < 2:
        return f"The errors there are at most {sizes.max():.1e}, too near the noise to show a rate."
    last = shown[-1]
    first = max(last - 4, 0)
    rises = np.diff(np.log(np.fmax(sizes[first : last + 1], DOUBLE)))
    if rises.max() > math.log(_ABOVE_NOISE):
        after = first + int(np.argmax(rises)) + 1
        return (
            f"The error there does not fall steadily: it is {sizes[after - 1]:.1e} with {errors.counts[after - 1]:,} "
            f"steps, but {sizes[after]:.1e} with {errors.counts[after]:,}."
        )
    few, many = errors.counts[[first, last]]
    rate = math.log(max(sizes[first], DOUBLE) / sizes[last]) / math.log(many / few)
    text = (
        f"The error there is {sizes[first]:.1e} with {few:,} steps and {sizes[last]:.1e} with {many:,}, "
        f"which is like h^{round(rate, 1) + 0.0:.1f}."
    )
    evidence = measurement.evidence
    is_forward_limit = evidence and not measurement.is_lower_bound and evidence.runs.course == FORWARD
    if rate > measurement.order + _SAME_RATE and is_forward_limit:
        text += " So the error that limits the order is too small or too rare to show in these two runs."
    if rate < measurement.order - _SAME_RATE:
        text += " That is less than the order above, but these runs are too few or too noisy to refute it."
    return text


def unstable(instability: Instability) -> str:
    growth = "until it overflows" if instability.factor == math.inf else f"{instability.factor:.3g}-fold"
    return (
        f"The loop is unstable, so it does not converge: in {STEPS} steps on y' = 0, a disturbance from the "
        f"first steps grows {growth}. Look at the weights of the earlier values of y: their polynomial may have no "
        "root outside the unit circle, and no multiple root on it."
    )


def shown_by(evidence: Evidence, order: int) -> str:
    """The runs that refute this order, or that leave it open."""
    runs, growth, miscounts = evidence
    where = f"On {runs.problem.description}, from t = {runs.course.start} to {runs.course.end}"
    if miscounts:
        counts = ", ".join(f"{count:,}" for count in list(miscounts)[:_LISTED_COUNTS])
        which = " or ".join(sorted({"more" if extra > 0 else "fewer" for extra in miscounts.values()}))
        return f"{where}, the error with {counts} steps is about what one step {which} would make. That is O(h)."
    if not growth.points:
        errors = runs.errors(SCREENING, order, Allowance())
        return (
            f"{where}, the round-off is about {errors.noise[0].max():.0e} with {errors.counts[0]} steps, "
            f"which is too much to confirm order {order}."
        )
    first, last = growth.points
    if not math.isfinite(last.error):
        return f"{where}, the code gives NaN or infinity with {last.steps:,} steps."
    errors_seen = f"{where}, an error is {first.error:.2e} with {first.steps:,} steps"
    if last.steps > first.steps:
        errors_seen += f" and {last.error:.2e} with {last.steps:,}"
    if growth.is_jump:
        return (
            f"{errors_seen}. That is out of line with all shorter runs, but too rare to decide order {order}. "
            "Look for something that happens only at some numbers of steps, or only after many."
        )
    if growth.trend is Trend.UNKNOWN:
        return f"{errors_seen}. Longer runs are lost in the noise, or too irregular to decide order {order}."
    power = f"h^{order}" if order > 1 else "h"
    quotients = [
        f"{point.quotient:.{_digits_to_tell_apart(first.quotient, last.quotient)}g}" for point in growth.points
    ]
    return (
        f"{errors_seen}. Divided by {power} it goes from {quotients[0]} to {quotients[1]}"
        f"{', linearly in the number of steps' if growth.is_line else ''}. Order {order} would keep that bounded."
    )


def _digits_to_tell_apart(first: float, second: float) -> int:
    return next((digits for digits in range(4, 17) if f"{first:.{digits - 1}g}" != f"{second:.{digits - 1}g}"), 4)
