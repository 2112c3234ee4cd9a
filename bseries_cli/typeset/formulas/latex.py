"""Formulas in LaTeX, with commands that both TeX and KaTeX know."""

import re
import unicodedata

from bseries_cli.core.notation.formulas import Sketch
from bseries_cli.typeset.escaping import GREEK, escape_latex
from bseries_cli.typeset.formulas.printed import GREEK_BY_NAME, PrintWriter

_BREAK = r"\allowbreak "
_OPERATORS = {name: rf"\{name}" for name in ("sin", "cos", "exp", "log", "sinh", "cosh")}
_OPERATORS |= {f"a{name}": rf"\arc{name}" for name in ("sin", "cos", "tan")}
_SIGNS = {"Σ": r"{\textstyle\sum}", "∫": r"{\textstyle\int}", "−": "-", "·": r"\cdot ", "≤": r"\le ", "…": r"\dots "}
_SIGNS |= {"∂": r"\partial ", "∞": r"\infty ", "•": r"\bullet ", "𝒪": r"\mathcal{O}"}
_SYMBOLS = str.maketrans({letter: f"{macro} " for letter, macro in GREEK.items()} | _SIGNS)


class _LatexWriter(PrintWriter):
    times, may_break, slash = r"\,", _BREAK, r"\big/"

    def symbols(self, symbols: str) -> str:
        pieces = re.split(r"(?<![=+−-]) (?![=+−-])", symbols)  # TeX breaks at a sign by itself
        return _BREAK.join(piece.translate(_SYMBOLS) for piece in pieces)

    def words(self, words: str) -> str:
        return rf"\text{{{escape_latex(words)}}}"

    def enclosed(self, text: str) -> str:
        return rf"\mathopen{{}}\left({text}\right)"

    def accented(self, text: str) -> str:
        return rf"\hat{{{text}}}"

    def sketch(self, sketch: Sketch) -> str:
        """For the macro in the LaTeX templates."""
        listed = (f"{place:g}/{level}/{color}/{below:g}" for place, level, color, below in sketch.nodes)
        return rf"\bseriestree{{{','.join(listed)}}}"

    def fraction(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def root(self, radicand: str, index: int) -> str:
        return rf"\sqrt[{index}]{{{radicand}}}" if index > 2 else rf"\sqrt{{{radicand}}}"

    def scripted(self, base: str, lower: str, upper: str) -> str:
        if lower and "_" in base:  # TeX allows no second index
            base = f"{{{base}}}"
        return base + (f"_{{{lower}}}" if lower else "") + (f"^{{{upper}}}" if upper else "")

    def bracketed(self, text: str) -> str:
        """Never \\left and \\right, between which TeX cannot break a line."""
        size = r"\Big" if r"\frac" in text else r"\big" if "^" in text or "(" in text else ""
        return rf"{size}l({text}{size}r)" if size else f"({text})"

    def function(self, name: str) -> str:
        return _OPERATORS.get(name, rf"\operatorname{{{name}}}")

    def word(self, word: str) -> str:
        if macro := GREEK.get(GREEK_BY_NAME.get(word, word)):
            return macro
        if word.isascii() and word.isalnum():
            return word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"
        runs = re.findall(r"[a-zA-Z0-9]+|.", unicodedata.normalize("NFKC", word))
        return f"{{{' '.join(map(_run, runs))}}}"


LATEX = _LatexWriter()


def _run(run: str) -> str:
    if run in GREEK:
        return GREEK[run]
    text = escape_latex(run)
    is_portable = "ensuremath" not in text and run not in "łŁ"
    return rf"\textit{{{text if is_portable else f'[U+{ord(run):04X}]'}}}"
