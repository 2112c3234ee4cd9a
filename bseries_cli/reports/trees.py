"""The reports of `trees`."""

from collections.abc import Iterator
from itertools import accumulate, islice
from typing import Any

from bseries_cli.core.notation.sums import ROW_SUMS, stage_sum
from bseries_cli.core.progress import tracked
from bseries_cli.core.trees.kinds import GENERAL, TreeKind, tree_counts
from bseries_cli.core.trees.table import tree_table
from bseries_cli.reports.conditions import notation_note
from bseries_cli.reports.wording import PROBLEM_NAMES
from bseries_cli.typeset.document import Block, Line, Math, Paragraph, Report, Rows, Table, report_data
from bseries_cli.typeset.tree_notation import TreeNotation


def counts_report(kind: TreeKind, order: int) -> Report:
    counts = list(islice(tree_counts(kind), order))
    rows = [
        [str(n), str(count), str(total)]
        for n, (count, total) in enumerate(zip(counts, accumulate(counts), strict=True), 1)
    ]
    return Report(
        _trees_title("Numbers of rooted trees", kind, order),
        lambda: report_data("trees", color_count=kind.colors, problem=kind.problem, counts=counts, total=sum(counts)),
        lambda: [Table(["order", "trees", "through this order"], rows)],
    )


def _trees_title(start: str, kind: TreeKind, order: int) -> str:
    colors = f" with {kind.colors} colours" * (kind.colors > 1)
    return f"{start}{colors} through order {order}" + f", for {PROBLEM_NAMES[kind.problem]}" * (kind.problem != GENERAL)


def trees_report(kind: TreeKind, order: int) -> Report:
    table = tree_table(kind)
    notation, trees = TreeNotation(table), table.through(order)

    def listed() -> Iterator[dict[str, Any]]:
        for tree in tracked(trees, "writing"):
            yield notation.data(tree) | {
                "differential": notation.differential(tree),
                "index_notation": notation.index_form(tree).text,
                "weight": stage_sum(table, tree).text,
            }

    def row(tree: int) -> list[Line]:
        named = notation.data(tree)
        numbers = [str(named[key]) for key in ("order", "symmetry", "density")]
        differential = Math(notation.differential(tree), notation.differential(tree, latex=True))
        sequences = [str(named[key]) for key in ("levels", "colors") if key in named]
        return [
            notation.outline(tree),
            *numbers,
            differential,
            notation.index_form(tree),
            Math(*stage_sum(table, tree)),
            *sequences,
        ]

    def blocks() -> list[Block]:
        symbols = [
            ("τ", r"\tau"),
            ("|τ|", r"|\tau|"),
            ("σ(τ)", r"\sigma(\tau)"),
            ("γ(τ)", r"\gamma(\tau)"),
            ("F(τ)", r"F(\tau)"),
        ]
        header: list[Line] = [*(Math(*pair) for pair in symbols), "index notation", "elementary weight", "levels"]
        legend = Paragraph(
            [
                "The columns after the tree are its order, symmetry, density and elementary differential.",
                notation_note([ROW_SUMS]),
            ]
        )
        return [legend, Table(header + ["colours"] * (kind.colors > 1), list(map(row, trees)))]

    return Report(
        _trees_title("Rooted trees", kind, order),
        lambda: report_data("trees", color_count=kind.colors, problem=kind.problem, trees=Rows(listed)),
        blocks,
    )
