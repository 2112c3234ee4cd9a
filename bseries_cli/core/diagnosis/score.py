"""The one score of a suggestion, in bits: what the conditions confirm, less the cost of describing it as a slip.

Each independent condition that holds is worth one typical number of the table. A number that is simply new costs
as much, so as many new numbers as conditions score nothing. A number that one slip of the hand explains costs far
less. The rival explanation, that the claim is wrong, has its price too.
"""

import math
from collections import Counter

from flint import fmpq

from bseries_cli.core.diagnosis.case import Case, Suggestion, has_equal_rows
from bseries_cli.core.diagnosis.unknowns import Unknown
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import EMBEDDED_ORDER
from bseries_cli.core.notation.spelling import decimal_digits
from bseries_cli.core.numbers.algebraic import Algebraic
from bseries_cli.core.numbers.approximation import negligible, sign
from bseries_cli.core.numbers.base import Compound, Number, is_zero
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.verdicts.verdict import Trial

ENOUGH_EVIDENCE = 6.0
NODES = 12.0  # that several nodes are wrong together
_NEW_NUMBER = 5.0  # that a slip is none of the usual ones
_AGAINST_THE_DESIGN = 12.0  # a number where the shape has a 0, a node off its row sum, a last row that is not b
_FAR_FROM_THE_TRUTH = 22.0  # a claim is often one too high, and seldom more
_UNCLAIMED_ORDER = 5.0
_TYPED_ZERO = 1.0  # a 0 is copied rightly more often than another number
_CONSTANT = 2.0  # a named number is checked more often than an entry


def _own_bits(value: Number) -> float:
    if isinstance(value, Compound):
        return sum(map(_own_bits, value.parts))
    if not isinstance(value, fmpq):
        return 14.0
    as_fraction = 2 + math.log2(abs(int(value.p)) or 0.5) + math.log2(int(value.q))
    return min(as_fraction, 4 + 3.33 * (decimal_digits(value) or math.inf))


class Scale:
    """What numbers and slips cost in one table."""

    def __init__(self, case: Case) -> None:
        self._case = case
        values = [part for entry in case.entries for part in by_power(case.method[entry])[:4] if not is_zero(part)]
        self._counts = Counter(one for value in values for one in (value, -value))
        sizes = sorted(map(_own_bits, values)) or [0.0]
        self.typical = min(max(sizes[len(sizes) * 3 // 4], 10.0), 40.0)
        self._longest = self.typical if case.definition.rounding else self.typical + 8
        self._place = math.log2(max(len(values), 1))
        misses = [((one.asked.claimed or 0) - one.lowest.value, one.lowest.value) for one in case.claimed]
        is_damaged = any(short > 1 or (short and not order) for short, order in misses) or has_equal_rows(case.method)
        fails_only_with_time = all(one.order.value >= (one.asked.claimed or 0) for one in case.claimed)
        self._wrong_claim = _FAR_FROM_THE_TRUTH if is_damaged or fails_only_with_time else 0.0

    def _bits(self, value: Number, others_like_it: int) -> float:
        """Equal entries are a design: an equal diagonal, a last row that is b, or a symmetry."""
        return min(_own_bits(value), self._longest, self._place + 1 if others_like_it else math.inf)

    def cost(self, unknown: Unknown, meant: Number, slip: float = math.inf) -> float:
        """Of "this number should be `meant`", where `slip` is the cost of the typing error that explains it."""
        is_constant = unknown.entry.role.is_constant  # entries that equal it are only its uses
        typed = self._bits(
            unknown.start, 0 if is_constant else max(self._counts[unknown.start] - len(unknown.places), 0)
        )
        place = self._place + (_CONSTANT if is_constant else 0) + (_TYPED_ZERO if is_zero(unknown.start) else 0)
        if is_constant and isinstance(meant, Algebraic) and meant == -unknown.start and sign(meant) < 0:
            place += _AGAINST_THE_DESIGN  # a surd is named with its positive sign
        cost = place + self._bits(meant, self._counts[meant]) + min(slip - typed, _NEW_NUMBER)
        is_in_shape = is_zero(meant) or all(map(self._case.fits_shape, unknown.places))
        return cost if is_in_shape else cost + _AGAINST_THE_DESIGN + self.typical

    def confirmation(self, conditions: int) -> float:
        return conditions * self.typical + self._wrong_claim

    def confirmation_of_pattern(self) -> float:
        """It frees no number, so each failing condition counts."""
        return self.confirmation(max(len(self._case.failing) + len(self._case.trial.wrong_nodes), 1))

    def cost_of_side_effects(self, mended: Trial) -> float:
        """What the mended method does beside its claims."""
        cost = _AGAINST_THE_DESIGN * len(mended.wrong_nodes.keys() - self._case.trial.wrong_nodes.keys())
        if any(mended.method[entry] != self._case.method[entry] for entry in mended.wrong_nodes):
            cost += _FAR_FROM_THE_TRUTH + self.typical  # a node that is changed, but not to its row sum
        cost -= _UNCLAIMED_ORDER * math.sqrt(len(self._case.trial.wrong_nodes.keys() - mended.wrong_nodes.keys()))
        cost -= _AGAINST_THE_DESIGN * (_ends_on_result(mended.method) - _ends_on_result(self._case.method))
        for before, asked in zip(self._case.answers, mended.questions, strict=False):
            if asked.claim == EMBEDDED_ORDER and not asked.claimed:
                cost -= _UNCLAIMED_ORDER * (mended.answer(asked, 6).order.value - min(before.order.value, 6))
        return cost


def _ends_on_result(method: Method) -> bool:
    """With too many numbers for an accident."""
    defects = method.layout().last_stage or []
    return len(defects) > 2 and negligible(defects, 1e-12)


def cost_of_choice(choices: int) -> float:
    """Of one swap, sign or shift among so many of its kind."""
    return max(math.log2(choices), 3.0)


def cost_of_misfit(misfit: float, least: float) -> float:
    """After a slip near the tolerance, many changes come within it. The right one fits far better."""
    return min(3 * max(math.log2(max(misfit, 1e-70) / max(least, 1e-70)) - 2, 0), 60)


def score(suggestion: Suggestion) -> float:
    return suggestion.confirmation - suggestion.cost
