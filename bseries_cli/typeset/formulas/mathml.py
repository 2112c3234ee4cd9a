"""Formulas in MathML, and trees in SVG.

Browsers break no line inside a formula, so a formula becomes several, cut before each sign.
"""

import re

from bseries_cli.core.notation.formulas import Sketch
from bseries_cli.typeset.escaping import escape_html
from bseries_cli.typeset.formulas.printed import GREEK_BY_NAME, PrintWriter

_CUT, _PICTURE = "\0", "\1"  # marks between pieces; escaped text holds neither
_UNIT_X, _UNIT_Y, _MARGIN = 9, 11, 4
_TIGHT = ' stretchy="false" lspace="0" rspace="0"'
_CLOSE = f"<mo{_TIGHT}>)</mo>"
_JOINS = "<mrow></mrow>"  # before a sign, so that it is no prefix


def _whole(markup: str) -> str:
    return f"<mrow>{markup.replace(_CUT, '')}</mrow>"


def _token(token: str) -> str:
    if token in (" + ", " - ", " − ", " = "):
        return f"{_CUT}{_JOINS}{_token(token.strip())}"
    if token == " ":
        return _CUT
    if token[0].isdigit():
        return f"<mn>{token}</mn>"
    if token in "Σ∫":
        return f'<mo largeop="false" movablelimits="false">{token.replace("Σ", "∑")}</mo>'
    if token.isalpha():
        return f"<mi>{token}</mi>"
    return f"<mo{_TIGHT if token in '()[]/|' or token == chr(39) else ''}>{token.translate(_OPERATORS)}</mo>"


_OPERATORS = str.maketrans({"-": "−", "'": "′", "·": "⋅", "<": "&lt;", ">": "&gt;"})


class _MathmlWriter(PrintWriter):
    times, may_break, slash = '<mspace width="0.17em"></mspace>', _CUT, _token("/")
    negative, plus, minus = _token("-"), _token(" + "), _token(" - ")

    def symbols(self, symbols: str) -> str:
        return "".join(map(_token, re.findall(r" [-−+=] |[0-9]+(?:\.[0-9]+)?|.", symbols)))

    def words(self, words: str) -> str:
        return f"<mtext>{escape_html(words).replace(' ', '&#160;')}</mtext>"

    def accented(self, text: str) -> str:
        return f'<mover accent="true">{_whole(text)}<mo stretchy="false">^</mo></mover>'

    def sketch(self, sketch: Sketch) -> str:
        return f"{_CUT}{_PICTURE}{_tree_svg(sketch)}{_CUT}"

    def fraction(self, top: str, bottom: str) -> str:
        return f"<mfrac>{_whole(top)}{_whole(bottom)}</mfrac>"

    def root(self, radicand: str, index: int) -> str:
        return (
            f"<mroot>{_whole(radicand)}<mn>{index}</mn></mroot>" if index > 2 else f"<msqrt>{_whole(radicand)}</msqrt>"
        )

    def scripted(self, base: str, lower: str, upper: str) -> str:
        if not lower and not upper:
            return base
        # On a closing bracket alone, so that what it closes can still be cut.
        before, base = (base.removesuffix(_CLOSE), _CLOSE) if base.endswith(_CLOSE) else ("", base)
        tag = "msubsup" if lower and upper else "msub" if lower else "msup"
        return f"{before}<{tag}>{''.join(_whole(one) for one in (base, lower, upper) if one)}</{tag}>"

    def bracketed(self, text: str) -> str:
        return _token("(") + text + _CLOSE

    def function(self, name: str) -> str:
        return f"<mi>{re.sub('^a(?=...$)', 'arc', name)}</mi>"

    def word(self, word: str) -> str:
        word = escape_html(GREEK_BY_NAME.get(word, word))
        return (
            f"<mn>{word}</mn>"
            if word.isdigit()
            else f'<mi class="name">{word}</mi>'
            if word[1:]
            else f"<mi>{word}</mi>"
        )


def _unseen(text: str) -> str:
    return f"<semantics><mrow></mrow><annotation>{text}</annotation></semantics>"


def _grouped(markup: str) -> str:
    """In unseen brackets, unless it is one number or name."""
    is_token = re.fullmatch(r"<m[ino][^<]*</m[ino]>", markup)
    return markup if is_token else _unseen("(") + markup + _unseen(")")


class _NotebookWriter(_MathmlWriter):
    """An untrusted notebook drops the tags and keeps their text. Unseen signs then keep 1/2 from becoming 12."""

    times = _MathmlWriter.times + _unseen(" ")

    def fraction(self, top: str, bottom: str) -> str:
        return super().fraction(_grouped(top) + _unseen("/"), _grouped(bottom))

    def root(self, radicand: str, index: int) -> str:
        if index == 2:
            return _unseen("√") + super().root(_grouped(radicand), index)
        return super().root(_grouped(radicand) + _unseen("^(1/"), index) + _unseen(")")

    def scripted(self, base: str, lower: str, upper: str) -> str:
        below = lower and _unseen("_") + _grouped(lower)
        above = upper and _unseen("^") + _grouped(upper)
        return super().scripted(base, below, above)


MATHML = _MathmlWriter()
NOTEBOOK_MATHML = _NotebookWriter()


def as_elements(markup: str) -> str:
    """What the writer gave, as elements between which a line can break."""
    pieces = filter(None, markup.split(_CUT))
    return "<wbr>".join(one[1:] if one[0] == _PICTURE else f'<math displaystyle="true">{one}</math>' for one in pieces)


def _tree_svg(sketch: Sketch) -> str:
    """Colours are drawn as in LaTeX."""
    nodes = sketch.nodes
    width, height = (2 * _MARGIN + unit * max(node[k] for node in nodes) for k, unit in enumerate((_UNIT_X, _UNIT_Y)))
    edges, marks = [], []
    for place, level, color, below in nodes:
        x, y = _MARGIN + _UNIT_X * place, height - _MARGIN - _UNIT_Y * level
        if level:
            edges.append(f"M{x:g} {y:g}L{_MARGIN + _UNIT_X * below:g} {y + _UNIT_Y:g}")
        style = "" if color % 2 else ' class="open"'
        if color <= 2:
            marks.append(f'<circle{style} cx="{x:g}" cy="{y:g}" r="{1.8 + 0.45 * color:g}"/>')
        elif color <= 4:
            marks.append(f'<rect{style} x="{x - 2.4:g}" y="{y - 2.4:g}" width="4.8" height="4.8"/>')
        else:
            marks.append(f'<text x="{x:g}" y="{y + 3:g}">{color}</text>')
    size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}"'
    label = ",".join(str(level + 1) for _, level, _, _ in nodes)
    drawn = f'<path d="{"".join(edges)}"/>{"".join(marks)}'
    return f'<svg class="tree" role="img" aria-label="tree {label}" {size}>{drawn}</svg>'
