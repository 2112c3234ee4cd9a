"""A verdict with its reasons: the failing conditions, the slip behind them, and a family's better members."""

from typing import NamedTuple

from bseries_cli.core.accuracy.order import Failure, failing_conditions
from bseries_cli.core.accuracy.verdict import Verdict
from bseries_cli.core.diagnosis.search import Diagnosis, diagnose
from bseries_cli.core.parameter_conditions import BetterMember, better_members

SHOWN_FAILURES = 5


class Examination(NamedTuple):
    verdict: Verdict
    failures: list[list[Failure]]  # for each row whose claim fails, its first failing conditions
    diagnosis: Diagnosis | None
    next_conditions: list[Failure]  # on the parameters, for one more order
    better_members: list[BetterMember] | None  # None unless there is exactly one parameter


def examine(verdict: Verdict, *, search: bool = True) -> Examination:
    """With `search`, a failed claim is followed by a search for its cause."""
    method, tolerance, order = verdict.definition.method, verdict.tolerance, verdict.main.autonomous
    failures = [
        [] if row.holds else failing_conditions(row.method, tolerance, row.lowest, SHOWN_FAILURES)
        for row in verdict.rows
    ]
    parameters = method.without_extras().parameters()
    following = failing_conditions(method, tolerance, order) if parameters else []
    better = (
        better_members(method.without_extras(), order.table, following, tolerance)
        if len(parameters) == 1 and following
        else None
    )
    return Examination(verdict, failures, diagnose(verdict) if search and not verdict.ok else None, following, better)
