"""The conditions that fail, and what explains them."""

from typing import Any

from flint import fmpq

from bseries_cli.core.accuracy.order import Miss
from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.examination import Examination
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER
from bseries_cli.core.notation.sums import ROW_SUMS, Legend
from bseries_cli.core.numbers.base import scalars
from bseries_cli.core.verdicts.verdict import Answer
from bseries_cli.reports.conditions import condition_name, notation_note, stated
from bseries_cli.reports.order.suggestions import diagnosis_blocks, suggestion_data
from bseries_cli.typeset.document import Block, Formula, Items, Line, Paragraph, formula

_WHOSE = {EMBEDDED_ORDER: " for the embedded weights", DENSE_ORDER: " for the dense output"}


def failure_blocks(examination: Examination) -> list[Block]:
    blocks: list[Block] = []
    explained: list[Legend] = [(), (ROW_SUMS,)]
    for answer, misses in zip(examination.failed, examination.failures, strict=True):
        if not misses:
            continue
        first, remarks = misses[0].condition, list[Line]()
        whose = f" on {answer.asked.problem} problems" if answer.asked.problem else _WHOSE.get(answer.asked.claim, "")
        which = f", of order {first.order}" if first.order else ", without which the step is no B-series"
        lines: list[Line] = [[stated(one.condition), ", but it is ", shown_value(examination, one)] for one in misses]
        blocks += [Paragraph([f"The first failing conditions{whose}{which}:"]), Items(lines)]
        if first.owner.legend not in explained:
            explained.append(first.owner.legend)
            remarks.append(notation_note(first.owner.legend))
        if _may_be_rounding(examination, answer, worst := max(one.size for one in misses)):
            remarks.append(f"They miss by only {worst:.0e}. If that is the table's rounding, allow it with --tol.")
        blocks += [Paragraph(remarks)] if remarks else []
    return blocks + (diagnosis_blocks(examination, examination.diagnosis) if examination.diagnosis else [])


def failure_data(examination: Examination) -> dict[str, Any]:
    data: dict[str, Any] = {"failed_conditions": []}
    for answer, misses in zip(examination.failed, examination.failures, strict=True):
        listed = [condition_data(examination, one) for one in misses]
        if answer.asked.claim == DENSE_ORDER:
            data |= {"failed_dense_conditions": listed} if listed else {}
        else:
            whose = {"embedded": answer.asked.claim == EMBEDDED_ORDER, "claim": answer.asked.claim}
            data["failed_conditions"] += [one | whose for one in listed]
    if diagnosis := examination.diagnosis:
        data["suggestions"] = [suggestion_data(examination.definition, one) for one in diagnosis.suggestions]
        data["search_complete"] = diagnosis.complete
    return data


def shown_value(examination: Examination, miss: Miss) -> Formula:
    owner = miss.condition.owner
    found = owner.shown(owner.subject(examination.method), miss.condition.key, miss.found)
    is_long = any(isinstance(one, fmpq) and one.height_bits() > 64 for one in scalars(found))
    return formula(found, 12 if examination.definition.rounding or is_long else None)


def condition_data(examination: Examination, miss: Miss) -> dict[str, Any]:
    sides = {"expected": formula(miss.condition.wanted).sympy, "found": shown_value(examination, miss).sympy}
    return condition_name(miss.condition) | sides


def _may_be_rounding(examination: Examination, answer: Answer, residual: float) -> bool:
    """Small, and not far above what the digits and the conditions that hold would lead one to expect."""
    decimals = examination.definition.rounding
    if decimals is None or residual >= max(LOOSEST_TOLERANCE / 100, 10 * examination.widest_tolerance):
        return False
    return answer.lowest.value == 0 or residual < 1e6 * max(answer.lowest.residual, 10.0**-decimals.digits)
