"""What a family's parameters must meet for the next order."""

from typing import Any

from flint import arb

from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.verdicts.better_members import BetterMember
from bseries_cli.core.verdicts.examination import Examination
from bseries_cli.reports.order.failures import condition_data, failed_condition, shown_value
from bseries_cli.typeset.document import Block, Items, Line, Paragraph, equation, formula

_SHOWN_CONDITIONS = 20


def family_data(examination: Examination) -> dict[str, Any]:
    verdict = examination.verdict
    data: dict[str, Any] = {"parameters": verdict.definition.method.parameters()}
    data["next_conditions"] = [condition_data(verdict, verdict.main.method, one) for one in examination.next_conditions]
    if (members := examination.better_members) is not None:
        data["higher_order_values"] = [{"value": formula(one.value).sympy, "order": one.order} for one in members]
    return data


def family_blocks(examination: Examination) -> list[Block]:
    verdict, failures = examination.verdict, examination.next_conditions
    method = verdict.definition.method
    lines: list[Line] = [
        [
            failed_condition(method, one),
            ", that is, ",
            equation(shown_value(verdict, one.statement(method).found), formula(one.statement(method).wanted)),
        ]
        for one in failures[:_SHOWN_CONDITIONS]
    ]
    if len(failures) > len(lines):
        lines.append(f"and {len(failures) - len(lines)} more, which `bseries conditions` lists")
    blocks: list[Block] = [Paragraph([f"Order {max(failures[0].order, 1)} needs:"]), Items(lines)]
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
