"""The reports of `trees`."""

import json
from collections.abc import Iterator
from itertools import accumulate
from json.encoder import encode_basestring_ascii
from typing import Any

from flint import fmpz

from bseries_cli.core.notation.formulas import Either
from bseries_cli.core.notation.sums import ROW_SUMS, stage_sum
from bseries_cli.core.notation.text import ReusingWriter
from bseries_cli.core.notation.trees import TreeNotation
from bseries_cli.core.trees.kinds import DESCRIPTIONS, GENERAL, TreeKind
from bseries_cli.core.trees.planar import exact_weight, planar_levels, planar_text, planar_trees
from bseries_cli.core.trees.table import tree_table
from bseries_cli.reports.conditions import notation_note
from bseries_cli.reports.json_trees import trees_in_json
from bseries_cli.typeset.document import Block, Line, Math, Paragraph, Picture, Report, Rows, Table, report_data


def counts_report(kind: TreeKind, counts: list[int], sort: str = "rooted") -> Report:
    rows = [
        [str(n), str(fmpz(count)), str(fmpz(total))]
        for n, (count, total) in enumerate(zip(counts, accumulate(counts), strict=True), 1)
    ]
    return Report(
        _trees_title(f"Numbers of {sort} trees", kind, len(counts)),
        lambda: report_data("trees", color_count=kind.colors, problem=kind.problem, counts=counts, total=sum(counts)),
        lambda: [Table(["order", "trees", "through this order"], rows)],
    )


def _trees_title(start: str, kind: TreeKind, order: int) -> str:
    colors = f" with {kind.colors} colours" if kind.colors > 1 else ""
    problem = "" if kind.problem == GENERAL else f", for {DESCRIPTIONS[kind.problem]}"
    return f"{start}{colors} through order {order}{problem}"


def trees_report(kind: TreeKind, order: int) -> Report:
    table = tree_table(kind)
    notation, trees = TreeNotation(table), table.through(order)

    def listed() -> Iterator[str]:
        write = ReusingWriter().write
        for tree, keys in enumerate(trees_in_json(table, order)):
            differential = encode_basestring_ascii(write(notation.differential(tree)))
            indexed = encode_basestring_ascii(write(notation.index_form(tree)))
            weight = encode_basestring_ascii(write(stage_sum(table, tree)))
            yield f'{{{keys}, "differential": {differential}, "index_notation": {indexed}, "weight": {weight}}}'

    def cells(tree: int) -> list[Line]:
        keys = notation.data(tree)
        return [
            Picture(Either(notation.brackets(tree), notation.sketch(tree))),
            *(str(keys[key]) for key in ("order", "symmetry", "density")),
            *map(Math, (notation.differential(tree), notation.index_form(tree), stage_sum(table, tree))),
            *(str(keys[key]) for key in ("levels", "colors") if key in keys),
        ]

    def blocks() -> list[Block]:
        header: list[Line] = [*map(Math, ("τ", "|τ|", "σ(τ)", "γ(τ)", "F(τ)")), "index notation", "elementary weight"]
        header += ["levels", "colours"] if kind.colors > 1 else ["levels"]
        columns = "The columns after the tree are its order, symmetry, density and elementary differential."
        return [Paragraph([columns, notation_note((ROW_SUMS,))]), Table(header, list(map(cells, trees)))]

    rows = Rows(lambda: map(json.loads, listed()), listed)
    return Report(
        _trees_title("Rooted trees", kind, order),
        lambda: report_data("trees", color_count=kind.colors, problem=kind.problem, trees=rows),
        blocks,
    )


def planar_report(order: int) -> Report:
    def listed() -> Iterator[dict[str, Any]]:
        for tree in (one for size in range(1, order + 1) for one in planar_trees(size)):
            levels, weight = planar_levels(tree.children), str(exact_weight(tree.children))
            yield {"brackets": planar_text((tree,)), "order": tree.order, "exact_weight": weight, "levels": levels}

    def blocks() -> list[Block]:
        words = "The exact weight is that of the forest above the root, in the exact flow on a Lie group."
        header: list[Line] = ["tree", "order", "exact weight", "levels"]
        return [Paragraph([words]), Table(header, [list(map(str, one.values())) for one in listed()])]

    return Report(
        f"Ordered trees through order {order}",
        lambda: report_data("trees", color_count=1, problem=GENERAL, planar=True, trees=Rows(listed)),
        blocks,
    )
