"""Cuts formulas that are too long for TeX's memory, or for a browser, where no brace is open."""

import re

from bseries_cli.typeset.document import Expansion
from bseries_cli.typeset.escaping import with_unicode_letters

_PARAGRAPH, _ROW = 6000, 200  # characters
MOST_THIN_SPACES = 250  # KaTeX gives up after 1000 expansions of macros, and \, takes three


def _pieces(latex: str, length: int, before: str) -> list[str]:
    pieces, depth = [""], 0
    for piece in re.split(f"(?={before})", latex):
        if depth == 0 and len(pieces[-1]) > length:
            pieces.append("")
        pieces[-1] += piece
        depth += piece.count("{") - piece.count("}")
    return pieces


def in_paragraphs(latex: str) -> str:
    """For the inside of $...$. TeX holds a whole line of input, and a whole paragraph, in memory."""
    if len(latex) <= _PARAGRAPH:
        return latex
    pieces = _pieces(latex, _PARAGRAPH, r" [-+] |\\allowbreak ")
    return "$\\endgraf\n${}".join(piece.replace("\\allowbreak ", "\\allowbreak\n") for piece in pieces)


def is_outsize(latex: str) -> bool:
    return len(latex) > _PARAGRAPH / 3


def for_browsers(latex: str) -> str:
    """A browser breaks no formula, GitHub refuses \\operatorname, and MathJax lacks some commands for letters."""
    return with_unicode_letters(latex).replace(r"\allowbreak ", " ").replace(r"\operatorname", r"\mathrm")


def aligned_rows(block: Expansion) -> list[str]:
    """The rows of an equation for an `aligned` environment."""
    rows = []
    for k, term in enumerate(group.terms[0] for group in block.groups):
        first, *others = _pieces(term.scaled.latex, _ROW, " [-+] ")
        rows += [f"& {'-' if term.negative else '+' * bool(k)} {first}", *(rf"& \qquad{row}" for row in others)]
    rows = [*(rows or ["& 0"]), f"& + {block.remainder.latex}"]
    rows[0] = f"{block.left.latex} = {{}}{rows[0]}"
    return rows
