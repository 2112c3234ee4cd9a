"""A report for a notebook's cell: short, and in HTML that survives the sanitizing of an untrusted notebook."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any, cast

from bseries_cli.typeset.document import Block, Expansion, Items, Listing, Math, Paragraph, Report, Table
from bseries_cli.typeset.rendering import render_template

_MOST = 200  # rows, lines and terms


def shortened(blocks: list[Block]) -> Iterator[Block]:
    left = _MOST
    for block in blocks:
        if isinstance(block, Expansion):
            sizes = accumulate(len(group.terms) for group in block.groups)
            kept = [group for group, size in zip(block.groups, sizes, strict=True) if size <= left]
            is_cut, size = len(kept) < len(block.groups), sum(len(group.terms) for group in kept)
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


def as_latex(block: Expansion) -> str:
    return "".join(render_template("notebook/series.j2", {"block": block})).strip()


def as_html(report: Report) -> str:
    """Sanitizing drops the tags of MathML and SVG, which would turn 1/2 into 12. So formulas are text, or LaTeX."""
    return "".join(render_template("notebook/page.j2", {"title": report.title, "blocks": shortened(report.blocks())}))
