"""A verdict with its reasons: the failing conditions, the slip behind them, and the claims beside the orders.

What most methods do not need is imported late, since loading it takes longer than checking a correct method.
"""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from bseries_cli.core.accuracy.order import Failure, failing_conditions
from bseries_cli.core.accuracy.samples import copies_of
from bseries_cli.core.accuracy.tolerance import tolerance_of
from bseries_cli.core.methods.base import THETA
from bseries_cli.core.numbers.base import ONE
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.core.verdicts.verdict import Verdict

if TYPE_CHECKING:
    from bseries_cli.core.diagnosis.search import Diagnosis
    from bseries_cli.core.properties.claims import Claim
    from bseries_cli.core.verdicts.better_members import BetterMember

SHOWN_FAILURES = 5
_CONJUGATED_TREES = 500


class Examination(NamedTuple):
    verdict: Verdict
    failures: list[list[Failure]]  # for each row whose claim fails, its first failing conditions
    diagnosis: "Diagnosis | None" = None
    next_conditions: Sequence[Failure] = ()  # on the parameters, for one more order
    better_members: "list[BetterMember] | None" = None  # None unless there is exactly one parameter
    dense_failures: Sequence[Failure] = ()
    claims: "Sequence[Claim]" = ()
    zero_stable: bool | None = None
    effective_order: int | None = None  # where it is higher, and may be the published one
    has_blind_estimate: bool = False

    @property
    def ok(self) -> bool:
        converges = self.zero_stable is not False or not self.verdict.main.claimed
        return self.verdict.ok and converges and all(claim.holds for claim in self.claims)


def examine(verdict: Verdict, *, search: bool = True, max_trees: int = MAX_TREES) -> Examination:
    """With `search`, a failed claim is followed by a search for its cause."""
    definition, tolerance = verdict.definition, verdict.tolerance
    failures = [
        []
        if row.holds
        else failing_conditions(definition.method, tolerance, row.lowest, SHOWN_FAILURES, row.view, definition.span)
        for row in verdict.rows
    ]
    with high_precision():
        found = _with_properties(_with_family(Examination(verdict, failures)), max_trees)
    if verdict.dense and not verdict.dense_holds and definition.method.dense():
        dense = definition.interpolant(variable(THETA))
        own = failing_conditions(dense.method, tolerance_of(dense), verdict.dense, SHOWN_FAILURES, span=dense.span)
        found = found._replace(dense_failures=own)
    if search and not verdict.ok and definition.span == ONE:
        from bseries_cli.core.diagnosis.search import diagnose

        found = found._replace(diagnosis=diagnose(verdict))
    return found


def _with_family(found: Examination) -> Examination:
    verdict = found.verdict
    method = verdict.definition.method.without_extras()
    if not method.parameters() or verdict.definition.span != ONE:
        return found
    following = failing_conditions(method, verdict.tolerance, verdict.main.autonomous)
    if not following or len(method.parameters()) > 1:
        return found._replace(next_conditions=following)
    from bseries_cli.core.verdicts.better_members import better_members

    return found._replace(
        next_conditions=following, better_members=better_members(method, following, verdict.tolerance)
    )


def _with_properties(found: Examination, max_trees: int) -> Examination:
    verdict = found.verdict
    definition, order = verdict.definition, verdict.main.autonomous
    methods = cache(lambda: copies_of(definition) if verdict.tolerance.floor else [definition.method])
    if verdict.embedded and verdict.embedded.autonomous.value:
        from bseries_cli.core.properties.blind_estimate import is_blind

        found = found._replace(has_blind_estimate=is_blind(definition))
    if definition.claimed_properties:
        from bseries_cli.core.properties.claims import judge_claims

        found = found._replace(claims=judge_claims(verdict, methods(), max_trees))
    if definition.method.propagation():
        from bseries_cli.core.properties.several_values import is_zero_stable

        found = found._replace(zero_stable=is_zero_stable(methods()))
    if definition.method.has_unknown_start() and order.value:
        from bseries_cli.core.properties.geometry import effective_order

        if (reach := effective_order(methods(), order, _CONJUGATED_TREES).order) > order.value:
            found = found._replace(effective_order=reach)
    return found
