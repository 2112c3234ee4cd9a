"""What a family's parameters must meet for the next order."""

from typing import Any

from flint import arb

from bseries_cli.core.examination import Examination
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.verdicts.better_members import BetterMember
from bseries_cli.reports.conditions import stated
from bseries_cli.reports.order.failures import condition_data, shown_value
from bseries_cli.typeset.document import Block, Items, Line, Paragraph, equation, formula

_SHOWN_CONDITIONS = 20


def parameter_data(examination: Examination) -> dict[str, Any]:
    data: dict[str, Any] = {"parameters": examination.method.parameters()}
    data["next_conditions"] = [condition_data(examination, one) for one in examination.next_conditions]
    if (members := examination.better_members) is not None:
        data["higher_order_values"] = [{"value": formula(one.value).sympy, "order": one.order} for one in members]
    return data


def parameter_blocks(examination: Examination) -> list[Block]:
    misses = examination.next_conditions
    lines: list[Line] = [
        [stated(one.condition), ", that is, ", equation(shown_value(examination, one), formula(one.condition.wanted))]
        for one in misses[:_SHOWN_CONDITIONS]
    ]
    if len(misses) > len(lines):
        lines.append(f"and {len(misses) - len(lines)} more, which `bseries conditions` lists")
    blocks: list[Block] = [Paragraph([f"Order {examination.main.order.value + 1} needs:"]), Items(lines)]
    if examination.better_members is not None:
        name = examination.method.main_row().parameters()[0]
        found = [_better_member(name, member) for member in examination.better_members]
        blocks.append(Paragraph(found or [f"No real value of {name} raises the order."]))
    return blocks


def _better_member(name: str, member: BetterMember) -> Line:
    assignment = equation(formula(variable(name)), formula(member.value))
    if not isinstance(member.value, arb):
        doubt = ", but the method is then not zero-stable" if member.diverges else ""
        return [assignment, f" gives order {member.order}{doubt}."]
    polynomial = formula(polynomials.evaluate(member.equation, variable(name)))
    return [assignment, ", a root of ", polynomial, f", gives order {member.order}."]
