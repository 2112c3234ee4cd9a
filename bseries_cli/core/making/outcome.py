"""What a search for methods has come to."""

from collections.abc import Sequence
from typing import NamedTuple

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.examination import Examination
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.verdicts.verdict import Request

SOLVED, IMPOSSIBLE, NOT_FOUND = "solved", "impossible", "not_found"


class Outcome(NamedTuple):
    solutions: Sequence[Solution] = ()
    complete: bool = False  # it is proved that there are no others
    remarks: Sequence[str] = ()
    fault: Examination | None = None  # of an input whose own claims fail

    @property
    def status(self) -> str:
        return SOLVED if self.solutions else IMPOSSIBLE if self.complete else NOT_FOUND


def with_found_orders(definition: Definition) -> tuple[Examination, dict[str, str]]:
    """The input's check, and claims for the orders that its rows have and it does not claim."""
    if names := definition.method.parameters():
        raise BSeriesError(f"{definition.name} has the unknowns {', '.join(names[:8])}: set them, or solve for them")
    examination, claims = Examination(definition, Request()), {}
    for answer in examination.answers if examination.ok else ():
        if answer.asked.claim and answer.asked.claimed is None:
            if not answer.lowest.is_decided:
                raise BSeriesError(f"{definition.name} has too few digits to tell its {answer.asked.claim}: claim one")
            claims[answer.asked.claim] = str(answer.lowest.value)
    return examination, claims


def faulty(examination: Examination) -> Outcome:
    """The outcome for an input that does not pass its check, which the report then shows."""
    return Outcome(remarks=["The table does not pass `order`, as shown below. Mend it first."], fault=examination)
