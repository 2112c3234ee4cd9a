"""Turns the LaTeX that this package writes into MathML, and its trees into SVG.

Browsers break no line inside a formula, so a formula becomes several, cut before each sign.
"""

import re
from html import escape

from bseries_cli.typeset.escaping import GREEK, unescape_latex

_TOKENS = re.compile(r"\\[a-zA-Z]+ ?|\\.|[0-9]+(?:\.[0-9]+)?|\S", re.DOTALL)
_LETTERS = {command: letter for letter, command in GREEK.items() if command.startswith("\\") and letter.isprintable()}
_LETTERS |= {r"\Sigma": "Σ", r"\partial": "∂", r"\epsilon": "ε"}
_OPERATORS = {r"\cdot": "⋅", r"\sum": "∑", r"\int": "∫", r"\le": "≤", "-": "−", "'": "′"}
_SPACES = {r"\,": "0.17em", "\\ ": "0.3em"}
_IGNORED = re.compile(r"\\([bB]ig[lr]?|left|right|mathopen|textstyle|allowbreak)")
_WORDS = (r"\mathit", r"\textit", r"\text", r"\texttt", r"\mathrm", r"\operatorname", r"\mathcal")
_CUTS = ("+", "-", "=", r"\allowbreak")
_UNIT_X, _UNIT_Y, _MARGIN = 9, 11, 4


class _Reader:
    def __init__(self, latex: str) -> None:
        self._latex, self._matches = latex, list(_TOKENS.finditer(latex))[::-1]

    @property
    def next(self) -> str:
        token = self._matches[-1][0] if self._matches else ""
        return token if token == "\\ " else token.strip()

    def take(self) -> str:
        token = self.next
        self._matches.pop()
        return token

    def row(self, end: str) -> str:
        items = []
        while self.next not in (end, ""):
            items.append(self.scripted())
        if self.next:
            self.take()
        return f"<mrow>{''.join(items)}</mrow>"

    def raw(self) -> str:
        """A group's own text."""
        start, depth = self._matches[-1].end(), 0
        while True:
            end = self._matches[-1].start()
            depth += {"{": 1, "}": -1}.get(self.take(), 0)
            if not depth:
                return self._latex[start:end]

    def scripted(self) -> str:
        base, scripts = self._atom(), {}
        while self.next in ("_", "^"):
            mark = self.take()
            scripts[mark] = self._atom()
        if not scripts:
            return base
        tag = "msubsup" if len(scripts) == 2 else "msub" if "_" in scripts else "msup"
        return f"<{tag}>{base or '<mrow></mrow>'}{scripts.get('_', '')}{scripts.get('^', '')}</{tag}>"

    def _atom(self) -> str:
        token = self.take()
        if token == "{":
            return self.row("}")
        if token == r"\frac":
            return f"<mfrac>{self._atom()}{self._atom()}</mfrac>"
        if token == r"\sqrt":
            index = self.take() and self.row("]") if self.next == "[" else ""
            return f"<mroot>{self._atom()}{index}</mroot>" if index else f"<msqrt>{self._atom()}</msqrt>"
        if token in _WORDS:
            tag = "mtext" if token in (r"\text", r"\texttt") else "mi"
            style = ' class="name"' if token.endswith("it") else ""
            return f"<{tag}{style}>{escape(unescape_latex(self.raw())).replace(' ', '&#160;')}</{tag}>"
        if token in _SPACES:
            return f'<mspace width="{_SPACES[token]}"></mspace>'
        return "" if _IGNORED.fullmatch(token) else _leaf(token)


def _leaf(token: str) -> str:
    if token[0].isdigit():
        return f"<mn>{token}</mn>"
    if token in _LETTERS or (token.lstrip("\\").isalpha() and token not in _OPERATORS):
        return f"<mi>{_LETTERS.get(token) or token.lstrip(chr(92))}</mi>"
    tight = (
        ' stretchy="false" lspace="0" rspace="0"'
        if token in "()[]/|'"
        else ' largeop="false" movablelimits="false"' * (token in (r"\sum", r"\int"))
    )
    return f"<mo{tight}>{escape(_OPERATORS.get(token, token))}</mo>"


def mathml(latex: str, continues: bool = False) -> str:
    """A formula that `continues` another starts with a sign that joins the two."""
    reader, pieces, row = _Reader(latex), [], ["<mrow></mrow>"] * continues

    def cut() -> None:
        pieces.extend([f'<math displaystyle="true">{"".join(row)}</math>'] * bool(row))
        row.clear()

    last = ""
    while token := reader.next:
        if token == r"\bseriestree":
            cut()
            reader.take()
            pieces.append(tree_svg(reader.raw()))
        else:
            if token in _CUTS and row and last not in ("", "(", "=") and not _IGNORED.fullmatch(last):
                cut()
                row += ["<mrow></mrow>"]  # so that the sign is no prefix
            row.append(reader.scripted())
        last = token
    cut()
    return "<wbr>".join(pieces)


def tree_svg(listed: str) -> str:
    """From the nodes' x/y/colour/parent's x. Colours are drawn as in LaTeX."""
    nodes = [list(map(float, node.split("/"))) for node in listed.split(",")]
    width, height = (2 * _MARGIN + unit * max(node[k] for node in nodes) for k, unit in enumerate((_UNIT_X, _UNIT_Y)))
    edges, marks = [], []
    for x, level, color, below in nodes:
        x, y = _MARGIN + _UNIT_X * x, height - _MARGIN - _UNIT_Y * level
        edges += [f"M{x:g} {y:g}L{_MARGIN + _UNIT_X * below:g} {y + _UNIT_Y:g}"] * (level > 0)
        style = ' class="open"' * (color % 2 == 0)
        if color <= 2:
            marks.append(f'<circle{style} cx="{x:g}" cy="{y:g}" r="{1.8 + 0.45 * color:g}"/>')
        elif color <= 4:
            marks.append(f'<rect{style} x="{x - 2.4:g}" y="{y - 2.4:g}" width="4.8" height="4.8"/>')
        else:
            marks.append(f'<text x="{x:g}" y="{y + 3:g}">{color:g}</text>')
    size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}"'
    label = ",".join(f"{level + 1:g}" for _, level, _, _ in nodes)
    drawn = f'<path d="{"".join(edges)}"/>{"".join(marks)}'
    return f'<svg class="tree" role="img" aria-label="tree {label}" {size}>{drawn}</svg>'
