"""The texts that one slip of the hand turns into a given one, and how unlikely each slip is."""

import math
import re
from collections.abc import Iterator
from decimal import Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from functools import lru_cache

_SIGN, _POINT, _DIGIT = 3.0, 5.0, 1.0  # in bits; an edit of digits also has to be chosen from all such edits
_LONGEST = 200
_WIDE = Context(60, traps=[DivisionByZero, InvalidOperation, Overflow])  # terms may cancel


def texts_near(text: str, target: float, reach: float) -> list[tuple[float, str]]:
    """The meant texts that may have this value, with their costs."""
    reach += 1e-15 * abs(target)
    return [(cost, meant) for cost, meant, value in _valued(text) if value is None or abs(value - target) <= reach]


@lru_cache(maxsize=64)
def _valued(text: str) -> list[tuple[float, str, float | None]]:
    if len(text) > _LONGEST:
        return []
    value = _rough_value(text)
    scaled = [(_SIGN, f"-({text})", -1.0)]
    for power in 1, -1, 2, -2, 3, -3:
        scaled.append((_POINT + abs(power) + (0 if "." in text else 2), f"({text})*1e{power}", 10.0**power))
    found = [(cost, meant, value and value * factor) for cost, meant, factor in scaled]
    return found + [(cost, meant, _rough_value(meant)) for cost, meant in _edited_texts(text)]


def _edited_texts(text: str) -> Iterator[tuple[float, str]]:
    for found in re.finditer(r"(?<=.)[-+]", text):
        yield _SIGN + 1, text[: found.start()] + {"+": "-", "-": "+"}[found[0]] + text[found.end() :]
    edited = []
    for found in re.finditer(r"(?<![\w.])[0-9.]+|(?<=[0-9.][eEdD])[0-9]+", text):
        before, digits, after = text[: found.start()], found[0], text[found.end() :]
        if not re.search(r"(sqrt|cbrt|\^)[(\[{]?$", before):  # another radicand is another number field
            edited += [before + one + after for one in sorted(_edits(digits)) if one.strip(".")]
    yield from ((_DIGIT + math.log2(len(edited)), one) for one in edited)


def _edits(digits: str) -> set[str]:
    edits = set()
    for k in range(len(digits) + 1):
        start, rest = digits[:k], digits[k:]
        edits |= {start + digit + rest for digit in "0123456789"}
        if rest[:1].isdigit():
            edits |= {start + digit + rest[1:] for digit in ["", *"0123456789"]}
        edits.add(start + rest[1::-1] + rest[2:])
    return edits - {digits}


def _rough_value(text: str) -> float | None:
    """Of a sum of plain numbers and quotients, far faster than reading it exactly."""
    plain, whole = text.replace("//", "/").replace(" ", "").lower().replace("d", "e"), Decimal()
    try:
        for term in re.split(r"(?<=[0-9.])(?=[-+])", plain):
            top, slash, bottom = term.partition("/")
            whole = _WIDE.add(whole, _WIDE.divide(*map(_WIDE.create_decimal, (top, bottom if slash else "1"))))
        return float(whole)
    except ArithmeticError:
        return None
