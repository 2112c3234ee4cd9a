"""Cuts formulas that are too long for TeX's memory, or for a browser, where no brace is open."""

import re

from bseries_cli.typeset.document import Expansion

_PARAGRAPH, _ROW = 6000, 200  # characters
_ROWS_IN_A_BLOCK = 100  # KaTeX gives up after 1000 macros, and each row has a few
_THIN_SPACES = 100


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


def github_math(latex: str) -> str:
    """GitHub refuses \\operatorname, a bar would end a table's cell, and KaTeX counts each thin space as a macro."""
    latex = latex.replace(r"\allowbreak ", " ").replace(r"\operatorname", r"\mathrm").replace("|", r"\vert ")
    return latex.replace(r"\,", r"\ ") if latex.count(r"\,") > _THIN_SPACES else latex


def aligned_blocks(block: Expansion) -> list[str]:
    """The rows of an equation for `aligned` environments, since a browser breaks no line by itself."""
    rows = []
    for k, term in enumerate(group.terms[0] for group in block.groups):
        first, *others = _pieces(term.scaled.latex, _ROW, " [-+] ")
        rows += [f"& {'-' if term.negative else '+' * bool(k)} {first}", *(rf"& \qquad{row}" for row in others)]
    rows = [*(rows or ["& 0"]), f"& + {block.remainder.latex}"]
    rows[0] = f"{block.left.latex} = {{}}{rows[0]}"
    starts = range(0, len(rows), _ROWS_IN_A_BLOCK)
    return [github_math(" \\\\\n".join(rows[start : start + _ROWS_IN_A_BLOCK])) for start in starts]
