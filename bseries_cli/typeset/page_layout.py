"""The template filters that fit formulas and columns to the width of a terminal or a page."""

import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from bseries_cli.typeset.document import Block, Formula, Line, Listing, Math, Picture, Run, Table, Tableau, runs_of
from bseries_cli.typeset.filters import text
from bseries_cli.typeset.long_formulas import is_outsize

_TEXT_WIDTH = 100
_NARROWEST_PROSE = 17
_LATEX_WIDTH = 88  # characters in a line of the LaTeX document
_NARROW_WIDTH = 64  # a table so wide shrinks to about 0.7 in one of two columns
_PIECE_HEIGHT = 12  # lines of a table that stay together; they fit a slide
_SMALLEST_SCALE = 0.7  # a tableau that would have to shrink further is listed entry by entry


def aligned(rows: Sequence[Sequence[Line | None]], right: bool = False) -> list[list[str]]:
    """The cells as text, padded so that the columns line up. One outsize cell does not widen its column."""
    cells = [list(map(text, row)) for row in rows]
    widths = [max((len(cell) for cell in column if len(cell) <= 60), default=0) for column in zip(*cells, strict=True)]
    return [[cell.rjust(w) if right else cell.ljust(w) for cell, w in zip(row, widths, strict=True)] for row in cells]


def wrapped(line: str, indent: int) -> str:
    """Breaks a long formula before a sign."""
    glued = re.sub(r" (?![-+] )", "\0", line)
    pieces = textwrap.wrap(glued, _TEXT_WIDTH - indent, break_long_words=False, break_on_hyphens=False)
    return ("\n" + " " * indent).join(pieces).replace("\0", " ")


def in_print(blocks: Sequence[Block]) -> list[Block]:
    """The blocks, with each file replaced by its typeset form."""
    printed: list[Block] = []
    for block in blocks:
        printed += block.typeset if isinstance(block, Listing) and block.typeset else [block]
    return printed


def tableau_rows(tableau: Tableau) -> list[list[Math | None]]:
    return [[label, *cells] for band in tableau.bands for label, cells in band]


def fits(tableau: Tableau, stacked: bool = False) -> bool:
    """Whether the array fits a line. In print, a fraction is `stacked` and as wide as its longer half."""

    def width(cell: Math | None) -> int:
        return 2 + max(map(len, text(cell).split("/") if stacked else [text(cell)]))

    widths = [max(map(width, column)) for column in zip(*tableau_rows(tableau), strict=True)]
    return sum(widths) <= (_LATEX_WIDTH / _SMALLEST_SCALE if stacked else _TEXT_WIDTH + 20)


def without_outsize_cells(table: Table) -> tuple[Table, list[Line]]:
    """A cell cannot break across pages, so a very long formula goes below its table."""
    below: list[Line] = []

    def shortened(cell: Line) -> Line:
        if not any(isinstance(run, Math) and is_outsize(run.latex) for run in runs_of(cell)):
            return cell
        below.append([f"({len(below) + 1}) ", *runs_of(cell)])
        return f"see ({len(below)}) below"

    return Table(table.header, [list(map(shortened, row)) for row in table.rows]), below


def printed_tables(table: Table) -> list[tuple[Table, list[float]]]:
    """A table for the document, with each column's share of the line; no shares if it fits as it is."""
    _, natural = _column_widths(table)
    if sum(natural) + len(natural) <= _LATEX_WIDTH - 10:
        return [(table, [])]
    return [
        (part, [round(width / sum(widths) - 0.0005, 3) for width in widths])
        for part, widths in _wrapped_tables(table, _LATEX_WIDTH)
    ]


def narrow_tables(table: Table) -> list[tuple[Table, list[float]]]:
    """A table for a column or a slide, with each column's width in characters."""
    _, natural = _column_widths(table)
    return [(table, natural)] if sum(natural) <= _NARROW_WIDTH else _wrapped_tables(table, _NARROW_WIDTH)


def short_pieces(table: Table, widths: Sequence[float]) -> list[list[Sequence[Line]]]:
    """The rows, in runs of about `_PIECE_HEIGHT` lines."""
    pieces: list[list[Sequence[Line]]] = [[]]
    height = 0
    for row in table.rows:
        row_height = max(map(_height, row, widths))
        if pieces[-1] and height + row_height > _PIECE_HEIGHT:
            pieces.append([])
            height = 0
        pieces[-1].append(row)
        height += row_height
    return pieces


def _height(cell: Line, width: float) -> int:
    """About how many lines the cell takes. A tree has about two levels on a line."""
    if isinstance(cell, Picture):
        return 1 + max(map(int, re.findall(r"[{,][0-9.]+/([0-9]+)/", cell.latex))) // 2
    return 1 + int(len(text(cell)) / width)


def _column_widths(table: Table) -> tuple[list[float], list[float]]:
    """For each column, the least width if its cells are wrapped, and the width if they are not."""
    columns = list(zip(table.header, *table.rows, strict=True))
    least = [max(map(_unbreakable_width, column)) + 2 for column in columns]
    natural = [
        max(low, *(len(text(cell)) + 2 for cell in column if not isinstance(cell, Picture)))
        for low, column in zip(least, columns, strict=True)
    ]
    return [max(low, min(high, _NARROWEST_PROSE)) for low, high in zip(least, natural, strict=True)], natural


def _wrapped_tables(table: Table, line_width: int) -> list[tuple[Table, list[float]]]:
    """Columns that would not fit even when wrapped go to a further table, after the first column again."""
    least, natural = _column_widths(table)
    groups = [[0]]
    for k in range(1, len(least)):
        if sum(least[j] for j in groups[-1]) + least[k] > line_width and len(groups[-1]) > 1:
            groups.append([0])
        groups[-1].append(k)
    tables = []
    for group in groups:
        wishes = [min(natural[k] - least[k], 60) + 1 for k in group]
        spare = max(line_width - sum(least[k] for k in group), 0) / sum(wishes)
        widths = [least[k] + spare * wish for k, wish in zip(group, wishes, strict=True)]
        part = Table([table.header[k] for k in group], [[row[k] for k in group] for row in table.rows])
        tables.append((part, widths))
    return tables


def _unbreakable_width(line: Line) -> float:
    def width(run: Run) -> float:
        if isinstance(run, Picture):
            return 1.4 * max(map(float, re.findall(r"[{,]([0-9.]+)/", run.latex))) + 2
        if isinstance(run, Formula):
            return max(min(len(piece), 44) for piece in re.split(r" [-+] |/", run.text))
        return max((len(word) if len(word) <= 24 else 8 for word in text(run).split()), default=0) * 1.05

    return max(map(width, runs_of(line)), default=0)


FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        aligned,
        wrapped,
        in_print,
        tableau_rows,
        fits,
        printed_tables,
        narrow_tables,
        short_pieces,
        without_outsize_cells,
    )
}
