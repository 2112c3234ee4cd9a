"""Finds the cells of vectors and matrices, written as lists or as text."""

import re
from itertools import pairwise, starmap

from bseries_cli.inputs import limits
from bseries_cli.inputs.nodes import Node
from bseries_cli.inputs.spelling import quoted

_ROW_ENDS = r"\\\\(?:\[[^\]\n]*\])?[ \t]*\n?|;[ \t]*\n?|\n"
_SPACED_OPERATOR = r"([-+*/^−–×·⋅÷√∛]|\\(cdot|times|sqrt|[dt]?frac)) | ([*/^×·⋅÷]|\\cdot|\\times)"
_PRODUCT_WITH_NAME = r"(?<!^[01])(?<!\s[01])(?<=[0-9]) +[^\W\d¼-¾⅐-⅞]"  # as in 2 alpha. Nobody multiplies by 0 or 1
_WITH_COMMA = r"[-+−]?[0-9]+,[0-9]+([eEdD][-+]?[0-9]+)?"


def cells(node: Node, what: str, *, keep_blanks: bool = False) -> list[Node]:
    """Return the entries of a vector, or of one row. With `keep_blanks`, nothing between two tabs is a 0."""
    if node.value is None:
        return []
    if isinstance(node.value, str):
        return _rejoined(_split_row(node, keep_blanks))
    items = _rejoined(node.items(what))
    if len(items) == 1 and _is_several(items[0].value):
        return _split_row(items[0], keep_blanks)
    return items


def spaced_text(row: Node) -> Node | None:
    """Return the text of a row whose entries are parted by spaces or tabs alone."""
    if isinstance(row.value, list) and len(row.value) == 1 and _is_several(row.value[0].value):
        row = row.value[0]
    return row if isinstance(row.value, str) and not re.search("[&,]", row.value) else None


def may_be_misread(row: Node) -> bool:
    """A quick test that passes over a list of plain numbers with a space after each comma."""
    if not isinstance(row.value, list):
        return isinstance(row.value, str)
    texts = [item.value for item in row.value if isinstance(item.value, str)]
    return bool(re.search(r"\s", "".join(texts))) or any(starmap(has_bare_comma, pairwise(row.value)))


def has_spaced_operator(text: str) -> bool:
    """Whether a space in the text must lie inside an expression, as in 1 - x."""
    return bool(re.search(_SPACED_OPERATOR, text))


def _rejoined(items: list[Node]) -> list[Node]:
    """A list cuts phi(1, z) at its comma."""
    whole: list[Node] = []
    for item in items:
        last = whole[-1].value if whole else None
        if (
            isinstance(last, str)
            and isinstance(item.value, str)
            and re.search(r"(phi|φ) *\([^()]*$", last)
            and last.count("(") > last.count(")")
        ):
            whole[-1] = Node(f"{last}, {item.value}", item.source, whole[-1].line, whole[-1].column)
        else:
            whole.append(item)
    return whole


def rows(node: Node, what: str) -> list[Node]:
    if isinstance(node.value, list) and len(node.value) == 1 and ";" in str(node.value[0].value):
        node = node.value[0]  # Julia's and MATLAB's [0 0; 1 0]
    if not isinstance(node.value, str):
        return node.items(what)
    texts = [row for row in re.split(_ROW_ENDS, node.value) if row.strip()]
    row_nodes = _located(node, texts)
    for row, text in zip(row_nodes, texts, strict=True):
        row.value = text.strip(" ")  # a tab at either end may stand for a blank cell
    return row_nodes


def has_gap(node: Node) -> bool:
    """Whether a matrix in one text has a blank line between two rows."""
    return isinstance(node.value, str) and not all(row.strip() for row in re.split(_ROW_ENDS, node.value.strip())[1:-1])


def blank_cells(row: Node) -> list[int]:
    """The columns that a row with & between its entries leaves blank."""
    if isinstance(row.value, list) and len(row.value) == 1:
        row = row.value[0]
    text = row.value.strip().rstrip("\\; \t") if isinstance(row.value, str) else ""
    return [j for j, cell in enumerate(text.split("&")) if not cell.strip()] if "&" in text else []


def has_bare_comma(left: Node, right: Node) -> bool:
    """Whether the file has a comma, and no space, between two cells."""
    if not left.line or left.line != right.line or right.column != left.column + len(str(left.value)) + 1:
        return False
    return right.source.lines[right.line - 1][right.column - 2 : right.column - 1] == ","


def decimal_comma(row: list[Node]) -> Node | None:
    """The first of two cells that read like one number with a decimal comma, as in [0,5, 1]."""
    tight = [has_bare_comma(left, right) for left, right in pairwise(row)]
    if any(first and second for first, second in pairwise(tight)):
        return None  # a list typed without spaces
    for (whole, fraction), is_tight in zip(pairwise(row), tight, strict=True):
        # [0,1] and [1,0] are far more often two weights than one number.
        if (
            is_tight
            and fraction.value not in ("0", "1")
            and re.fullmatch(_WITH_COMMA, f"{whole.value},{fraction.value}")
        ):
            return whole
    return None


def _is_several(text: object) -> bool:
    """Whether the one item of a list is really a row without commas, as in [1/2 1/2]."""
    if not isinstance(text, str):
        return False
    if "&" in text:
        return True
    is_one_expression = has_spaced_operator(text) or re.search(rf"[(,] | \)|{_PRODUCT_WITH_NAME}", text)
    return not is_one_expression and len(text.split()) > 1


def _split_row(node: Node, keep_blanks: bool) -> list[Node]:
    whole = re.sub(r"(\\\\|;)\s*$", "", node.value).strip("\n")
    text = whole.strip()
    if "&" in text:
        return _located(node, [piece.strip() or "0" for piece in text.split("&")])
    if re.search(r"(?<!phi\()[0-9],[0-9]", text):
        node.fail(f"{quoted(text)} seems to have a decimal comma. Write 0.5 for a decimal, and [a, b] for a list")
    if re.search(r"(?<!\\),", text):  # \, is TeX's thin space
        return _located(node, [piece.strip() for piece in re.split(r"(?<!\\),", text.rstrip(","))])
    if "\t" not in text and has_spaced_operator(text):
        node.fail(f"the row {quoted(text)} is ambiguous: separate its entries with &, or write it as [a, b]")
    pieces = []
    for cell in whole.split("\t"):
        if has_spaced_operator(cell.strip()):
            pieces.append(cell)
        elif cell.strip():
            pieces += cell.split()
        elif keep_blanks:
            pieces.append("0")
    return _located(node, pieces)


def _located(node: Node, pieces: list[str]) -> list[Node]:
    """Nodes for consecutive pieces of a text, each at the place where the file has it."""
    if len(pieces) > limits.STAGES:
        node.fail(f"this is longer than the limit of {limits.STAGES} entries, or stages")
    lines, line, column = node.source.lines, node.line, node.column - 1
    found = []
    for piece in pieces:
        # A piece is on the line of the one before it, or on one of the next few.
        for candidate in range(line, min(line + 4, len(lines) + 1)) if line else ():
            start = lines[candidate - 1].find(piece.strip(), column if candidate == line else 0)
            if start >= 0:
                line, column = candidate, start + len(piece.strip())
                break
        found.append(Node(piece.strip(), node.source, line, max(column - len(piece.strip()), 0) + 1))
    return found
