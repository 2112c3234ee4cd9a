"""Order conditions as a textbook writes them, and the reports of `conditions`."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, groupby
from typing import Any

from bseries_cli.core.methods.base import Method
from bseries_cli.core.notation.layout import tidy
from bseries_cli.core.notation.sums import Spelled, Statement
from bseries_cli.core.numbers.base import ZERO
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.progress import tracked
from bseries_cli.core.trees.table import TreeTable, tree_table
from bseries_cli.reports.commutators import word_data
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
from bseries_cli.typeset.tree_notation import TreeNotation


def condition(notation: TreeNotation, tree: int, statement: Statement) -> Math:
    """Σ b_i c_i² = 1/3 where the family has such sums, and otherwise u(f''(f, f)) = 1/3."""
    left = statement.left or (f"u({notation.differential(tree)})", f"u({notation.differential(tree, latex=True)})")
    return equation(Math(*left), formula(statement.wanted))


def condition_name(notation: TreeNotation, tree: int, statement: Statement) -> dict[str, Any]:
    """The keys that name a condition in JSON."""
    commutator = word_data(statement.word) if statement.word else {}
    return notation.data(tree) | commutator | {"condition": condition(notation, tree, statement).text}


def notation_note(legend: Sequence[Spelled | str]) -> Line:
    definitions = joined((Math(*one) for one in legend if isinstance(one, Spelled)), " and ")
    sentences = (f" {one}" for one in legend if isinstance(one, str))
    return ["Sums run over all indices", ", with " * bool(definitions), *definitions, ".", *sentences]


def sums_report(family: str, method: Method, order: int) -> Report:
    """The conditions of a family, of which the method is any member."""
    table = tree_table(method.condition_kind)
    notation = TreeNotation(table)

    def statements() -> Iterator[tuple[int, Statement]]:
        before = method.preconditions()[:1]  # each row has one of the same form
        trees = (tree for n in range(1, order + 1) for tree in method.conditions_of(table, n) if tree >= 0)
        return chain(((-1, one) for one in before), ((tree, method.statement(table, tree, ZERO)) for tree in trees))

    def listed() -> Iterator[dict[str, Any]]:
        for tree, one in statements():
            yield condition_name(notation, tree, one) | {"rhs": formula(one.wanted).sympy}

    return Report(
        f"Conditions for order {order}, kind {family}",
        lambda: report_data("conditions", kind=family, order=order, conditions=Rows(listed)),
        lambda: [
            Paragraph([notation_note(method.legend)]),
            *_by_order(table, [(tree, condition(notation, tree, one)) for tree, one in statements()]),
        ],
    )


def equations_report(
    title: str, method: Method, order: int, unmet: Mapping[int, Statement], held: int, digits: int | None
) -> Report:
    """The conditions that a tableau with symbols does not meet by itself, as equations in those symbols."""
    table = tree_table(method.condition_kind)
    notation = TreeNotation(table)

    def sides(statement: Statement) -> tuple[Formula, Formula]:
        return Formula(tidy(statement.found, digits, factored=False)), formula(statement.wanted)

    def listed() -> Iterator[dict[str, Any]]:
        for tree in tracked(list(unmet), "writing"):
            lhs, rhs = (side.sympy for side in sides(unmet[tree]))
            yield condition_name(notation, tree, unmet[tree]) | {"lhs": lhs, "rhs": rhs, "equation": f"{lhs} - {rhs}"}

    def blocks() -> list[Block]:
        more = f"; {held} more hold whatever the values" * bool(held)
        remarks: list[Line] = [f"{counted(len(unmet), 'condition')} to meet{more}."]
        if any(not free_names([statement.found]) for statement in unmet.values()):
            remarks.append(f"Some have no unknown in them, so no choice of values reaches order {order}.")
        return [Paragraph(remarks), *_by_order(table, [(tree, equation(*sides(one))) for tree, one in unmet.items()])]

    unknowns = [formula(variable(name)).sympy for name in method.parameters()]
    return Report(
        title,
        lambda: report_data("conditions", kind=method.family, order=order, unknowns=unknowns, conditions=Rows(listed)),
        blocks,
    )


def _by_order(table: TreeTable, lines: Sequence[tuple[int, Math]]) -> list[Block]:
    blocks: list[Block] = []
    for order, group in groupby(lines, key=lambda line: table.order[line[0]] if line[0] >= 0 else 0):
        blocks += [Heading(f"Order {order}"), Items([line for _, line in group])]
    return blocks
