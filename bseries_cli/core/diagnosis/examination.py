"""A verdict with its reasons: the failing conditions, the slip behind them, and a family's better members."""

from typing import TYPE_CHECKING, NamedTuple

from bseries_cli.core.accuracy.order import Failure, failing_conditions
from bseries_cli.core.accuracy.verdict import Verdict
from bseries_cli.core.numbers.base import ONE

if TYPE_CHECKING:
    from bseries_cli.core.accuracy.better_members import BetterMember
    from bseries_cli.core.diagnosis.search import Diagnosis

SHOWN_FAILURES = 5


class Examination(NamedTuple):
    verdict: Verdict
    failures: list[list[Failure]]  # for each row whose claim fails, its first failing conditions
    diagnosis: "Diagnosis | None"
    next_conditions: list[Failure]  # on the parameters, for one more order
    better_members: "list[BetterMember] | None"  # None unless there is exactly one parameter


def examine(verdict: Verdict, *, search: bool = True) -> Examination:
    """With `search`, a failed claim is followed by a search for its cause.

    The searches are imported late, since loading them takes longer than checking a correct method.
    """
    method, tolerance, order = verdict.definition.method.without_extras(), verdict.tolerance, verdict.main.autonomous
    span = verdict.definition.span
    failures = [
        []
        if row.holds
        else failing_conditions(verdict.definition.method, tolerance, row.lowest, SHOWN_FAILURES, row.view, span)
        for row in verdict.rows
    ]
    following = failing_conditions(method, tolerance, order) if method.parameters() and span == ONE else []
    diagnosis = better = None
    if search and not verdict.ok and span == ONE:
        from bseries_cli.core.diagnosis.search import diagnose

        diagnosis = diagnose(verdict)
    if following and len(method.parameters()) == 1:
        from bseries_cli.core.accuracy.better_members import better_members

        better = better_members(method, order.table, following, tolerance)
    return Examination(verdict, failures, diagnosis, following, better)
