"""Puts the runs of a loop into words."""

import math

import numpy as np

from bseries_cli.core.probing.loops import stability
from bseries_cli.core.probing.loops.errors import RATE_RUNS, SAME_RATE, Errors
from bseries_cli.core.probing.loops.evidence import Evidence, Measurement
from bseries_cli.core.probing.loops.grids import END, SCREENING, START, TEST_STEPS, Grid
from bseries_cli.core.probing.loops.growth import Shape
from bseries_cli.core.probing.loops.runs import FORWARD
from bseries_cli.core.probing.measured import DOUBLE

NO_NUMBERS = (
    f"the code returned NaN or infinity, with {TEST_STEPS} steps from t = {START} to {END}. The test problem has "
    "states of both signs, and some that are 0: "
    "does it overflow, divide by y, or take its root or logarithm?"
)
NOT_REPEATABLE = (
    "The same run gives another result the second time, so no order can be measured. "
    "The code keeps state between calls, or draws random numbers: reset it in each call."
)
OWN_STEPS = (
    "The code chooses its own steps: how often it calls f in a step, or when, changes with h or with the problem. "
    "So its errors show no order. Switch off step-size control, and any largest internal step."
)
UNDECIDED = "The runs do not decide whether the order is higher."
NOT_SEARCHED = "No higher order was tried. The search goes as far as the claim, while the test problem stays small."

_UNSTEADY = 30  # a rise of the error from one run to the next that no smooth error makes
_LISTED_COUNTS = 4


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
    if np.any(errors.sizes[-RATE_RUNS:] == np.inf):
        return f"There it gives NaN or infinity with {errors.counts[errors.sizes == np.inf][-1]:,} steps."
    largest = errors.sizes[errors.sizes < np.inf].max()
    errors = errors.for_a_rate()
    sizes = errors.sizes
    rate = errors.rate()
    if rate is None:
        return f"The errors there are at most {largest:.1e}, too near the noise to show a rate."
    rises = np.diff(np.log(np.fmax(sizes, DOUBLE)))
    if rises.max() > math.log(_UNSTEADY):
        after = int(np.argmax(rises)) + 1
        return (
            f"The error there does not fall steadily: it is {sizes[after - 1]:.1e} with {errors.counts[after - 1]:,} "
            f"steps, but {sizes[after]:.1e} with {errors.counts[after]:,}."
        )
    few, many = errors.counts[[0, -1]]
    text = (
        f"The error there is {sizes[0]:.1e} with {few:,} steps and {sizes[-1]:.1e} with {many:,}, "
        f"which is like h^{round(rate, 1) + 0.0:.1f}."
    )
    evidence = measurement.evidence
    is_forward_limit = evidence and not measurement.is_lower_bound and evidence.runs.course == FORWARD
    if rate > measurement.order + SAME_RATE and is_forward_limit:
        text += " That is more than the order above, whose error does not show in these two runs."
    if rate < measurement.order - SAME_RATE:
        text += " That is less than the order above, but these runs are too few or too noisy to refute it."
    return text


def unstable(factor: float) -> str:
    growth = "until it overflows" if factor == math.inf else f"{factor:.3g}-fold"
    return (
        f"The loop is unstable, so it does not converge: in {stability.STEPS} steps on y' = 0, a disturbance from the "
        f"first steps grows {growth}. Look at the weights of the earlier values of y: their polynomial must have no "
        "root outside the unit circle, and no multiple root on it. A one-step code must leave y as it is."
    )


def shown_by(evidence: Evidence) -> str:
    """The runs that refute an order, or that leave it open."""
    runs, order, allowance, growth, miscounts = evidence
    where = f"On {runs.problem.description}, from t = {runs.course.start} to {runs.course.end}"
    if miscounts:
        counts = ", ".join(f"{count:,}" for count in list(miscounts)[:_LISTED_COUNTS])
        which = " or ".join(sorted({"more" if extra > 0 else "fewer" for extra in miscounts.values()}))
        return f"{where}, the error with {counts} steps is about what one step {which} would make. That is O(h)."
    if not growth.points:
        errors = runs.errors(SCREENING, order, allowance)
        return (
            f"{where}, the round-off is about {errors.noise[0].max():.0e} with {errors.counts[0]} steps, "
            f"which is too much to confirm order {order}."
        )
    first, last = growth.points
    if growth.shape is Shape.BLOW_UP:
        result = f"an error of {last.error:.2e}" if math.isfinite(last.error) else "NaN or infinity"
        return f"{where}, the code gives {result} with {last.steps:,} steps."
    errors_seen = f"{where}, an error is {first.error:.2e} with {first.steps:,} steps"
    if last.steps > first.steps:
        errors_seen += f" and {last.error:.2e} with {last.steps:,}"
    if growth.shape is Shape.JUMP:
        return (
            f"{errors_seen}. That is out of line with all shorter runs, but too rare to decide order {order}. "
            "Look for something that happens only at some numbers of steps, or only after many."
        )
    if growth.shape is Shape.IRREGULAR:
        return f"{errors_seen}. Longer runs are lost in the noise, or too irregular to decide order {order}."
    power = f"h^{order}" if order > 1 else "h"
    how = ", linearly in the number of steps" if growth.shape is Shape.LINE else ""
    quotients = [
        f"{point.quotient:.{_digits_to_tell_apart(first.quotient, last.quotient)}g}" for point in growth.points
    ]
    return (
        f"{errors_seen}. Divided by {power} it goes from {quotients[0]} to {quotients[1]}"
        f"{how}. Order {order} would keep that bounded."
    )


def _digits_to_tell_apart(first: float, second: float) -> int:
    return next((digits for digits in range(4, 17) if f"{first:.{digits - 1}g}" != f"{second:.{digits - 1}g}"), 4)
