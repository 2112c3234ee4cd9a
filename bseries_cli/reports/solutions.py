"""The report of `solve`, `refine` and `extend`."""

from collections.abc import Sequence
from typing import Any

from bseries_cli.core.making.outcome import IMPOSSIBLE, NOT_FOUND, Outcome
from bseries_cli.reports.order.claims import warning_lines, zero_stability_lines
from bseries_cli.reports.order.verdicts import file_result, order_line
from bseries_cli.reports.whole_method import whole_method_blocks
from bseries_cli.reports.wording import counted
from bseries_cli.typeset.document import Block, Heading, Line, Listing, Paragraph, Report, formula, report_data

_OBJECTIVES = {
    "error": ("principal_error_norm", "Its principal error norm is "),
    "ssp": ("ssp_coefficient", "Its SSP coefficient is "),
}


def solutions_report(
    command: str, name: str, outcome: Outcome, files: Sequence[tuple[dict[str, Any], str]], objective: str | None
) -> Report:
    """`files` has the keys and the text of each solution's method file, and last those of the one in decimals."""
    files, decimal_files = files[: len(outcome.solutions)], files[len(outcome.solutions) :]
    checks = [file_result(name, one.examination) for one in outcome.solutions]
    fault = outcome.fault and file_result(name, outcome.fault)
    values = [None if one.objective is None else formula(one.objective, 12) for one in outcome.solutions]

    def data() -> dict[str, Any]:
        solutions = [
            {"method": keys, "exact": one.digits is None, "digits": one.digits, "check": check.data}
            | ({"dimension": one.dimension} if command == "solve" else {})
            | ({_OBJECTIVES[objective][0]: value.sympy} if objective and value else {})
            for one, (keys, _), check, value in zip(outcome.solutions, files, checks, values, strict=True)
        ]
        more = {"check": fault.data} if fault else {}
        if outcome.in_decimals:
            more["in_decimals"] = decimal_files[0][0]
        notes = list(outcome.remarks)
        return report_data(
            command, status=outcome.status, complete=outcome.complete, solutions=solutions, notes=notes, **more
        )

    def blocks() -> list[Block]:
        shown: list[Block] = [Paragraph([_verdict(outcome), *outcome.remarks]), *(fault.blocks if fault else [])]
        for number, (one, (keys, text), value) in enumerate(zip(outcome.solutions, files, values, strict=True), 1):
            answers = [answer for answer in one.examination.answers if answer.asked.claim]
            lines: list[Line] = [order_line(one.examination, answer) for answer in answers]
            lines += [] if one.examination.zero_stable else zero_stability_lines(one.examination)
            lines += [f"The claim {claim.key}: {claim.text} holds." for claim in one.examination.claims]
            lines += warning_lines(one.examination)
            lines += [[_OBJECTIVES[objective][1], value, "."]] if objective and value else []
            if one.dimension and not one.examination.method.parameters():
                lines.append(f"It is one member of a family of dimension {one.dimension}.")
            shown += [Heading(f"Solution {number}")] if checks[1:] else []
            typeset = whole_method_blocks(one.examination.definition, keys)
            shown += [Listing(text.splitlines(), typeset), Paragraph(lines)]
        if outcome.in_decimals:
            keys, text = decimal_files[0]
            typeset = whole_method_blocks(outcome.in_decimals.examination.definition, keys)
            shown += [Paragraph([f"To {outcome.in_decimals.digits} digits:"]), Listing(text.splitlines(), typeset)]
        return shown

    return Report(f"{command.capitalize()}: {name}", data, blocks)


def _verdict(outcome: Outcome) -> str:
    if outcome.status == NOT_FOUND:
        return "No method was found."
    scope = " with real values for the unknowns" if outcome.may_have_complex else ""
    if outcome.status == IMPOSSIBLE:
        return f"There is no such method{scope}."
    proof = f", and it is proved that there is no other{scope}" if outcome.complete else ""
    return f"{counted(len(outcome.solutions), 'solution')}{proof}."
