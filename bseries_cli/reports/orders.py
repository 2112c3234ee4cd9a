"""The report of `order`. Each file's share is plain data, so that it can come from another process."""

from typing import Any, NamedTuple

from flint import arb, fmpq

from bseries_cli.core.accuracy.order import Failure
from bseries_cli.core.accuracy.rounding import LOOSEST_TOLERANCE
from bseries_cli.core.accuracy.verdict import Row, Verdict
from bseries_cli.core.examination import Examination
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.parameter_conditions import BetterMember
from bseries_cli.core.tree_kinds import GENERAL
from bseries_cli.reports.conditions import condition, equation, notation_note, wanted
from bseries_cli.reports.document import (
    Block,
    Code,
    Formula,
    Heading,
    Items,
    Line,
    Math,
    Paragraph,
    Report,
    Rows,
    Table,
    formula,
    frozen,
    joined,
    plain_text,
    report_data,
)
from bseries_cli.reports.suggestions import diagnosis_blocks, suggestion_data
from bseries_cli.reports.tree_notation import TreeNotation
from bseries_cli.reports.wording import PROBLEM_NAMES, accuracy, exactness, held_digits, order_data, order_number

_SHOWN_CONDITIONS = 20
_LOST_DIGITS = 5


class FileResult(NamedTuple):
    title: str
    data: dict[str, Any]
    summary: list[Line]  # its row of the table
    blocks: list[Block]
    is_remarkable: bool  # whether a report of many files shows its blocks


def unreadable(file: str, message: str) -> FileResult:
    data = {"file": file, "ok": False, "error": message}
    return FileResult(file, data, [Code(file), "", "", "", "", "ERROR"], [Paragraph([message])], True)


def file_result(file: str, examination: Examination, expect: int | None) -> FileResult:
    verdict = examination.verdict
    main, embedded = verdict.main, verdict.embedded
    notes = _notes(verdict)
    blocks: list[Block] = [Paragraph([*_orders(verdict), *notes])]
    for row, failures in zip(verdict.rows, examination.failures, strict=True):
        blocks += _failure_blocks(verdict, row, failures) if failures else []
    if examination.diagnosis:
        blocks += diagnosis_blocks(verdict.definition, examination.diagnosis)
    blocks += _parameter_blocks(examination) if examination.next_conditions else []
    claims = "/".join("-" if row.claimed is None else str(row.claimed) for row in verdict.rows)
    summary: list[Line] = [
        Code(file),
        _both_orders(main),
        _both_orders(embedded) if embedded else "-",
        claims,
        exactness(main.autonomous).removeprefix("holds to "),
        "ok" if verdict.ok else "FAILED",
    ]
    data = {"file": file} | _data(examination, expect) | {"notes": list(map(plain_text, notes))}
    return FileResult(
        verdict.definition.name, data, summary, frozen(blocks), not verdict.ok or verdict.tolerance_fits_digits
    )


def _both_orders(row: Row) -> str:
    lower = f" ({row.lowest.value} non-autonomous)" * (row.lowest is not row.autonomous)
    return order_number(row.autonomous) + lower


def order_report(results: list[FileResult]) -> Report:
    data = report_data(
        "order", ok=all(one.data["ok"] for one in results), results=Rows(lambda: (one.data for one in results))
    )
    if len(results) == 1:
        return Report(results[0].title, lambda: data, lambda: results[0].blocks)
    header = ["file", "order", "embedded", "claimed", "conditions", "verdict"]
    blocks: list[Block] = [Table(header, [one.summary for one in results])]
    for one in results:
        blocks += [Heading(Code(one.data["file"])), *one.blocks] if one.is_remarkable else []
    tally = [sum(one.summary[-1] == word for one in results) for word in ("ok", "FAILED", "ERROR")]
    blocks += [
        Heading("Summary"),
        Paragraph(["{} files: {} ok, {} with a false claim, {} unreadable.".format(len(results), *tally)]),
    ]
    return Report(f"Orders of {len(results)} methods", lambda: data, lambda: blocks)


def _data(examination: Examination, expect: int | None) -> dict[str, Any]:
    verdict = examination.verdict
    definition, order = verdict.definition, verdict.main.autonomous
    data: dict[str, Any] = {"name": definition.name, "kind": definition.method.family, **order_data(order, "order")}
    data |= {"claimed_order": definition.claimed_order, "embedded_order": None}
    data |= order_data(verdict.embedded.autonomous, "embedded_order") if verdict.embedded else {}
    data |= {"claimed_embedded_order": definition.claimed_embedded_order}
    data |= {} if expect is None else {"expected_order": expect}
    data |= {
        "exact": order.exact,
        "digits": None if order.exact else held_digits(order),
        "tolerance": verdict.tolerance,
    }
    for row, key in zip(verdict.rows, ("nonautonomous_order", "nonautonomous_embedded_order"), strict=False):
        data |= order_data(row.nonautonomous, key) if row.nonautonomous else {}
    data |= {"part_orders": [part.value for part in verdict.parts]} if verdict.parts else {}
    data |= order_data(verdict.dense, "dense_order") if verdict.dense else {}
    for problem, narrower in verdict.narrower.items():
        data |= order_data(narrower, f"{problem.replace('-', '_')}_problem_order")
    data["ok"] = verdict.ok
    data["failed_conditions"] = [
        _condition_data(verdict, row, failure) | {"embedded": row is verdict.embedded}
        for row, failures in zip(verdict.rows, examination.failures, strict=True)
        for failure in failures
    ]
    data["suggestions"] = (
        [suggestion_data(definition, one) for one in examination.diagnosis.suggestions] if examination.diagnosis else []
    )
    if examination.diagnosis:
        data["search_complete"] = examination.diagnosis.complete
    if examination.next_conditions:
        data["parameters"] = definition.method.parameters()
        data["next_conditions"] = [
            _condition_data(verdict, verdict.main._replace(nonautonomous=None), one)
            for one in examination.next_conditions
        ]
    if examination.better_members is not None:
        data["higher_order_values"] = [
            {"value": formula(one.value).sympy, "order": one.order} for one in examination.better_members
        ]
    return data


def _value(verdict: Verdict, number: Number) -> Formula:
    is_long = isinstance(number, fmpq) and number.height_bits() > 64
    return formula(number, 12 if verdict.definition.decimals or is_long else None)


def _condition(row: Row, failure: Failure) -> Math:
    return condition(TreeNotation(row.lowest.table), failure.tree, row.method.family, row.method.has_sums)


def _condition_data(verdict: Verdict, row: Row, failure: Failure) -> dict[str, Any]:
    return TreeNotation(row.lowest.table).data(failure.tree) | {
        "condition": _condition(row, failure).text,
        "expected": wanted(row.lowest.table, failure.tree).sympy,
        "found": _value(verdict, failure.found).sympy,
    }


def _claim(row: Row) -> str:
    if row.claimed is None:
        return ""
    if not row.holds:
        return f" FAILED: order {row.claimed} is claimed."
    return (
        " The claim holds."
        if row.lowest.value == row.claimed
        else f" That is more than the claimed order {row.claimed}."
    )


def _orders(verdict: Verdict) -> list[Line]:
    definition = verdict.definition
    problem = definition.method.kind.problem
    lines: list[Line] = []
    for row, label in zip(verdict.rows, ("The method has", "The embedded method has"), strict=False):
        where = f" on {PROBLEM_NAMES[problem]}" * (problem != GENERAL)
        if row.nonautonomous and row.lowest is row.nonautonomous:
            where += f" on autonomous problems, and order {order_number(row.nonautonomous)} on non-autonomous ones"
        generic = (
            " for general values of " + ", ".join(names) if (names := row.method.without_extras().parameters()) else ""
        )
        lines.append(f"{label} {accuracy(row.autonomous)}{where}{generic}.{_claim(row)}")
    for number, (order, name) in enumerate(zip(verdict.parts, definition.part_names, strict=False), 1):
        lines.append(f"Part {number}{f' ({name})' * bool(name)} alone has {accuracy(order)}.")
    if verdict.dense:
        lines.append(f"The dense output has uniform {accuracy(verdict.dense)}.")
    lines += [f"On {PROBLEM_NAMES[name]}, it has {accuracy(order)}." for name, order in verdict.narrower.items()]
    return lines


def _notes(verdict: Verdict) -> list[Line]:
    decimals, order = verdict.definition.decimals, verdict.main.autonomous
    notes: list[Line] = []
    if verdict.time_mismatches:
        entries = [Code(str(entry)) for entry, _ in verdict.time_mismatches]
        harmless = verdict.ok and all(row.lowest is row.autonomous for row in verdict.rows)
        ending = ". The order is the same on non-autonomous problems." if harmless else "."
        notes.append(
            ["c differs from the row sums of A at ", *joined(entries[:6]), ", ..." * (len(entries) > 6), ending]
        )
    if verdict.tolerance_fits_digits and decimals:
        notes.append(
            f"The table is rounded to {decimals.digits} digits, so the tolerance is {verdict.tolerance:g}. "
            "--tol or --exact overrides it."
        )
    elif not order.exact:
        notes.append(f"The tolerance is {verdict.tolerance:g}.")
    if decimals and not order.exact and held_digits(order) < min(decimals.digits - _LOST_DIGITS, 0.7 * decimals.digits):
        notes.append(
            f"The table prints {decimals.digits} digits, but its conditions hold to only {held_digits(order)}."
        )
    if order.is_lower_bound:
        ended = order.value == verdict.main.method.truncation
        notes.append(
            "No condition fails before the series ends." if ended else "No condition fails within --max-trees."
        )
    return notes


def _failure_blocks(verdict: Verdict, row: Row, failures: list[Failure]) -> list[Block]:
    weights = " for the embedded weights" * (row is verdict.embedded)
    lines: list[Line] = [
        [_condition(row, failure), ", but it is ", _value(verdict, failure.found)] for failure in failures
    ]
    blocks: list[Block] = [
        Paragraph([f"The first failing conditions{weights}, of order {row.lowest.value + 1}:"]),
        Items(lines),
    ]
    remarks: list[Line] = [notation_note("rosenbrock")] if row.method.family == "rosenbrock" else []
    if (
        worst := max(failure.residual for failure in failures)
    ) < LOOSEST_TOLERANCE / 100 and verdict.definition.decimals:
        remarks.append(f"They miss by only {worst:.0e}. If that is the table's rounding, allow it with --tol.")
    return blocks + [Paragraph(remarks)] * bool(remarks)


def _parameter_blocks(examination: Examination) -> list[Block]:
    verdict, failures = examination.verdict, examination.next_conditions
    table, method = verdict.main.autonomous.table, verdict.definition.method
    lines: list[Line] = [
        [
            _condition(verdict.main._replace(nonautonomous=None), one),
            ", that is, ",
            equation(_value(verdict, one.found), wanted(table, one.tree)),
        ]
        for one in failures[:_SHOWN_CONDITIONS]
    ]
    if len(failures) > len(lines):
        lines.append(f"and {len(failures) - len(lines)} more, which `bseries conditions` lists")
    blocks: list[Block] = [Paragraph([f"Order {table.order[failures[0].tree]} needs:"]), Items(lines)]
    if examination.better_members is not None:
        name = method.without_extras().parameters()[0]
        found = [_better_member(name, member) for member in examination.better_members]
        blocks.append(Paragraph(found or [f"No real value of {name} raises the order."]))
    return blocks


def _better_member(name: str, member: BetterMember) -> Line:
    assignment = equation(formula(variable(name)), formula(member.value))
    if not isinstance(member.value, arb):
        return [assignment, f" gives order {member.order}."]
    polynomial = formula(polynomials.evaluate(member.equation, variable(name)))
    return [assignment, ", a root of ", polynomial, f", gives order {member.order}."]
