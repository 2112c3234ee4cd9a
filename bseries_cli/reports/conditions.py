"""Order conditions as a textbook writes them, and the reports of `conditions`."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from flint import fmpq

from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers.approximation import negligible
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.progress import tracked
from bseries_cli.core.trees.kinds import TreeKind
from bseries_cli.core.trees.table import TreeTable, tree_table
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
from bseries_cli.typeset.formulas.layout import tidy
from bseries_cli.typeset.tree_notation import TreeNotation

_ROW_SUMS = Math("c_i = Σ a_ij", r"c_i = {\textstyle\sum_j} a_{ij}")
_BETA = Math(
    "β_ij = a_ij + γ_ij, β_i = Σ β_ij", r"\beta_{ij} = a_{ij} + \gamma_{ij},\ \beta_i = {\textstyle\sum_j} \beta_{ij}"
)


def wanted(table: TreeTable, tree: int) -> Formula:
    return formula(fmpq(1, table.density[tree]))


def condition(notation: TreeNotation, tree: int, family: str, has_sums: bool = True) -> Math:
    """Σ b_i c_i² = 1/3 where the family has such sums, and otherwise u(f''(f, f)) = 1/3."""
    if has_sums:
        left = notation.weight(tree, rosenbrock=family == "rosenbrock")
    else:
        left = Math(f"u({notation.differential(tree)})", f"u({notation.differential(tree, latex=True)})")
    return equation(left, wanted(notation.table, tree))


def notation_note(family: str) -> Line:
    definitions = [_ROW_SUMS, _BETA] if family == "rosenbrock" else [_ROW_SUMS]
    return ["Sums run over all indices, with ", *joined(definitions, " and "), "."]


def sums_report(family: str, kind: TreeKind, order: int) -> Report:
    table = tree_table(kind)
    notation, trees = TreeNotation(table), table.through(order)

    def listed() -> Iterator[dict[str, Any]]:
        for tree in tracked(trees, "writing"):
            yield notation.data(tree) | {
                "condition": condition(notation, tree, family).text,
                "rhs": wanted(table, tree).sympy,
            }

    return Report(
        f"Conditions for order {order}, kind {family}",
        lambda: report_data("conditions", kind=family, order=order, conditions=Rows(listed)),
        lambda: [
            Paragraph([notation_note(family)]),
            *_by_order(table, [(t, condition(notation, t, family)) for t in trees]),
        ],
    )


def equations_report(title: str, method: Method, order: int, tolerance: float, digits: int | None) -> Report:
    """The conditions that a tableau with symbols does not meet by itself, as equations in those symbols."""
    series = method.series(order)
    table, notation = series.table, TreeNotation(series.table)
    open_trees = [
        t for t, value in enumerate(series.coefficients) if not negligible([value * table.density[t] - 1], tolerance)
    ]

    def left(tree: int) -> Formula:
        return Formula(tidy(series.coefficients[tree], digits, factored=False))

    def listed() -> Iterator[dict[str, Any]]:
        for tree in tracked(open_trees, "writing"):
            lhs, rhs = left(tree).sympy, wanted(table, tree).sympy
            text = condition(notation, tree, method.family, method.has_sums).text
            yield notation.data(tree) | {"condition": text, "lhs": lhs, "rhs": rhs, "equation": f"{lhs} - {rhs}"}

    def blocks() -> list[Block]:
        held = len(series.coefficients) - len(open_trees)
        remarks: list[Line] = [
            f"{counted(len(open_trees), 'condition')} to meet"
            + f"; {held} more hold whatever the values" * bool(held)
            + "."
        ]
        if any(not free_names([series.coefficients[tree]]) for tree in open_trees):
            remarks.append(f"Some have no unknown in them, so no choice of values reaches order {order}.")
        return [Paragraph(remarks), *_by_order(table, [(t, equation(left(t), wanted(table, t))) for t in open_trees])]

    unknowns = [formula(variable(name)).sympy for name in method.parameters()]
    return Report(
        title,
        lambda: report_data("conditions", kind=method.family, order=order, unknowns=unknowns, conditions=Rows(listed)),
        blocks,
    )


def _by_order(table: TreeTable, lines: Sequence[tuple[int, Math]]) -> list[Block]:
    blocks: list[Block] = []
    for order, group in groupby(lines, key=lambda line: table.order[line[0]]):
        blocks += [Heading(f"Order {order}"), Items([line for _, line in group])]
    return blocks
