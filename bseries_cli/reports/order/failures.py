"""The conditions that fail, and the changes that mend them."""

import math
from typing import Any

from flint import fmpq

from bseries_cli.core.accuracy.order import Miss
from bseries_cli.core.examination import Examination
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER
from bseries_cli.core.methods.rounding import FINEST_DIGITS
from bseries_cli.core.notation.sums import ROW_SUMS, Legend
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import Number, is_zero, scalars
from bseries_cli.reports.conditions import condition_name, notation_note, stated
from bseries_cli.reports.order.suggestions import diagnosis_blocks, suggestion_data
from bseries_cli.typeset.document import Block, Formula, Items, Line, Paragraph, Run, formula

_SHOWN_DIGITS = 12
_DIGITS_OF_A_MISS = 2
_EASILY_COMPARED = 6  # where the sides share more digits, the eye does not find the miss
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
        lines: list[Line] = [_failure_line(examination, miss) for miss in misses]
        blocks += [Paragraph([f"The first failing conditions{whose}{which}:"]), Items(lines)]
        if first.owner.legend not in explained:
            explained.append(first.owner.legend)
            remarks.append(notation_note(first.owner.legend))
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


def _failure_line(examination: Examination, miss: Miss) -> Line:
    found = _found(examination, miss)
    line: list[Run] = [stated(miss.condition), ", but it is ", shown_value(examination, miss)]
    if _agreeing_digits(found, miss.condition.wanted) >= _EASILY_COMPARED:
        line += [", which misses by ", formula(found - miss.condition.wanted, _DIGITS_OF_A_MISS)]
    return line


def _found(examination: Examination, miss: Miss) -> Number:
    owner = miss.condition.owner
    return owner.shown(owner.subject(examination.method), miss.condition.key, miss.found)


def _agreeing_digits(found: Number, wanted: Number) -> int:
    """How many leading digits the two sides of a failing condition share."""
    if is_zero(wanted):
        return 0
    relative = magnitude((found - wanted) * (1 / from_float(magnitude(wanted) or 1.0)))
    if relative < 10.0**-FINEST_DIGITS:
        return FINEST_DIGITS
    return math.floor(-math.log10(relative)) if relative < 1 else 0


def shown_value(examination: Examination, miss: Miss) -> Formula:
    """The left-hand side: exact if it is short, and else with enough digits to differ from the right-hand side."""
    found = _found(examination, miss)
    is_long = any(isinstance(one, fmpq) and one.height_bits() > 64 for one in scalars(found))
    if not examination.definition.rounding and not is_long:
        return formula(found)
    needed = _agreeing_digits(found, miss.condition.wanted) + _DIGITS_OF_A_MISS + 1
    if needed > FINEST_DIGITS:  # no decimal of a readable length differs
        return formula(found)
    return formula(found, max(_SHOWN_DIGITS, needed))


def condition_data(examination: Examination, miss: Miss) -> dict[str, Any]:
    sides = {"expected": formula(miss.condition.wanted).sympy, "found": shown_value(examination, miss).sympy}
    return condition_name(miss.condition) | sides
