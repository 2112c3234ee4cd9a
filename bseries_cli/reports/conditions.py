"""Order conditions as a textbook writes them, and the reports of `conditions`."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import Any, NamedTuple

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Condition, Conditions
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER, ORDER
from bseries_cli.core.notation.formulas import Words
from bseries_cli.core.notation.layout import tidy
from bseries_cli.core.notation.sums import Legend
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.progress import tracked
from bseries_cli.reports.wording import counted
from bseries_cli.typeset.document import (
    Block,
    Formula,
    Heading,
    Items,
    Line,
    Math,
    Paragraph,
    Report,
    Rows,
    equation,
    formula,
    joined,
    report_data,
)

_ROWS = {EMBEDDED_ORDER: "Embedded weights, order", DENSE_ORDER: "Dense output, order"}


class Unmet(NamedTuple):
    """A condition as an equation in a method's parameters."""

    condition: Condition
    found: Number
    wanted: Number
    claim: str = ORDER  # that of its row


def stated(condition: Condition) -> Math:
    """Such as Σ b_i c_i² = 1/3."""
    return Math(condition.left, " = ", tidy(condition.wanted))


def condition_name(condition: Condition) -> dict[str, Any]:
    """The keys that name a condition in JSON."""
    return {**condition.owner.name(condition.key), "order": condition.order, "condition": stated(condition).text}


def notation_note(legend: Legend) -> Line:
    definitions = joined((Math(one) for one in legend if not isinstance(one, Words)), " and ")
    sentences = (f" {one.words}" for one in legend if isinstance(one, Words))
    return ["Sums run over all indices", ", with " if definitions else "", *definitions, ".", *sentences]


def sums_report(title: str, family: str, conditions: Conditions, order: int) -> Report:
    def every() -> Iterator[Condition]:
        # Each stage has a precondition of the same form.
        return chain(islice(conditions.of_order(0), 1), *map(conditions.of_order, range(1, order + 1)))

    def listed() -> Iterator[dict[str, Any]]:
        return (condition_name(one) | {"rhs": formula(one.wanted).sympy} for one in every())

    return Report(
        title,
        lambda: report_data("conditions", kind=family, order=order, conditions=Rows(listed)),
        lambda: [
            Paragraph([notation_note(conditions.legend), *filter(None, [conditions.remark])]),
            *_under_headings((f"Order {one.order}", stated(one)) for one in every()),
        ],
    )


def equations_report(
    title: str, method: Method, order: int, unmet: Sequence[Unmet], held: int, digits: int | None
) -> Report:
    """The conditions that a tableau with symbols does not meet by itself, as equations in those symbols."""

    def sides(one: Unmet) -> tuple[Formula, Formula]:
        return Formula(tidy(one.found, digits, factored=False)), formula(one.wanted)

    def listed() -> Iterator[dict[str, Any]]:
        for one in tracked(unmet, "writing"):
            lhs, rhs = (side.sympy for side in sides(one))
            difference = f"{lhs} - ({rhs})" if " " in rhs or rhs.startswith("-") else f"{lhs} - {rhs}"
            yield condition_name(one.condition) | {"lhs": lhs, "rhs": rhs, "equation": difference, "claim": one.claim}

    def blocks() -> list[Block]:
        more = f"; {held} more hold whatever the values" if held else ""
        remarks: list[Line] = [f"{counted(len(unmet), 'condition')} to meet{more}."]
        if any(not free_names([one.found]) for one in unmet):
            remarks.append("Some have no unknown in them, so no choice of values meets them all.")
        lines = ((f"{_ROWS.get(one.claim, 'Order')} {one.condition.order}", equation(*sides(one))) for one in unmet)
        return [Paragraph(remarks), *_under_headings(lines)]

    unknowns = [formula(variable(name)).sympy for name in method.parameters()]
    return Report(
        title,
        lambda: report_data("conditions", kind=method.family, order=order, unknowns=unknowns, conditions=Rows(listed)),
        blocks,
    )


def _under_headings(lines: Iterable[tuple[str, Math]]) -> Iterator[Block]:
    for heading, group in groupby(lines, itemgetter(0)):
        yield Heading(heading)
        yield Items([line for _, line in group])
