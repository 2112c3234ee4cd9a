"""Formulas on one line: for a terminal, for SymPy's parser, and for a method file."""

import re
import unicodedata
from functools import cache

from flint import fmpq, fmpz

from bseries_cli.core.notation.formulas import Accented, Either, Enclosed, Notation, Row, Script, Sketch, Words
from bseries_cli.core.notation.layout import Base, Call, Factor, Product, Sum, as_base, as_product
from bseries_cli.core.numbers.approximation import significand
from bseries_cli.core.numbers.complex import UNIT
from bseries_cli.core.numbers.symbols import POWER

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("0123456789-+()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺⁽⁾")
# Python reads no longer integer, and compiles no much longer flat sum.
_LONGEST_INTEGER, _LONGEST_SUM = 4000, 200
_ZERO, _HALF, _ONE = fmpq(0), fmpq(1, 2), fmpq(1)  # FLINT is slow to compare with an int
_SAFE_IN_SYMPY = re.compile(r"pi|(?:[a-zA-DF-HJ-MPRT-Z]|alpha|delta|theta|mu|omega)[0-9_]*")


def decimal(value: fmpq, digits: int) -> str:
    """The value to so many significant digits, without trailing zeros."""
    if not value:
        return "0"
    whole, exponent = significand(abs(value), digits)
    text, point = str(whole if digits < _LONGEST_INTEGER else fmpz(whole)).rstrip("0"), digits + exponent
    if not -4 < point <= max(digits, 6):
        text = f"{text[0]}.{text[1:] or 0}e{point - 1}"
    elif point <= 0:
        text = f"0.{'0' * -point}{text}"
    else:
        text = f"{text[:point].ljust(point, '0')}.{text[point:]}".rstrip(".")
    return f"-{text}" if value < 0 else text


class Writer:
    """Writes `2 h² q/(3 (p + q))`. Subclasses change the pieces."""

    times, negative, plus, minus = " ", "-", " + ", " - "

    def write(self, notation: Notation) -> str:
        match notation:
            case str():
                return self.symbols(notation)
            case Script():
                return self.script(notation)
            case Row(items):
                return "".join(map(self.write, items))
            case Product():
                return self.formula(notation)
            case Words(words):
                return self.words(words)
            case Enclosed(inner):
                return self.enclosed(self.write(inner))
            case Either():
                return self.either(notation)
            case Sketch():
                return self.sketch(notation)
            case Accented(inner):
                return self.accented(self.write(inner))

    def symbols(self, symbols: str) -> str:
        return symbols

    def words(self, words: str) -> str:
        return words

    def enclosed(self, text: str) -> str:
        return self.bracketed(text)

    def accented(self, text: str) -> str:
        return f"{text}\N{COMBINING CIRCUMFLEX ACCENT}"

    def either(self, choice: Either) -> str:
        return self.write(choice.in_text)

    def sketch(self, sketch: Sketch) -> str:
        return str([level + 1 for _, level, _, _ in sketch.nodes])

    def script(self, script: Script) -> str:
        base, lower, upper = script
        text = self.write(base)
        if isinstance(lower, int):
            text += str(lower).translate(_SUBSCRIPTS)
        elif lower is not None:
            below = self.write(lower)
            text += f"_{below}" if re.fullmatch(r"[\w,']+", below) else f"_({below})"
        if upper is None:
            return text
        above = str(upper) if isinstance(upper, int) else self.write(upper)
        return text + above.translate(_SUPERSCRIPTS) if not above.strip("0123456789-+()") else f"{text}^{above}"

    def formula(self, product: Product) -> str:
        return self.sum(base) if isinstance(base := as_base(product), Sum) else self.product(product)

    def sum(self, base: Sum) -> str:
        first, *others = base.terms
        rest = [(self.minus if term.coefficient < _ZERO else self.plus) + self.magnitude(term) for term in others]
        return self.product(first) + "".join(rest)

    def product(self, product: Product) -> str:
        """As a factor or a term: a sum is in brackets."""
        return self.negative + self.magnitude(product) if product.coefficient < _ZERO else self.magnitude(product)

    def magnitude(self, product: Product) -> str:
        size = abs(product.coefficient)
        top, bottom = (decimal(size, product.digits), "1") if product.digits else (str(size.p), str(size.q))
        above, below = [], []
        for base, exponent in product.factors:
            if exponent > _ZERO:
                above.append((base, exponent))
            else:
                below.append((base, -exponent))
        return self.quotient(top, above, bottom, below)

    def quotient(self, top: str, above: list[Factor], bottom: str, below: list[Factor]) -> str:
        numerator, denominator = self.pieces(top, above), self.pieces(bottom, below)
        text = self.times.join(numerator or ["1"])
        if len(denominator) > 1:
            return f"{text}/({self.times.join(denominator)})"
        return "/".join([text, *denominator])

    def pieces(self, number: str, factors: list[Factor]) -> list[str]:
        powers = [self.power(*factor) for factor in factors]
        return powers if number == "1" else [self.number(number), *powers]

    def number(self, text: str) -> str:
        return text

    def power(self, base: Base, exponent: fmpq) -> str:
        if exponent == _HALF:
            return f"sqrt({self.formula(as_product(base))})"
        if exponent == _ONE:
            return self.base(base)
        return self.raised(self._below_exponent(base), str(exponent))

    def _below_exponent(self, base: Base) -> str:
        """A power of a power needs brackets: a^b^c is a^(b^c)."""
        is_power = isinstance(base, Call) and base.function == POWER
        return self.bracketed(self.base(base)) if is_power else self.base(base)

    def raised(self, base: str, exponent: str) -> str:
        if exponent.isdecimal():
            return base + exponent.translate(_SUPERSCRIPTS)
        return f"{base}^{exponent}" if exponent.isalpha() else f"{base}^({exponent})"

    def base(self, base: Base) -> str:
        if isinstance(base, str):
            return self.imaginary_unit() if base == UNIT.name else self.name(base)
        if isinstance(base, Call):
            if base.function == POWER:
                return self.raised(self._below_exponent(as_base(base.arguments[0])), self.formula(base.arguments[1]))
            return self.call(base.function, self.formula(base.arguments[0]))
        text = self.sum(base) if isinstance(base, Sum) else self.formula(base)
        is_whole = isinstance(base, Product) and not base.factors and base.coefficient.q == 1 <= base.coefficient
        return text if is_whole else self.bracketed(text)

    def bracketed(self, text: str) -> str:
        return f"({text})"

    def call(self, function: str, argument: str) -> str:
        return function + self.bracketed(argument)

    def name(self, name: str) -> str:
        return name

    def imaginary_unit(self) -> str:
        return self.name("i")


class ReusingWriter(Writer):
    """For many formulas that are made of the same pieces."""

    def __init__(self) -> None:
        self._written: dict[int, tuple[Notation, str]] = {}

    def write(self, notation: Notation) -> str:
        if type(notation) is not Row:
            return super().write(notation)
        texts, written = [], self._written
        for piece in notation.items:
            if type(piece) is str:
                texts.append(piece)
            else:
                if id(piece) not in written:
                    written[id(piece)] = piece, self.write(piece)  # holding the piece keeps its id its own
                texts.append(written[id(piece)][1])
        return "".join(texts)


class _SympyWriter(Writer):
    times = "*"

    def __init__(self) -> None:
        self._powers: dict[tuple[str, int], str] = {}  # of names, which most of a long report is made of

    def imaginary_unit(self) -> str:
        return "I"

    def raised(self, base: str, exponent: str) -> str:
        return f"{base}**{exponent}" if exponent.isalnum() else f"{base}**({exponent})"

    def name(self, name: str) -> str:
        return _sympy_name(name)

    def power(self, base: Base, exponent: fmpq) -> str:
        if type(base) is not str or exponent.q != 1:
            return super().power(base, exponent)
        if (key := (base, int(exponent.p))) not in self._powers:
            self._powers[key] = super().power(base, exponent)
        return self._powers[key]

    def sum(self, base: Sum) -> str:
        if len(base.terms) <= _LONGEST_SUM:
            return super().sum(base)
        chunks = (base.terms[start : start + _LONGEST_SUM] for start in range(0, len(base.terms), _LONGEST_SUM))
        return self.sum(Sum(tuple(as_product(Sum(chunk)) for chunk in chunks)))

    def number(self, text: str) -> str:
        if len(text) <= _LONGEST_INTEGER:
            return text
        mantissa, _, exponent = text.partition("e")
        whole, _, fraction = mantissa.partition(".")
        digits, shift = whole + fraction, int(exponent or 0) - len(fraction)
        pieces = (
            (start, digits[start : start + _LONGEST_INTEGER]) for start in range(0, len(digits), _LONGEST_INTEGER)
        )
        terms = (
            f"{piece.lstrip('0') or 0}*10**({len(digits) - start - len(piece) + shift})" for start, piece in pieces
        )
        return f"({' + '.join(terms)})"


@cache
def _sympy_name(name: str) -> str:
    """SymPy's parser takes `gamma`, `E` or `lambda` for something else, and reads Symbol('gamma') as meant."""
    if _SAFE_IN_SYMPY.fullmatch(name):
        return name
    import builtins
    import keyword

    import sympy

    taken = keyword.iskeyword(name) or hasattr(sympy, name) or hasattr(builtins, name)
    changed_by_python = not name.isidentifier() or unicodedata.normalize("NFKC", name) != name
    return f"Symbol('{name}')" if taken or changed_by_python else name


class _FileWriter(Writer):
    """As a method file spells it."""

    times = "*"

    def imaginary_unit(self) -> str:
        return "I"

    def raised(self, base: str, exponent: str) -> str:
        return f"{base}^{exponent}" if exponent.isalnum() else f"{base}^({exponent})"


TEXT, SYMPY, FILE = Writer(), _SympyWriter(), _FileWriter()
