"""Finds the cells of vectors and matrices, written as lists or as text."""

import re
from itertools import pairwise

from bseries_cli.inputs import limits
from bseries_cli.inputs.nodes import Node
from bseries_cli.inputs.spelling import quoted

_ROW_ENDS = r"\\\\(?:\[[^\]\n]*\])?[ \t]*\n?|;[ \t]*\n?|\n"
_WITH_COMMA = r"[-+−]?[0-9]+,[0-9]+([eEdD][-+]?[0-9]+)?"


def cells(node: Node, what: str) -> list[Node]:
    """The entries of a vector, or of one row."""
    if node.value is None:
        return []
    if isinstance(node.value, str):
        return _rejoined(_split_row(node))
    items = _rejoined(node.items(what))
    if len(items) == 1 and isinstance(items[0].value, str) and _is_several(items[0].value):
        return _split_row(items[0])
    return items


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
    return _located(node, [row for row in re.split(_ROW_ENDS, node.value) if row.strip()])


def has_gap(node: Node) -> bool:
    """Whether a matrix in one text has a blank line between two rows."""
    return isinstance(node.value, str) and not all(row.strip() for row in re.split(_ROW_ENDS, node.value.strip())[1:-1])


def decimal_comma(row: list[Node]) -> Node | None:
    """The first of two cells that read like one number with a decimal comma, as in [0,5, 1]."""
    tight = [a.line == b.line > 0 and b.column == a.column + len(str(a.value)) + 1 for a, b in pairwise(row)]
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


def _is_several(text: str) -> bool:
    """Whether the one item of a list is really a row without commas, as in [1/2 1/2]."""
    return "&" in text or (" " in text and not re.search(r"[-+*/^−(,] | [*/^)]|[0-9] +[^\W\d]", text))


def _split_row(node: Node) -> list[Node]:
    text = re.sub(r"(\\\\|;)\s*$", "", node.value).strip()
    if "&" in text:
        return _located(node, [piece.strip() or "0" for piece in text.split("&")])
    if re.search(r"(?<!phi\()[0-9],[0-9]", text):
        node.fail(f"{quoted(text)} seems to have a decimal comma. Write 0.5 for a decimal, and [a, b] for a list")
    if "," in text:
        return _located(node, [piece.strip() for piece in text.rstrip(",").split(",")])
    if re.search(r"[-+*/^−] | [*/^]", text):
        node.fail(f"the row {quoted(text)} is ambiguous: separate its entries with &, or write it as [a, b]")
    return _located(node, text.split())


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
