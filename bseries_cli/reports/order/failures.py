"""The conditions that fail, and what explains them."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from bseries_cli.core.accuracy.order import Failure
from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.methods.base import THETA, Method
from bseries_cli.core.notation.sums import ROW_SUMS
from bseries_cli.core.numbers.base import ONE, Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.verdicts.examination import Examination
from bseries_cli.core.verdicts.verdict import Row, Verdict
from bseries_cli.reports.conditions import condition, condition_name, notation_note
from bseries_cli.reports.order.suggestions import diagnosis_blocks, suggestion_data
from bseries_cli.typeset.document import Block, Formula, Items, Line, Math, Paragraph, formula
from bseries_cli.typeset.tree_notation import TreeNotation


def failure_blocks(examination: Examination) -> list[Block]:
    verdict, blocks = examination.verdict, list[Block]()
    for row, failures in zip(verdict.rows, examination.failures, strict=True):
        blocks += _row_blocks(verdict, row, failures) if failures else []
    if examination.dense_failures:
        dense = verdict.definition.interpolant(variable(THETA))
        blocks += _listed(verdict, dense.method, examination.dense_failures, " for the dense output", dense.span)
    return blocks + (diagnosis_blocks(verdict, examination.diagnosis) if examination.diagnosis else [])


def failure_data(examination: Examination) -> dict[str, Any]:
    verdict, diagnosis = examination.verdict, examination.diagnosis
    data: dict[str, Any] = {}
    data["failed_conditions"] = [
        condition_data(verdict, row.method, failure) | {"embedded": row is verdict.embedded}
        for row, failures in zip(verdict.rows, examination.failures, strict=True)
        for failure in failures
    ]
    if examination.dense_failures:
        dense = verdict.definition.interpolant(variable(THETA))
        data["failed_dense_conditions"] = [
            condition_data(verdict, dense.method, one, dense.span) for one in examination.dense_failures
        ]
    if diagnosis:
        data["suggestions"] = [suggestion_data(verdict.definition, one) for one in diagnosis.suggestions]
        data["search_complete"] = diagnosis.complete
    return data


def shown_value(verdict: Verdict, number: Number) -> Formula:
    is_long = isinstance(number, fmpq) and number.height_bits() > 64
    return formula(number, 12 if verdict.definition.rounding or is_long else None)


def failed_condition(method: Method, failure: Failure, span: Number = ONE) -> Math:
    return condition(TreeNotation(failure.table), failure.tree, failure.statement(method, span))


def condition_data(verdict: Verdict, method: Method, failure: Failure, span: Number = ONE) -> dict[str, Any]:
    statement = failure.statement(method, span)
    return condition_name(TreeNotation(failure.table), failure.tree, statement) | {
        "expected": formula(statement.wanted).sympy,
        "found": shown_value(verdict, statement.found).sympy,
    }


def _may_be_rounding(verdict: Verdict, row: Row, residual: float) -> bool:
    """Small, and not far above what the digits and the conditions that hold would lead one to expect."""
    decimals = verdict.definition.rounding
    if decimals is None or residual >= max(LOOSEST_TOLERANCE / 100, 10 * verdict.widest_tolerance):
        return False
    return row.lowest.value == 0 or residual < 1e6 * max(row.lowest.residual, 10.0**-decimals.digits)


def _row_blocks(verdict: Verdict, row: Row, failures: list[Failure]) -> list[Block]:
    blocks = _listed(verdict, row.method, failures, " for the embedded weights" * (row is verdict.embedded))
    is_first = row is verdict.main or verdict.main.holds
    needs_legend = is_first and failures[0].order and row.method.legend not in ((), (ROW_SUMS,))
    remarks: list[Line] = [notation_note(row.method.legend)] if needs_legend else []
    worst = max(failure.residual for failure in failures)
    if _may_be_rounding(verdict, row, worst):
        remarks.append(f"They miss by only {worst:.0e}. If that is the table's rounding, allow it with --tol.")
    return blocks + [Paragraph(remarks)] * bool(remarks)


def _listed(
    verdict: Verdict, method: Method, failures: Sequence[Failure], whose: str, span: Number = ONE
) -> list[Block]:
    lines: list[Line] = [
        [failed_condition(method, one, span), ", but it is ", shown_value(verdict, one.statement(method, span).found)]
        for one in failures
    ]
    which = f", of order {failures[0].order}" if failures[0].order else ", without which the step is no B-series"
    return [Paragraph([f"The first failing conditions{whose}{which}:"]), Items(lines)]
