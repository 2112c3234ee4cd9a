"""The report of a series, tree by tree."""

import json
from collections.abc import Iterator
from functools import cache
from itertools import starmap
from json.encoder import encode_basestring_ascii
from typing import Any

from bseries_cli.core.accuracy.noise import Samples, Settled
from bseries_cli.core.notation.formulas import Either, Script, Words, row
from bseries_cli.core.notation.trees import TreeNotation
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.rational_functions import unified
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import DESCRIPTIONS, GENERAL
from bseries_cli.reports.expansions import Subject
from bseries_cli.reports.json_trees import trees_in_json
from bseries_cli.reports.precision import Precision, settled
from bseries_cli.typeset.document import (
    Block,
    Drawing,
    Expansion,
    Line,
    Math,
    Picture,
    Report,
    Rows,
    joined,
    report_data,
)

_CONVENTION: Line = [
    "Each term shows the whole factor ",
    Math("u(τ)/σ(τ)"),
    " of its elementary differential; terms that are zero are left out.",
]


def series_report(subject: Subject, samples: Samples[Series], digits: int | None) -> Report:
    series, precision = samples[0], Precision(len(samples) > 1, digits)
    table, notation = series.table, TreeNotation(series.table)
    coefficients = cache(lambda: settled([one.coefficients for one in samples]))

    def terms() -> Iterator[str]:
        write = precision.for_json
        texts = starmap(write, coefficients()) if samples[1:] else map(write, unified(series.coefficients))
        for tree, text in zip(trees_in_json(table, series.truncation), texts, strict=True):
            yield f'{{{tree}, "coefficient": {encode_basestring_ascii(text)}}}'

    def data() -> dict[str, Any]:
        head = subject.data(series.is_field, series.truncation) | precision.data(subject.definitions)
        if table.kind.colors > 1:
            head |= {"color_count": table.kind.colors, "problem": table.kind.problem}
        head["parameters"] = free_names([series.empty, *series.coefficients])
        return report_data(
            subject.command,
            **head,
            empty=precision.for_json(series.empty),
            terms=Rows(lambda: map(json.loads, terms()), terms),
        )

    def blocks() -> list[Block]:
        remarks: list[Line] = [_CONVENTION]
        if table.kind.colors > 1:
            names = [Drawing(notation, leaf) for leaf in range(table.kind.colors)]
            legend = [Picture(Either("", row("F(", one.notation, ") = ")), one.differential) for one in names]
            remarks.append(["The parts of the ODE are ", *joined(legend), "."])
        if table.kind.problem != GENERAL:
            remarks.append(f"Only the trees that occur on {DESCRIPTIONS[table.kind.problem]}, are listed.")
        return [*subject.opening(precision, remarks), expansion(subject, series, coefficients(), precision)]

    return Report(subject.title, data, blocks)


def expansion(subject: Subject, series: Series, coefficients: list[Settled], precision: Precision) -> Expansion:
    table, notation, shift = series.table, TreeNotation(series.table), subject.shift(series.is_field)
    groups = [] if series.is_field else [subject.group(0, [(precision.product(Settled(series.empty)), Math("y"))])]
    for order in range(1, series.truncation + 1):
        trees = [tree for tree in table.of_order(order) if not is_zero(coefficients[tree].value)]
        terms = [(precision.product(coefficients[t], table.symmetry[t]), Drawing(notation, t)) for t in trees]
        if terms:
            groups.append(subject.group(order - shift, terms))
    if subject.is_error:
        left = Math(Script("y", 1), " - ", Script("y", Words("exact")))
    else:
        left = subject.indexed("f") if series.is_field else Math(Script("y", 1))
    return Expansion(left, groups, subject.remainder(series.truncation + 1 - shift), has_trees=True)
