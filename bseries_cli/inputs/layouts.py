"""Decides where the entries of a row begin and end, when its spaces could mean two things.

`1/2 √2` is one entry or two, and two tabs hold a blank cell or only align a column. The lengths that the rows
should have settle most such cases. The others come back as doubts.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from bseries_cli.inputs import rows
from bseries_cli.inputs.nodes import Node
from bseries_cli.inputs.sources import THIN_SPACES
from bseries_cli.inputs.spelling import quoted

Layout: TypeAlias = Sequence[int]  # the number of entries in each row
Lines: TypeAlias = list[list[Node]]  # the cells of each row

DIGIT_GROUPS = "a number with its digits in groups"
PRODUCT = "a product"
SUM = "a sum"
MIXED_NUMBER = "a mixed number"
COMMA = "a number with a comma in it"
# What a space may be, if it is no separator: the end of the text before it, and the start of the text after it.
_MEANINGS = [
    (DIGIT_GROUPS, r"\.\d{3,}", r"[1-9]\d*([eEdD][-+−]?\d+)?$"),
    (DIGIT_GROUPS, r"(?<![\d.])[1-9]\d{0,2}", r"\d{3}(?!\d)"),
    (DIGIT_GROUPS, r"\.\d+", r"\d{3,}$"),
    (MIXED_NUMBER, r"^[-+−]?[1-9]\d*", r"\d+//?\d|[¼-¾⅐-⅞]|\\[dt]?frac"),
    (PRODUCT, r"(?<!^[01])(?<=[\d.)}¼-¾⅐-⅞])", r"[^\W\d¼-¾⅐-⅞]|[(√∛\\]|10[\^⁻]"),
    (SUM, r"(?<!^0)(?<!\?)", r"[-+−–]"),
]
_FIXES = {MIXED_NUMBER: "write a sum, such as 1+1/2", PRODUCT: "write * for the space"}
_TWO_SIGNED_NUMBERS = r"[-+−–]?[\d./]+ [-+−–][\d./]+"  # nobody leaves such a sum undone
# Two entries are hardly ever spelled like 0.666 667 or 1 050, or parted by a thin space.
_LIKELY_ONE_NUMBER = rf"\.\d{{3,}} \d\d+([eEdD]|$)|\d 0\d\d|\d[{THIN_SPACES}]\d"
DECIMAL_COMMA = "this looks like a decimal comma. Write decimals with a point (0.5), and a space after each comma"
_THOUSANDS = "this comma may mark thousands. Remove it from one number, or put a space after it between two"


class Doubt(NamedTuple):
    """A reading that stands only if the file's claim then holds."""

    node: Node
    message: str


class Gap(NamedTuple):
    """A place that may or may not part two entries."""

    doubt: Doubt
    meaning: str
    is_likely_no_separator: bool = False


def matrix_layouts(count: int, size: int) -> list[Layout]:
    """Return the usual shapes of the last `count` rows of a matrix: full, triangular and strictly triangular."""
    stages = range(size - count, size)
    return [[size] * count, [i + 1 for i in stages], list(stages)]


def cells_in(
    row_nodes: list[Node], what: str, layouts: list[Layout], excluded: Collection[str]
) -> tuple[Lines, list[Doubt]]:
    """Return the cells of each row, and the doubts about that reading.

    `layouts` are the shapes that the rows usually have. The first leaves out no zero, and the last the most.
    `excluded` are the meanings that a space is known not to have in this file.
    """
    lines = [rows.cells(row, what) for row in row_nodes]
    if not any(map(rows.may_be_misread, row_nodes)):
        return lines, []
    doubts = []
    if blanks := _rows_with_blank_cells(row_nodes):
        with_blanks = [rows.cells(row, what, keep_blanks=True) for row in row_nodes]
        fits_with_blanks, fits_without = _has_layout(with_blanks, layouts), _has_layout(lines, layouts)
        if _lengths(with_blanks) == list(layouts[0]) or (fits_with_blanks and not fits_without):
            lines = with_blanks
        elif fits_with_blanks or not (fits_without or _only_first_is_explicit(lines, with_blanks, layouts)):
            doubts.append(_blank_cell(blanks[0]))
    elif not _has_layout(lines, layouts):
        doubts += [_blank_cell(cell) for cell in _cells_out_of_column(lines)]
    doubts += [gap.doubt for gap in _unsettled_gaps(row_nodes, lines, layouts) if gap.meaning not in excluded]
    return lines, doubts[:1]


def count_weights(weights: Node, row_nodes: list[Node]) -> tuple[int, list[Doubt]]:
    """Return the number of entries in b. The rows of A tell whether two tabs in it hold a blank cell."""
    count = len(rows.cells(weights, "b"))
    if weights not in _rows_with_blank_cells([weights, *row_nodes]):
        return count, []
    with_blanks = len(rows.cells(weights, "b", keep_blanks=True))
    if with_blanks == len(row_nodes):
        return with_blanks, []
    lines = [rows.cells(row, "a row of A") for row in row_nodes]
    may_lack_first_row = _lengths(lines) == list(range(1, with_blanks)) and not _starts_with_zeros(lines)
    return count, [_blank_cell(weights)] if may_lack_first_row else []


def excluded_meanings(weights: Node, stages: int) -> set[str]:
    """If b has its length only because `√2/4 √2/4` is two entries, this writer means no product by a space."""
    is_settled = len(rows.cells(weights, "b")) == stages
    return {gap.meaning for gap in gaps_in(weights) if is_settled} & {PRODUCT, SUM}


def _rows_with_blank_cells(row_nodes: list[Node]) -> list[Node]:
    """Return the rows that start with a tab, or have two tabs between entries."""
    texts = {row: text.value.rstrip() for row in row_nodes if (text := rows.spaced_text(row))}
    runs = [run for text in texts.values() for run in re.findall(r"\s+", text.lstrip())]
    # A writer who puts several tabs between all entries only spreads them out.
    is_spread = len(runs) > 1 and all(run.count("\t") > 1 for run in runs)
    pattern = r"^ *\t" if is_spread else r"(^|\t) *\t"
    return [row for row, text in texts.items() if re.search(pattern, text)]


def gaps_in(row: Node) -> list[Gap]:
    """Return the places at which a row is cut, though they may lie inside an entry."""
    if text := rows.spaced_text(row):
        return list(_gaps_in_text(text, is_cut=True))
    if not isinstance(row.value, list):
        return []
    if cell := rows.decimal_comma(row.value):
        return [Gap(Doubt(cell, DECIMAL_COMMA), COMMA)]
    return [
        Gap(Doubt(left, _THOUSANDS), COMMA)
        for left, right in pairwise(row.value)
        if rows.has_bare_comma(left, right) and re.search(r"(?<![\d.])\d{1,3},\d{3}\b", f"{left.value},{right.value}")
    ]


def _gaps_in_text(node: Node, *, is_cut: bool) -> Iterator[Gap]:
    for left, right in pairwise(re.finditer(r"\S+", node.value)):
        pair = node.value[left.start() : right.end()]
        if right.start() > left.end() + 1 or "\t" in pair:
            continue
        if is_cut and re.fullmatch(_TWO_SIGNED_NUMBERS, pair):
            continue
        is_number = bool(re.search(_LIKELY_ONE_NUMBER, pair))
        if meaning := DIGIT_GROUPS if is_number else _other_meaning(left[0], right[0]):
            fix = _FIXES.get(meaning, "remove the space")
            message = f"{quoted(pair)} may be two entries, or {meaning}. For two, put a comma in it. For one, {fix}"
            yield Gap(Doubt(node, message), meaning, is_number)


def _other_meaning(left: str, right: str) -> str | None:
    for meaning, before, after in _MEANINGS:
        if re.search(f"{before}$", left) and re.match(after, right):
            return meaning
    return None


def _uncut_gaps(line: list[Node]) -> list[Gap]:
    """Return the places inside the cells of a row where a comma may be missing, as in [1/2, 1 -1]."""
    cells = [cell for cell in line if isinstance(cell.value, str) and not rows.has_spaced_operator(cell.value)]
    return [gap for cell in cells for gap in _gaps_in_text(cell, is_cut=False)]


def _unsettled_gaps(row_nodes: list[Node], lines: Lines, layouts: list[Layout]) -> list[Gap]:
    cut = [gaps_in(row) for row in row_nodes]
    gaps = [gap for own in cut for gap in own]
    if likely := [gap for gap in gaps if gap.is_likely_no_separator]:
        return likely
    lengths, has_layout = _lengths(lines), _has_layout(lines, layouts)
    uncut = [[] if has_layout else _uncut_gaps(line) for line in lines]
    if any(isinstance(row.value, list) and len(row.value) > 1 for row in row_nodes):
        # Other rows have commas, so this writer's spaces are not likely to be separators.
        spaces = [gap for gap in gaps if gap.meaning != COMMA]
        if spaces:
            return spaces
    if lengths == list(layouts[0]):
        return []
    shortest = [length - len(own) for length, own in zip(lengths, cut, strict=True)]
    longest = [length + len(own) for length, own in zip(lengths, uncut, strict=True)]
    start = int(_starts_with_zeros(lines))
    for layout in layouts:
        ranges = list(zip(shortest, layout, longest, strict=True))[start:]
        if lengths[start:] != list(layout[start:]) and all(low <= wanted <= high for low, wanted, high in ranges):
            return gaps + [gap for own in uncut for gap in own]
    if _is_within(shortest, layouts[-1], start) and not _is_within(lengths, layouts[-1], start):
        return gaps  # only the cuts make the method implicit
    return [] if has_layout else [gap for gap in gaps if gap.meaning == PRODUCT]


def _lengths(lines: Lines) -> list[int]:
    return [len(line) for line in lines]


def _is_within(lengths: Layout, layout: Layout, start: int) -> bool:
    return all(length <= most for length, most in zip(lengths[start:], layout[start:], strict=True))


def _only_first_is_explicit(first: Lines, second: Lines, layouts: list[Layout]) -> bool:
    start = int(_starts_with_zeros(first))
    is_within = [_is_within(_lengths(lines), layouts[-1], start) for lines in (first, second)]
    return len(first) > 1 and is_within == [True, False]


def _starts_with_zeros(lines: Lines) -> bool:
    """A first row of zeros is typed as [] or as 0, whichever triangle the others fill."""
    return len(lines[0]) <= 1 and all(re.fullmatch(r"0\.?0*", str(cell.value)) for cell in lines[0])


def _has_layout(lines: Lines, layouts: list[Layout]) -> bool:
    start = int(_starts_with_zeros(lines))
    return any(_lengths(lines)[start:] == list(layout[start:]) for layout in layouts)


def _cells_out_of_column(lines: Lines) -> Iterator[Node]:
    """Find cells that follow a run of spaces which is wide enough for a whole entry."""
    texts = [line for line in lines if line and line[0].line and all(isinstance(cell.value, str) for cell in line)]
    if len({line[0].line for line in texts}) < len(texts):
        return
    spaces = [right.column - _end(left) for line in texts for left, right in pairwise(line)]
    if len(spaces) > 2 and len(set(spaces)) == 1 and len({line[0].column for line in texts}) == 1:
        return  # all entries are parted alike, so nothing is set in columns
    for line in texts:
        for j, cell in enumerate(line):
            before = cell.source.lines[cell.line - 1][: cell.column - 1]
            is_after_spaces = before.endswith("   " if j else " ")
            if is_after_spaces and not before.rstrip().endswith((",", "&", "[", "-")):
                others = [other for other in texts if other is not line]
                if _stands_in_later_column(line, j, others):
                    yield cell


def _end(cell: Node) -> int:
    return cell.column + len(cell.value)


def _stands_in_later_column(line: list[Node], j: int, others: Lines) -> bool:
    """Whether cell j is clear of an entry of its column, and lines up with none of them or with one of the next."""
    cell, column = line[j], [other[j] for other in others if len(other) > j]

    def overlaps(other: Node) -> bool:
        return other.column < _end(cell) and cell.column < _end(other)

    if not column:  # then only the width of the other columns can tell
        widths = [right.column - left.column for one in [*others, line[:j]] for left, right in pairwise(one)]
        return j > 0 and bool(widths) and cell.column - _end(line[j - 1]) > max(widths)
    if cell.column <= min(map(_end, column)):
        return False
    return any(overlaps(later) for other in others for later in other[j + 1 :]) or not any(map(overlaps, column))


def _blank_cell(node: Node) -> Doubt:
    return Doubt(node, "a cell of this row seems to be left blank, and its column cannot be told. Write 0 in it")
