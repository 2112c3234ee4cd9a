"""Formulas in LaTeX. Whatever is too wide for a line is written so that TeX can break it."""

import re
import unicodedata

from flint import fmpq

from bseries_cli.core.notation.layout import Base, Call, Factor, Sum, as_product
from bseries_cli.core.notation.text import Writer
from bseries_cli.typeset.escaping import GREEK, escape_latex

_WIDEST = 40  # characters that may stay unbroken; they fit a narrow column
_BREAK = r"\allowbreak "
_OPERATORS = {name: rf"\{name}" for name in ("sin", "cos", "exp", "log", "sinh", "cosh")}
_OPERATORS |= {f"a{name}": rf"\arc{name}" for name in ("sin", "cos", "tan")}
_MACROS = {macro[1:]: macro for macro in GREEK.values() if macro.startswith("\\")} | GREEK


class _Measure(Writer):
    """Writes text that is about as long as the printed formula is wide."""

    def name(self, name: str) -> str:
        return name[0] if name in _MACROS else name


_MEASURE = _Measure()


def _width(number: str, factors: list[Factor]) -> int:
    return sum(map(len, _MEASURE.pieces(number, factors)))


def _is_long(base: Base) -> bool:
    return len(_MEASURE.base(base)) > _WIDEST


class _LatexWriter(Writer):
    times = r"\,"

    def quotient(self, top: str, above: list[Factor], bottom: str, below: list[Factor]) -> str:
        if bottom == "1" and not below:
            glue = self.times + _BREAK * (_width(top, above) > _WIDEST)
            return glue.join(self.pieces(top, above) or ["1"])
        if _width(top, above) > _WIDEST and any(isinstance(base, Sum) for base, _ in above):
            # The sums follow the fraction, where they can break.
            sums = [factor for factor in above if isinstance(factor[0], Sum)]
            fraction = self.quotient(top, [factor for factor in above if factor not in sums], bottom, below)
            return f"{fraction}{self.times}{_BREAK}{self.quotient('1', sums, '1', [])}"
        if max(_width(top, above), _width(bottom, below)) > _WIDEST:
            numerator, denominator = self.quotient(top, above, "1", []), self.quotient(bottom, below, "1", [])
            several = len(self.pieces(bottom, below)) > 1
            return rf"{numerator}\big/{_BREAK}" + (rf"\bigl({denominator}\bigr)" if several else denominator)
        return rf"\frac{{{self._side(top, above)}}}{{{self._side(bottom, below)}}}"

    def _side(self, number: str, factors: list[Factor]) -> str:
        """Above or below a fraction bar, a lone sum needs no brackets."""
        if number == "1" and len(factors) == 1 and factors[0][1] == 1:
            return self.formula(as_product(factors[0][0]))
        return self.quotient(number, factors, "1", [])

    def number(self, text: str) -> str:
        digits, _, exponent = text.partition("e")
        if len(digits) > _WIDEST:
            digits = _BREAK.join(digits[start : start + 10] for start in range(0, len(digits), 10))
        return rf"{digits}\cdot 10^{{{exponent}}}" if exponent else digits

    def power(self, base: Base, exponent: fmpq) -> str:
        if exponent.p == 1 < exponent.q and not _is_long(base):
            index = f"[{exponent.q}]" if exponent.q > 2 else ""
            return rf"\sqrt{index}{{{self.formula(as_product(base))}}}"
        if exponent == 1:
            return self.base(base)
        if isinstance(base, Call) and base.function in _OPERATORS and exponent.q == 1:
            return self.raised(_OPERATORS[base.function], str(exponent)) + self.bracketed(
                self.formula(base.arguments[0])
            )
        text = self.base(base)
        return self.raised(self.bracketed(text) if isinstance(base, Call) else text, str(exponent))

    def raised(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"

    def bracketed(self, text: str) -> str:
        """Never \\left and \\right, between which TeX cannot break a line."""
        size = r"\Big" if r"\frac" in text else r"\big" if "^" in text or "(" in text else ""
        return rf"{size}l({text}{size}r)" if size else f"({text})"

    def call(self, function: str, argument: str) -> str:
        return _OPERATORS.get(function, rf"\operatorname{{{function}}}") + self.bracketed(argument)

    def name(self, name: str) -> str:
        stem, *indices = re.split(r"(?<=[^_])_|(?<=[^_0-9])(?=[0-9]+(?:_|$))", name)
        return _word(stem) + (f"_{{{','.join(map(_word, indices))}}}" if indices else "")


def _word(word: str) -> str:
    """In commands that both TeX and KaTeX know."""
    if word in _MACROS:
        return _MACROS[word]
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
