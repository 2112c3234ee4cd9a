"""Everything that `order` says of one method.

What most methods do not need is imported late, since loading it takes longer than checking a correct method.
"""

import math
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from bseries_cli.core.accuracy.noise import Samples
from bseries_cli.core.accuracy.order import Miss
from bseries_cli.core.accuracy.samples import copies_of
from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, Definition
from bseries_cli.core.numbers.base import ONE
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.problems import orders_by_problem
from bseries_cli.core.verdicts.verdict import Request, Trial

if TYPE_CHECKING:
    from bseries_cli.core.diagnosis.search import Diagnosis
    from bseries_cli.core.properties.blind_estimate import BlindSpots
    from bseries_cli.core.properties.claims import Claim
    from bseries_cli.core.verdicts.better_members import BetterMember

_SHOWN_FAILURES = 5


class Examination:
    def __init__(self, definition: Definition, request: Request, *, search: bool = True, seconds: float = 10.0) -> None:
        """With `search`, a failed claim is followed by a search for its cause, of at most so many seconds."""
        self.definition, self.request, self.method = definition, request, definition.method
        with high_precision():
            self.trial = Trial(definition, request)
            self.judge, self.answers = self.trial.judge, self.trial.answers()
            self.main = self.answers[0]
            self.rows = [self.main, *(one for one in self.answers if one.asked.claim == EMBEDDED_ORDER)]
            self.failed = [answer for answer in self.answers if not answer.holds]
            self.failures = [self.judge.failures(answer.lowest, _SHOWN_FAILURES) for answer in self.failed]
            self.zero_stable = self._zero_stability()
            self.claims = self._claims()
            self.blind_spots = self._blind_spots()
            self.next_conditions = self._next_conditions()
            self.better_members = self._better_members()
            self.narrower = self._narrower()
            self.diagnosis = self._diagnosis(seconds) if search else None

    @property
    def ok(self) -> bool:
        has_its_orders = not self.failed and not self.fails_backward
        return has_its_orders and self.converges and all(claim.holds for claim in self.claims)

    @property
    def fails_backward(self) -> bool:
        order = self.definition.backward_order
        return order is not None and order < (self.main.asked.claimed or 0)

    @property
    def converges(self) -> bool:
        """Whether it is zero-stable, if an order is claimed on any class of problems or for any row.

        With parameters, the claim is for the values at which it is.
        """
        claims_an_order = any(answer.asked.claimed for answer in self.answers)
        if not claims_an_order or not self.method.propagation():
            return True
        return self.zero_stable or self.depends_on_zero_stability

    @property
    def depends_on_zero_stability(self) -> bool:
        """Whether its orders hold only for those values of the parameters that make it zero-stable."""
        return self.zero_stable is None and bool(free_names(chain(*self.method.propagation() or [])))

    @cached_property
    def has_zero_stable_interval(self) -> bool:
        from bseries_cli.core.properties.zero_stability import has_zero_stable_interval

        return has_zero_stable_interval(self.samples)

    @property
    def is_zero_stable_as_typed(self) -> bool:
        from bseries_cli.core.properties.zero_stability import is_zero_stable

        return bool(is_zero_stable([self.method]))

    @cached_property
    def samples(self) -> Samples[Method]:
        return copies_of(self.definition) if self.judge.tolerance.floor else [self.method]

    @cached_property
    def widest_tolerance(self) -> float:
        """The power of ten that covers what any condition was allowed to miss by."""
        orders = [order for row in self.rows for order in (row.order, row.nonautonomous) if order]
        allowed = max(self.judge.allowed(order) if order.is_decided else LOOSEST_TOLERANCE for order in orders)
        if allowed <= self.judge.tolerance.floor:
            return self.judge.tolerance.floor
        return float(f"1e{math.ceil(math.log10(min(allowed, LOOSEST_TOLERANCE)))}")

    def _zero_stability(self) -> bool | None:
        if not self.method.propagation():
            return None
        from bseries_cli.core.properties.zero_stability import is_zero_stable

        return is_zero_stable(self.samples)

    def _claims(self) -> "list[Claim]":
        if not self.definition.properties or self.request.problem:
            return []
        from bseries_cli.core.properties.claims import judge_claims

        return judge_claims(self.definition, self.samples, self.judge)

    def _blind_spots(self) -> "BlindSpots | None":
        """None unless the method has an error estimate."""
        if len(self.rows) < 2 or not self.rows[1].order.value:
            return None
        from bseries_cli.core.properties.blind_estimate import blind_spots

        return blind_spots(self.definition, [row.order for row in self.rows])

    def _next_conditions(self) -> list[Miss]:
        """On the parameters, for one more order."""
        if not self.method.main_row().parameters() or self.definition.span != ONE:
            return []
        return self.judge.failures(self.main.order)

    def _better_members(self) -> "list[BetterMember] | None":
        """None unless there is exactly one parameter."""
        if not self.next_conditions or len(self.method.main_row().parameters()) > 1:
            return None
        from bseries_cli.core.verdicts.better_members import better_members

        return better_members(self.trial, self.next_conditions)

    def _narrower(self) -> list[str]:
        """The classes of problems on which a claim holds that fails in general."""
        claimed, found = self.main.asked.claimed or 0, self.main.lowest
        if self.main.holds or self.request.problem or self.definition.span != ONE or not found.value:
            return []
        orders = orders_by_problem(self.judge, found, claimed)
        return [name for name, order in orders.items() if order.value >= claimed and not order.conditions.provisos]

    def _diagnosis(self, seconds: float) -> "Diagnosis | None":
        if not self.failed or self.definition.span != ONE or self.main.order.conditions.is_observed:
            return None
        from bseries_cli.core.diagnosis.search import diagnose

        return diagnose(self.trial, self.answers, seconds)
