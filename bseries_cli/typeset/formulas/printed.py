"""What LaTeX and MathML share: fractions, roots and indices, written so that a long formula can break."""

import re
from contextvars import ContextVar

from flint import fmpq

from bseries_cli.core.notation.formulas import Either, Script
from bseries_cli.core.notation.layout import Base, Call, Factor, Sum, as_product
from bseries_cli.core.notation.text import Writer
from bseries_cli.typeset.escaping import GREEK

WIDEST = 40  # characters that may stay unbroken; they fit a narrow column
GREEK_BY_NAME = {
    macro[1:]: letter for letter, macro in GREEK.items() if macro.startswith("\\") and letter.isprintable()
}
NAMES_BY_LOOK: ContextVar[dict[str, str]] = ContextVar("names_by_look")  # of the report that is being rendered
_POWERED = ("sin", "cos", "exp", "log", "sinh", "cosh", "asin", "acos", "atan")  # written as sin²(x)


class _Measure(Writer):
    """Writes text that is about as long as the printed formula is wide."""

    def name(self, name: str) -> str:
        return GREEK_BY_NAME.get(name, name)


_MEASURE = _Measure()


def _width(number: str, factors: list[Factor]) -> int:
    return sum(map(len, _MEASURE.pieces(number, factors)))


class PrintWriter(Writer):
    """A subclass gives the markup of each piece."""

    may_break = slash = ""

    def fraction(self, top: str, bottom: str) -> str:
        raise NotImplementedError

    def root(self, radicand: str, index: int) -> str:
        raise NotImplementedError

    def scripted(self, base: str, lower: str, upper: str) -> str:
        raise NotImplementedError

    def function(self, name: str) -> str:
        raise NotImplementedError

    def word(self, word: str) -> str:
        """One part of a name."""
        raise NotImplementedError

    def either(self, choice: Either) -> str:
        return self.write(choice.in_print)

    def script(self, script: Script) -> str:
        base, lower, upper = script
        if isinstance(base, Script) and None in (lower, base.lower) and None in (upper, base.upper):
            return self.script(Script(base.base, base.lower if lower is None else lower, upper or base.upper))
        below, above = (
            "" if one is None else self.write(str(one) if isinstance(one, int) else one) for one in script[1:]
        )
        text = self.write(base)
        is_doubled = isinstance(base, Script) and None not in (upper, base.upper)
        if isinstance(base, Script) and is_doubled:
            return self.scripted(self.bracketed(self.script(Script(base, lower))), "", above)
        return self.scripted(text, below, above)

    def raised(self, base: str, exponent: str) -> str:
        return self.scripted(base, "", exponent)

    def quotient(self, top: str, above: list[Factor], bottom: str, below: list[Factor]) -> str:
        is_wide = _width(top, above) > WIDEST
        if bottom == "1" and not below:
            glue = self.times + self.may_break if is_wide else self.times
            return glue.join(self.pieces(top, above) or [self.number("1")])
        if is_wide and any(isinstance(base, Sum) for base, _ in above):
            # The sums follow the fraction, where they can break.
            sums = [factor for factor in above if isinstance(factor[0], Sum)]
            fraction = self.quotient(top, [factor for factor in above if factor not in sums], bottom, below)
            return f"{fraction}{self.times}{self.may_break}{self.quotient('1', sums, '1', [])}"
        if is_wide or _width(bottom, below) > WIDEST:
            numerator, denominator = self.quotient(top, above, "1", []), self.quotient(bottom, below, "1", [])
            several = len(self.pieces(bottom, below)) > 1
            return numerator + self.slash + self.may_break + (self.bracketed(denominator) if several else denominator)
        return self.fraction(self._side(top, above), self._side(bottom, below))

    def _side(self, number: str, factors: list[Factor]) -> str:
        """Above or below a fraction bar, a lone sum needs no brackets."""
        if number == "1" and len(factors) == 1 and factors[0][1] == 1:
            return self.formula(as_product(factors[0][0]))
        return self.quotient(number, factors, "1", [])

    def number(self, text: str) -> str:
        digits, _, exponent = text.partition("e")
        length = 10 if len(digits) > WIDEST else WIDEST
        printed = self.may_break.join(self.symbols(digits[k : k + length]) for k in range(0, len(digits), length))
        return printed + self.symbols("·") + self.script(Script("10", upper=exponent)) if exponent else printed

    def power(self, base: Base, exponent: fmpq) -> str:
        if exponent.p == 1 < exponent.q and len(_MEASURE.base(base)) <= WIDEST:
            return self.root(self.formula(as_product(base)), int(exponent.q))
        if exponent == 1:
            return self.base(base)
        above = self.symbols(str(exponent))
        if isinstance(base, Call) and base.function in _POWERED and exponent.q == 1:
            return self.raised(self.function(base.function), above) + self.bracketed(self.formula(base.arguments[0]))
        return self.raised(self.bracketed(self.base(base)) if isinstance(base, Call) else self.base(base), above)

    def call(self, function: str, argument: str) -> str:
        return self.function(function) + self.bracketed(argument)

    def name(self, name: str) -> str:
        stem, *indices = re.split(r"(?<=[^_])_|(?<=[^_0-9])(?=[0-9]+(?:_|$))", name)
        printed = self.scripted(self.word(stem), self.symbols(",").join(map(self.word, indices)), "")
        look = re.sub(r"[{} ]", "", printed)
        if NAMES_BY_LOOK.get({}).setdefault(look, name) == name:
            return printed
        # An earlier name looks the same, as phi and φ do, or x1 and x_1. So this one is spelled out.
        return self.words("".join(one if one.isascii() else f"[U+{ord(one):04X}]" for one in name))
