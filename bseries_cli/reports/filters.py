"""The filters that the bundled templates use: for one line in a format, and for laying out columns."""

import json
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from bseries_cli.reports.document import Code, Line, Math, Rows, Table, Tableau, Term, plain_text, runs_of
from bseries_cli.reports.escaping import escape_latex, escape_markdown, escape_text, markdown_code
from bseries_cli.reports.tree_notation import Drawing

_TEXT_WIDTH = 100
_LATEX_WIDTH = 88  # characters that a line of the LaTeX document holds


def to_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, indent=indent, allow_nan=False)


def json_value(value: Any) -> Iterator[str]:
    """A top-level value. A long list is written as it is made, with one item on each line."""
    if not isinstance(value, Rows):
        is_nested = isinstance(value, dict) or (
            isinstance(value, list) and any(isinstance(v, dict) for v in value)
        )
        yield to_json(value, 2).replace("\n", "\n  ") if is_nested else to_json(value)
        return
    rows, opening = iter(value.rows()), "[\n    "
    while chunk := list(islice(rows, 1000)):
        # One call encodes many rows. No string can hold this separator, since quotes are escaped in strings.
        start = f"{{{to_json(next(iter(chunk[0])))}: "
        yield opening + json.dumps(chunk, check_circular=False)[1:-1].replace(
            f"}}, {start}", f"}},\n    {start}"
        )
        opening = ",\n    "
    yield "[]" if opening.startswith("[") else "\n  ]"


def text(line: Line | None) -> str:
    return escape_text(plain_text(line or ""))


def markdown(line: Line | None) -> str:
    """Mathematics goes in GitHub's $`...`$, unless it is a plain fraction or a tree."""

    def written(run: Code | Math) -> str:
        if isinstance(run, Code):
            return markdown_code(run.code)
        if run.is_tree:
            return markdown_code(run.text)
        if re.fullmatch(r"-?[0-9./e-]+", run.text):
            return run.text
        return f"$`{github_math(run.latex)}`$"

    return "".join(
        escape_markdown(run) if isinstance(run, str) else written(run) for run in runs_of(line or "")
    )


def github_math(latex: str) -> str:
    """GitHub refuses \\operatorname, and a bar would end a table's cell."""
    return latex.replace(r"\allowbreak ", " ").replace(r"\operatorname", r"\mathrm").replace("|", r"\vert ")


def latex(line: Line | None) -> str:
    def written(run: Code | Math) -> str:
        return rf"\texttt{{{escape_latex(run.code)}}}" if isinstance(run, Code) else f"${run.latex}$"

    return "".join(escape_latex(run) if isinstance(run, str) else written(run) for run in runs_of(line or ""))


def latex_cell(line: Line) -> str:
    """A picture is higher than a line of text, and needs room above and below."""
    return (
        rf"\fboxrule=0pt \fboxsep=2pt \fbox{{{latex(line)}}}"
        if getattr(line, "is_tree", False)
        else latex(line)
    )


def latex_term(term: Term, drawn: bool = True) -> str:
    """A term without its sign. A number stands before the power of h, as in print."""
    if term.tree is None:
        return term.scaled.latex
    tree = term.tree.latex
    if isinstance(term.tree, Drawing):
        tree = rf"F\mathopen{{}}\left({tree}\right)" if drawn else term.tree.differential
    return r"\,".join([*(piece for piece in (term.factor.latex, term.power.latex) if piece != "1"), tree])


def markdown_cell(line: Line | None) -> str:
    return re.sub(r"(?<!\\)\|", r"\\|", markdown(line))


def broken_rows(latex: str) -> str:
    """Breaks a long formula in an `aligned` at signs outside braces, since a browser will not."""
    rows, depth = [""], 0
    for piece in re.split(r"(?= [-+] )", latex):
        if depth == 0 and len(rows[-1]) > 200:
            rows.append("")
        rows[-1] += piece
        depth += piece.count("{") - piece.count("}")
    return " \\\\\n& \\qquad".join(rows)


def comment(line: str) -> str:
    """Text for a comment in any language. In Python, `coding:` would name an encoding."""
    return (
        text(" ".join(line.split())).lstrip("=").replace("coding:", "coding :").replace("coding=", "coding =")
    )


def aligned(rows: Sequence[Sequence[Line | None]], right: bool = False) -> list[list[str]]:
    """The cells as text, padded so that the columns line up. One outsize cell does not widen its column."""
    cells = [list(map(text, row)) for row in rows]
    widths = [
        max((len(cell) for cell in column if len(cell) <= 60), default=0)
        for column in zip(*cells, strict=True)
    ]
    return [
        [cell.rjust(w) if right else cell.ljust(w) for cell, w in zip(row, widths, strict=True)]
        for row in cells
    ]


def wrapped(line: str, indent: int) -> str:
    """Breaks a long formula before a sign."""
    glued = re.sub(r" (?![-+] )", "\0", line)
    pieces = textwrap.wrap(glued, _TEXT_WIDTH - indent, break_long_words=False, break_on_hyphens=False)
    return ("\n" + " " * indent).join(pieces).replace("\0", " ")


def tableau_rows(tableau: Tableau) -> list[list[Math | None]]:
    return [[label, *cells] for band in tableau.bands for label, cells in band]


def fits(tableau: Tableau, stacked: bool = False) -> bool:
    """Whether the array fits a line. In print, a fraction is `stacked` and as wide as its longer half."""

    def width(cell: Math | None) -> int:
        return 2 + max(map(len, text(cell).split("/") if stacked else [text(cell)]))

    widths = [max(map(width, column)) for column in zip(*tableau_rows(tableau), strict=True)]
    return sum(widths) <= (_LATEX_WIDTH if stacked else _TEXT_WIDTH + 20)


def column_shares(table: Table) -> list[float]:
    """The share of a printed line for each column, or nothing if the table fits as it is."""
    columns = list(zip(table.header, *table.rows, strict=True))
    widths = [
        max(6 if getattr(cell, "is_tree", False) else len(text(cell)) for cell in column) + 1
        for column in columns
    ]
    if sum(widths) + 2 * len(widths) <= _LATEX_WIDTH - 10:
        return []
    weights = [min(width + 2, 14) + min(max(width - 12, 0), 40) / 2 for width in widths]
    return [round(weight / sum(weights) - 0.0005, 3) for weight in weights]


FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        to_json,
        json_value,
        text,
        markdown,
        github_math,
        latex,
        latex_cell,
        latex_term,
        markdown_cell,
        broken_rows,
        comment,
        aligned,
        wrapped,
        tableau_rows,
        fits,
        column_shares,
    )
}
FILTERS["kind"] = lambda block: type(block).__name__.lower()
