"""Splits an expression into tokens, in the spellings of Fortran, Julia, Python, LaTeX and print."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from flint import fmpq, fmpz

from bseries_cli.core.errors import BSeriesError
from bseries_cli.inputs import limits
from bseries_cli.inputs.spelling import quoted

NUMBER, FRACTION, NAME, SUPERSCRIPT, END = "number", "fraction", "name", "superscript", "end"

_SUPERSCRIPTS, _FRACTIONS = "⁰¹²³⁴⁵⁶⁷⁸⁹", "¼-¾⅐-⅞"
NAME_PATTERN = rf"[^\W\d{_SUPERSCRIPTS}{_FRACTIONS}][^\W{_SUPERSCRIPTS}{_FRACTIONS}]*"
_POWER_FOLLOWS = rf"\^|\*\*|[⁻{_SUPERSCRIPTS}]"
# In 0·5 the dot is a raised decimal point, since nobody multiplies by 0.
_DECIMAL = r"(?:0[·⋅][0-9]+|[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+−]?[0-9]+)?"
# In TeX, one digit needs no braces to be an argument: \frac12, \frac1{2}, \sqrt3.
_TEX_COMMAND = r"\\(?:[dt]?frac|sqrt)(?![a-zA-Z])"
_TOKEN = re.compile(
    rf"""(?P<skip>\s+|\$|\\left|\\right|\\[,;!])
    |(?P<number>{_DECIMAL})(?:_(?:[a-zA-Z]\w*|[48]|16))?
    |(?P<fraction>[{_FRACTIONS}])
    |(?P<superscript>⁻?[{_SUPERSCRIPTS}]+)
    |(?P<operator>\*\*|//|\\cdot|\\times|[-+*/^,(){{}}\[\]⟦⟧−–×·⋅∗÷⁄∕√∛])
    |Symbol\('(?P<symbol>\w+)'\)
    |(?P<name>{_TEX_COMMAND}|\\?{NAME_PATTERN})""",
    re.VERBOSE,
)
_PLAIN_DECIMAL = str.maketrans("EdD−·⋅", "eee-..", "_")
_SPELLINGS = {
    spelling: operator
    for operator, spellings in {"-": "− –", "*": r"× · ⋅ ∗ \cdot \times", "/": "// ÷ ⁄ ∕", "^": "**"}.items()
    for spelling in spellings.split()
}


# Spellings of a number that would otherwise be read as arithmetic, or be refused for another reason.
_MISLEADING = {
    r"\.[0-9]*( *\( *[0-9]+ *\)|[\u0304\u0305\u0307]|\\(overline|bar|dot)(?![a-z]))|[0-9](\.\.\.|…)": (
        "seems to be a repeating decimal, or to carry an uncertainty. Write a fraction such as 1/6 for 0.1(6), "
        "or a plain decimal, or * before the bracket of a factor"
    ),
    rf"(?<![\w.·⋅^])(?!0[·⋅])[0-9]+[·⋅][0-9]++(?![.·⋅]|{_POWER_FOLLOWS})|(?<![\w.])0 *(\\cdot *|[·⋅] +| [·⋅])[0-9]": (
        "is ambiguous, since a raised dot may be a decimal point. Write . for a decimal point, or * for a product"
    ),
    # Old tables print 1.25(-1), and Fortran 1.25-01, for 1.25e-1.
    rf"(\.|(?<![\w.^]))[0-9]+\.? *\( *[-+−–] *[0-9]+ *\)(?!{_POWER_FOLLOWS})|\.[0-9]+[-+−]0[0-9]": (
        "seems to have a power of ten without its e. Write it as in 3e-2"
    ),
    r"([×·⋅]|\\times|\\cdot) *10[-−–][0-9]": "seems to have lost a superscript. Write a power of ten as in 3e-2",
    r"[0-9](\s|\\,)[0-9]{3}|\.[0-9]{3,}((\s|\\,)[0-9]|\\$)": (
        "has a space between two digits. Remove it from one number, or put a comma between two"
    ),
}
_ANY_MISLEADING = re.compile(r"[^0-9a-zA-Z/*^+.-]|\.\.|[0-9][-+]0")  # a quick test that passes over plain numbers


class ExpressionError(BSeriesError):
    def __init__(self, message: str, offset: int) -> None:
        super().__init__(message)
        self.offset = offset


class MisleadingSpelling(ExpressionError):
    """The text may mean something else than the arithmetic that it spells."""


class Token(NamedTuple):
    kind: str
    text: str
    offset: int


class Literal(NamedTuple):
    """A decimal as it was typed."""

    value: fmpq
    digits: int
    places: int


def tokens(text: str) -> Iterator[Token]:
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match or not match.lastgroup:
            raise ExpressionError(stray_character(text, position), position)
        if match.lastgroup != "skip":
            word = match[match.lastgroup]
            yield Token(NAME if match.lastgroup == "symbol" else match.lastgroup, _SPELLINGS.get(word, word), position)
        position = match.end()
    yield Token(END, "", position)


def refuse_misleading(text: str) -> None:
    for pattern, cause in _MISLEADING.items() if _ANY_MISLEADING.search(text) else ():
        if found := re.search(pattern, text):
            raise MisleadingSpelling(f"{quoted(text)} {cause}", found.start())


def stray_character(text: str, position: int) -> str:
    if text[position] == "," and (cause := _comma_in_number(text)):
        return f"{quoted(text)} {cause}"
    if "?" in text:
        return (
            f'{quoted(text)} cannot be an unknown: "?" stands for a whole entry of a method, or a constant of `let`. '
            "Anywhere else, use a name that is declared under `parameters`"
        )
    if text[position] in ",;":
        return f"{quoted(text)} is a list, and only one value can stand here"
    return f"the character {quoted(text[position])} has no meaning in an expression"


def _comma_in_number(text: str) -> str | None:
    """Say what the commas mean, if they can belong to numbers. Those of 0.1,0.05 and of 1,2,4 cannot."""
    runs = [run for run in re.findall(r"[0-9.,]+", text) if "," in run]
    is_decimal = all(re.fullmatch(r"[0-9]+,[0-9]+", run) for run in runs)
    if all(re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", run) for run in runs):
        either = ", or a decimal comma" if is_decimal else ""
        return f"seems to have a comma for thousands{either}. Write one number without commas, as in 1000.5"
    if is_decimal and not re.search(r"/[0-9]+,[0-9]+/|[eEdD][-+−]?[0-9]+,", text):
        return "has a decimal comma, or is a list. Write one value, and decimals with a point, such as 0.5"
    return None


def read_literal(token: Token) -> Literal:
    mantissa, _, exponent = token.text.translate(_PLAIN_DECIMAL).partition("e")
    if len(exponent) > 12 or abs(int(exponent or 0)) > limits.DECIMAL_EXPONENT:
        raise ExpressionError(f"the exponent is beyond the limit of ±{limits.DECIMAL_EXPONENT}", token.offset)
    whole, _, fraction = mantissa.partition(".")
    digits, places = (whole + fraction).lstrip("0"), len(fraction) - int(exponent or 0)
    return Literal(fmpz(digits or "0") / fmpq(10) ** places, len(digits), places)


def read_fraction(token: Token) -> fmpq:
    return fmpq(*map(int, unicodedata.normalize("NFKC", token.text).split("⁄")))


def read_superscript(token: Token) -> fmpq:
    return fmpq(fmpz(unicodedata.normalize("NFKC", token.text).replace("−", "-")))


def with_decimals_named(text: str, names: Mapping[fmpq, str]) -> str:
    """Each of these decimals gives way to its name, in brackets."""

    def named(match: re.Match[str]) -> str:
        literal = read_literal(Token(NUMBER, match[NUMBER], 0)) if match[NUMBER] else None
        return f"({names[literal.value]})" if literal and literal.places > 0 and literal.value in names else match[0]

    return _TOKEN.sub(named, text)
