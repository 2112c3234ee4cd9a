"""Tests the suspected causes of a low order, by judging the input again with the cause removed.

A report may name only a cause that comes from here, or a change of entries that the diagnosis has verified.
"""

import math
from typing import NamedTuple

from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.accuracy.samples import copies_of
from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.trees.kinds import DEEPEST
from bseries_cli.core.verdicts.verdict import Answer, Trial

# A miss counts as rounding only within this factor of what the digits and the conditions that hold lead one to expect.
_PLAUSIBLE_GROWTH = 1e6
_SMALL_MISS = LOOSEST_TOLERANCE / 100


class UndoneConvention(NamedTuple):
    sentence: str
    order: Order  # with the convention undone


def _higher_order(changed: Trial, before: Answer, through: int = DEEPEST) -> Order | None:
    """The order that the changed input has on the question of `before`, if the change has raised it."""
    question = (before.asked.question.key, before.asked.question.part)
    for asked in changed.questions:
        if (asked.question.key, asked.question.part) == question:
            order = changed.answer(asked, through).lowest
            return order if order.value > before.lowest.value else None
    return None


def _with_method(trial: Trial, method: Method, before: Answer) -> Order | None:
    try:
        return _higher_order(Trial(trial.definition._replace(method=method), trial.request), before)
    except (BSeriesError, ZeroDivisionError):  # the changed numbers are no method
        return None


def _with_tolerance(trial: Trial, tolerance: float | None) -> Trial:
    """None stands for the tolerance that fits the digits, whatever the file sets."""
    return Trial(trial.definition._replace(tolerance=None), trial.request._replace(tolerance=tolerance))


def undone_conventions(trial: Trial, main: Answer) -> list[UndoneConvention]:
    """The conventions of other libraries that keep a method from being consistent. Several fit equally well.

    A consistent method's order may rise by chance, so its conventions are left to the diagnosis, which has a claim.
    """
    if main.order.value > 0:
        return []
    found = []
    for convention in trial.method.conventions():
        undone = convention.undone or trial.method.replaced(convention.changes)
        if not any(map(is_zero, undone.divisors())) and (order := _with_method(trial, undone, main)):
            found += [UndoneConvention(convention.sentence, order)] if _may_converge(trial, undone) else []
    highest = max((one.order.value for one in found), default=0)
    return [one for one in found if one.order.value == highest]


def _may_converge(trial: Trial, undone: Method) -> bool:
    """Whether it is not shown to lack zero-stability. Its roots are judged with the noise of the typed digits."""
    if not undone.propagation():
        return True
    from bseries_cli.core.properties.zero_stability import is_zero_stable

    return is_zero_stable(copies_of(trial.definition._replace(method=undone))) is not False


def order_with_row_sums(trial: Trial, main: Answer) -> Order | None:
    """The order with the row sums in the place of the given nodes, if that is higher."""
    return _with_method(trial, trial.method.replaced(trial.method.row_sums()), main)


def order_at_fitting_tolerance(trial: Trial, answer: Answer) -> Order | None:
    """The order at the tolerance that fits the digits, if a stricter one was asked for and has lowered it."""
    if trial.request.tolerance is None and trial.definition.tolerance is None:
        return None
    misses = trial.judge.failures(answer.lowest, 1)
    if not misses or misses[0].size > LOOSEST_TOLERANCE:
        return None
    try:
        return _higher_order(_with_tolerance(trial, None), answer)
    except BSeriesError:  # too many digits cancel
        return None


def holds_at_fitting_tolerance(trial: Trial, answers: list[Answer]) -> bool:
    """Whether a strict tolerance is all that fails the claims."""
    for answer in answers:
        if not answer.holds:
            order = order_at_fitting_tolerance(trial, answer)
            if order is None or order.value < (answer.asked.claimed or 0):
                return False
    return True


def sufficient_tolerance(trial: Trial, failed: list[Answer]) -> float | None:
    """The least power of ten at which the failed claims hold, if the decimals make so large a miss plausible."""
    rounding = trial.definition.rounding
    if rounding is None or not failed:
        return None
    plausible = max(_SMALL_MISS, min(10.0 ** (2 - rounding.fewest_digits), LOOSEST_TOLERANCE))
    for answer in failed:
        if answer.lowest.value > 0:
            expected = max(answer.lowest.residual, 10.0**-rounding.digits)
            plausible = min(plausible, _PLAUSIBLE_GROWTH * expected)
    if plausible <= trial.judge.tolerance.floor:
        return None
    loose = _with_tolerance(trial, plausible)
    worst = 0.0
    for answer in failed:
        claimed = answer.asked.claimed or 0
        try:
            order = _higher_order(loose, answer, claimed)
        except BSeriesError:  # too many digits cancel
            return None
        if order is None or order.value < claimed:
            return None
        worst = max(worst, order.residual)
    if worst == 0:
        return None
    tolerance = float(f"1e{math.ceil(math.log10(worst))}")
    return tolerance if _with_tolerance(trial, tolerance).claims_hold() else None
