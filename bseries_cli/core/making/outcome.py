"""What a search for methods has come to."""

from collections.abc import Sequence
from typing import NamedTuple

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.examination import Examination
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.verdicts.verdict import Request

SOLVED, IMPOSSIBLE, NOT_FOUND = "solved", "impossible", "not_found"
_NEAR_MISS = 1e-5  # may come from wrong last digits. The error terms of published methods are far larger
_SAMPLED_MISSES = 50


class Outcome(NamedTuple):
    solutions: Sequence[Solution] = ()
    complete: bool = False  # it is proved that there are no others
    remarks: Sequence[str] = ()
    fault: Examination | None = None  # of an input whose own claims fail
    may_have_complex: bool = False  # solutions, which no proof covers
    in_decimals: Solution | None = None  # the first solution again, if it is exact and digits were asked for

    @property
    def status(self) -> str:
        return SOLVED if self.solutions else IMPOSSIBLE if self.complete else NOT_FOUND


def examined_input(definition: Definition) -> Examination:
    """Return what `order` says of a table that is to be refined or extended."""
    if names := definition.method.parameters():
        raise BSeriesError(f"{definition.name} has the unknowns {', '.join(names[:8])}: set them, or solve for them")
    return Examination(definition, Request())


def found_orders(examination: Examination) -> dict[str, str]:
    """Return claims for the orders that the rows have, and that the file does not claim."""
    name, claims = examination.definition.name, {}
    for answer in examination.answers:
        claim, order = answer.asked.claim, answer.lowest
        if not claim or answer.asked.claimed is not None:
            continue
        if not order.is_decided:
            raise BSeriesError(f"{name} has too few digits to tell its {claim}: claim one")
        misses = [miss.size for miss in examination.judge.failures(order, _SAMPLED_MISSES)]
        if examination.definition.rounding and misses and max(misses) < _NEAR_MISS:
            raise BSeriesError(
                f"{name} has {claim} {order.value}, but nearly meets the conditions of the next one: claim one of them"
            )
        claims[claim] = str(order.value)
    return claims


def faulty(examination: Examination) -> Outcome:
    """The outcome for an input that does not pass its check, which the report then shows."""
    remark = "The table does not pass `order`, as shown below. Mend it first."
    if examination.diagnosis and examination.diagnosis.too_few_digits:
        remark = "The table has too few digits to pass `order`, as shown below. Refine it first."
    return Outcome(remarks=[remark], fault=examination)
