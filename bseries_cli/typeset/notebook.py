"""A report for a notebook's cell: short, and in HTML that survives the sanitizing of an untrusted notebook."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any, cast

from bseries_cli.typeset.document import Block, Expansion, Group, Items, Listing, Math, Paragraph, Report, Table
from bseries_cli.typeset.long_formulas import MOST_THIN_SPACES, aligned_rows, for_browsers
from bseries_cli.typeset.rendering import render_template

_MOST = 200  # rows, lines and terms
_TERM_LENGTH = 40  # characters of a long formula that count as one more term


def _size(group: Group) -> int:
    return sum(1 + len(term.factor.text) // _TERM_LENGTH for term in group.terms)


def shortened(blocks: list[Block]) -> Iterator[Block]:
    left = _MOST
    for block in blocks:
        if isinstance(block, Expansion):
            sizes = accumulate(map(_size, block.groups))
            kept = [group for group, size in zip(block.groups, sizes, strict=True) if size <= left]
            is_cut, size = len(kept) < len(block.groups), sum(map(_size, kept))
            remainder = Math("O(", block.groups[len(kept)].power.notation, ")") if is_cut else block.remainder
            yield block._replace(groups=kept, remainder=remainder)
        elif isinstance(block, Table):
            is_cut, size = len(block.rows) > left, len(block.rows)
            yield block._replace(rows=block.rows[:left])
        elif isinstance(block, Items | Listing | Paragraph):
            is_cut, size = len(block.lines) > left, len(block.lines)
            yield type(block)(cast(Any, block.lines[:left]))
        else:
            is_cut, size = False, 0
            yield block
        if is_cut:
            yield Paragraph(["A notebook shows only this much. print() and to_html() give all of it."])
            return
        left -= size


def _in_one_formula(latex: str) -> str:
    """A cell's formula cannot be cut into blocks, so many thin spaces get a spelling that is no macro."""
    if latex.count(r"\,") > MOST_THIN_SPACES:
        latex = latex.replace(r"\,", r"\mkern3mu ")
    return f"${for_browsers(latex)}$"


def as_latex(block: Expansion) -> str:
    return _in_one_formula("".join(render_template("notebook/series.j2", {"block": block})).strip())


def as_aligned_latex(report: Report) -> str:
    """The report's equations, one below the other."""
    equations = (block for block in shortened(report.blocks()) if isinstance(block, Expansion))
    rows = " \\\\\n".join(row for equation in equations for row in aligned_rows(equation))
    return _in_one_formula(f"\\displaystyle \\begin{{aligned}}\n{rows}\n\\end{{aligned}}")


def as_html(report: Report) -> str:
    """Equations are MathML, since VS Code typesets no TeX inside HTML. Other formulas are text."""
    return "".join(render_template("notebook/page.j2", {"title": report.title, "blocks": shortened(report.blocks())}))
