"""Mathematics within the limits of GitHub's Markdown, which MathJax 3.2 typesets, and of previews that use KaTeX."""

import re

from bseries_cli.typeset.document import Expansion
from bseries_cli.typeset.long_formulas import MOST_THIN_SPACES, aligned_rows, for_browsers

# GitHub is reported to count a page's formulas and their opening braces, and to show an error for each beyond these.
_BRACES_ON_A_PAGE = 2000
_BRACES_IN_A_FORMULA = 1000
_LONGEST_FORMULA = 4500  # characters; MathJax expands macros in a buffer of 5 KB, which holds the formula too

_FORMULA = re.compile(r"\$`([^`]*)`\$|```math\n([^`]*)```")


def github_math(latex: str) -> str:
    """Drops the braces that change nothing. A bar would end a table's cell."""
    latex = re.sub(r"([_^])\{([A-Za-z0-9])\}(?![A-Za-z0-9])", r"\1\2", for_browsers(latex))
    return latex.replace("|", r"\vert ")


def _is_short(formula: str) -> bool:
    return (
        len(formula) <= _LONGEST_FORMULA
        and formula.count("{") < _BRACES_IN_A_FORMULA
        and formula.count(r"\,") <= MOST_THIN_SPACES
    )


def aligned_blocks(equation: Expansion) -> list[str]:
    """The equation as few `aligned` environments as the limits on one formula allow."""

    def aligned(rows: list[str]) -> str:
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}\n"

    first, *others = map(github_math, aligned_rows(equation))
    blocks = [[first]]
    for row in others:
        if not _is_short(aligned([*blocks[-1], row])):
            blocks.append([])
        blocks[-1].append(row)
    return [aligned(rows) for rows in blocks]


def is_within_limits(page: str) -> bool:
    """Whether every formula of this Markdown will be typeset."""
    formulas = [inline or display for inline, display in _FORMULA.findall(page)]
    braces = sum(1 + formula.count("{") for formula in formulas)
    return braces <= _BRACES_ON_A_PAGE and all(map(_is_short, formulas))
