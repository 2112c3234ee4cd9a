"""Evaluates an expression exactly, by recursive descent over this grammar:

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}     the bare power only after a number, as in 2alpha
signed  = {"+" | "-"} power
power   = primary [superscript | "^" signed]
primary = number | name | function group | "\\frac" argument argument | "√" primary | group

An argument of TeX is a group, a digit or a name.
"""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers import functions
from bseries_cli.core.numbers.as_typed import apply_as_typed, operands_as_typed
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.complex import I, is_complex
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import PI
from bseries_cli.core.numbers.taylor import phi
from bseries_cli.inputs import guards, limits
from bseries_cli.inputs.spelling import did_you_mean, quoted
from bseries_cli.inputs.tokens import (
    END,
    FRACTION,
    NAME,
    NUMBER,
    SUPERSCRIPT,
    ExpressionError,
    Literal,
    Token,
    read_fraction,
    read_literal,
    read_superscript,
    refuse_misleading,
    stray_character,
    tokens,
)

_BRACKETS = {"(": ")", "{": "}", "[": "]", "⟦": "⟧"}
_RADICALS = {"√": "sqrt", "∛": "cbrt"}
_SYNONYMS = {"ln": "log", "dsqrt": "sqrt", **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan")}}
_VARIABLES = {"z": " Functions of z need `kind: exponential`.", "tau": " Polynomials in tau need `kind: multirate`."}
REAL_ONLY = "this is a complex number, and only a method's entries may be such"
_PI = ("pi", "π")


class Nudge(NamedTuple):
    """A change of one decimal, wherever it is typed."""

    decimal: fmpq
    by: fmpq


class Value(NamedTuple):
    number: Number
    literals: frozenset[Literal] = frozenset()  # the decimals that went into it
    recompute: Callable[[Nudge], Number] | None = None

    def after(self, nudge: Nudge | None) -> Number:
        if nudge and self.recompute and any(one.value == nudge.decimal for one in self.literals):
            return self.recompute(nudge)
        return self.number


def is_reserved(name: str) -> bool:
    return name in _PI or name in functions.FUNCTIONS


def evaluate(
    text: str, names: Mapping[str, Value], *, free: bool = False, as_typed: bool = False, as_arithmetic: bool = False
) -> Value:
    """With `free`, an unknown name is a new symbol. `as_typed` multiplies out nothing that could then cancel.

    With `as_arithmetic`, a spelling with two readings, such as 2·3, is no error. Raises ExpressionError.
    """
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise ExpressionError(
            f"the expression is longer than the limit of {limits.EXPRESSION_CHARACTERS:,} characters", 0
        )
    if not as_arithmetic:
        refuse_misleading(text)
    parser = _Parser(text, names, free, as_typed)
    number = parser.sum()
    if parser.next.kind != END:
        raise parser.unexpected()
    if not parser.literals:
        return Value(number)
    return Value(number, frozenset(parser.literals), _Reparsed(text, names, free, as_typed))


class _Reparsed:
    """The value of a text after a nudge."""

    def __init__(self, text: str, names: Mapping[str, Value], free: bool, as_typed: bool) -> None:
        self._arguments, self._known = (text, names, free, as_typed), dict[Nudge, Number]()

    def __call__(self, nudge: Nudge) -> Number:
        if nudge not in self._known:
            self._known[nudge] = _Parser(*self._arguments, nudge).sum()
        return self._known[nudge]


class _Parser:
    def __init__(
        self, text: str, names: Mapping[str, Value], free: bool, as_typed: bool, nudge: Nudge | None = None
    ) -> None:
        self._as_typed, self._nudge = as_typed, nudge
        self._text, self._names, self._free = text, names, free
        self._tokens = tokens(text)
        self._last = self.next = next(self._tokens)
        self._depth = 0
        self.literals: set[Literal] = set()

    def _take(self) -> Token:
        self._last, self.next = self.next, next(self._tokens, self.next)
        return self._last

    def unexpected(self) -> ExpressionError:
        token, text = self.next, quoted(self._text)
        if token.kind == END:
            return ExpressionError(f"{text} ends too early: a number or a name must follow", token.offset)
        if token.text == ",":
            return ExpressionError(stray_character(self._text, token.offset), token.offset)
        if self._last.kind == NUMBER and (token.kind == FRACTION or token.text.endswith("frac")):
            return ExpressionError(f"{text} may be a mixed number or a product: write + or * in it", token.offset)
        if token.kind in (NUMBER, FRACTION, NAME) or token.text in (*_BRACKETS, *_RADICALS):
            return ExpressionError(
                f"a comma or an operator is missing before {quoted(token.text)} in {text}", token.offset
            )
        return ExpressionError(f"{quoted(token.text)} is out of place in {text}", token.offset)

    def _compute(self, at: Token, operation: Callable[[], Number]) -> Number:
        try:
            if is_complex(number := operation()) and self._as_typed:
                raise BSeriesError(REAL_ONLY)
            return number if self._as_typed else guards.checked(number)
        except ZeroDivisionError:
            raise ExpressionError(f"division by zero in {quoted(self._text)}", at.offset) from None
        except BSeriesError as error:
            raise ExpressionError(f"{error}, in {quoted(self._text)}", at.offset) from None

    def _combine(self, at: Token, operator: str, left: Number, right: Number) -> Number:
        if self._as_typed:
            left, right = operands_as_typed(operator, left, right)

        def operation() -> Number:
            result: Number
            if operator == "^":
                guards.before_power(left, right)
                result = functions.power(left, right)
            elif operator in "+-":
                guards.before_sum(left, right)
                result = left + right if operator == "+" else left - right
            else:
                guards.before_product(left, right)
                result = left * right if operator == "*" else left / right
            return result

        return self._compute(at, operation)

    def sum(self) -> Number:
        value = self._product()
        while self.next.text in ("+", "-"):
            operator = self._take()
            value = self._combine(operator, operator.text, value, self._product())
        return value

    def _product(self) -> Number:
        value, divided = self._signed(), False
        while True:
            token = self.next
            if token.text in ("*", "/"):
                divided = self._take().text == "/"
                value = self._combine(token, token.text, value, self._signed())
            elif self._is_juxtaposed():
                if divided:
                    message = f"{quoted(self._text)} is ambiguous: write a/(b*c) or a/b*c with the brackets you mean"
                    raise ExpressionError(message, token.offset)
                value = self._combine(token, "*", value, self._power())
            else:
                return value

    def _is_juxtaposed(self) -> bool:
        follows_factor = self._last.kind in (NUMBER, FRACTION) or self._last.text in (")", "}")
        is_mixed_number = self._last.kind == NUMBER and self.next.text.endswith("frac")
        return (
            follows_factor and not is_mixed_number and (self.next.kind == NAME or self.next.text in ("(", *_RADICALS))
        )

    def _signed(self) -> Number:
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self._take().text == "-"
        value = self._power()
        return -value if negative else value

    def _power(self) -> Number:
        base, token = self._nested(self._primary), self.next
        if token.kind == SUPERSCRIPT:
            return self._combine(token, "^", base, read_superscript(self._take()))
        if token.text == "^":
            return self._combine(self._take(), "^", base, self._nested(self._signed))
        return base

    def _nested(self, rule: Callable[[], Number]) -> Number:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise ExpressionError(
                f"the expression is nested deeper than the limit of {limits.NESTING}", self.next.offset
            )
        value = rule()
        self._depth -= 1
        return value

    def _primary(self) -> Number:
        token = self.next
        if token.kind == NUMBER:
            self._refuse_hidden_name(token)
            literal = read_literal(self._take())
            if literal.places > 0:
                self.literals.add(literal)
                if self._nudge and self._nudge.decimal == literal.value:
                    return literal.value + self._nudge.by
            return self._compute(token, lambda: literal.value)
        if token.kind == FRACTION:
            return read_fraction(self._take())
        if token.kind == NAME:
            return self._named(self._take())
        if token.text in _RADICALS:
            self._take()
            return self._apply(token, _RADICALS[token.text], self._nested(self._primary))
        return self._group()

    def _refuse_hidden_name(self, number: Token) -> None:
        """2d1 is 20 in Fortran, and 2*d1 where d1 is a name."""
        found = re.match(r"[0-9.]+_?([^\W\d]\w*)", self._text[number.offset : number.offset + 200])
        if found and found[1] in self._names and (found.start(1) < len(number.text) or "_" + found[1] in found[0]):
            message = f"{quoted(found[0])} is ambiguous, since {found[1]} is a name here: write * before the name"
            raise ExpressionError(f"{message}, or spell the number in another way", number.offset)

    def _apply(self, token: Token, function: str, argument: Number) -> Number:
        return self._compute(token, lambda: (apply_as_typed if self._as_typed else functions.apply)(function, argument))

    def _group(self) -> Number:
        if self.next.text not in _BRACKETS:
            raise self.unexpected()
        opening = self._take()
        value = self.sum()
        if self.next.kind == END:
            raise ExpressionError(f"the bracket in {quoted(self._text)} is never closed", opening.offset)
        if self.next.text != _BRACKETS[opening.text]:
            raise self.unexpected()
        self._take()
        return value

    def _tex_argument(self) -> Number:
        token = self.next
        if token.kind == NUMBER and re.fullmatch("[0-9]{2}", token.text):
            # TeX takes one digit. The other is the next argument, or is refused as a stray number.
            self._last, self.next = token, Token(NUMBER, token.text[1], token.offset + 1)
            return fmpq(int(token.text[0]))
        is_single = len(token.text) == 1 or token.text.startswith("\\")
        if token.kind in (NUMBER, NAME) and is_single:
            return self._nested(self._primary)
        if token.kind in (NUMBER, NAME):
            message = f"{quoted(self._text)} is ambiguous: put each argument in braces, as in \\frac{{1}}{{24}}"
            raise ExpressionError(message, token.offset)
        return self._group()

    def _tex_root(self, token: Token) -> Number:
        if self.next.text not in ("[", "⟦"):
            return self._apply(token, "sqrt", self._tex_argument())
        exponent = self._combine(token, "/", fmpq(1), self._group())
        return self._combine(token, "^", self._tex_argument(), exponent)

    def _named(self, token: Token) -> Number:
        name, follows_number = token.text.lstrip("\\"), self._text[: token.offset][-1:] in tuple("0123456789.)")
        function = _SYNONYMS.get(name.lower(), name.lower())
        if token.text in ("\\frac", "\\dfrac", "\\tfrac"):
            return self._combine(token, "/", self._tex_argument(), self._tex_argument())
        if name in self._names:
            self.literals |= self._names[name].literals
            return self._names[name].after(self._nudge)
        if function in functions.FUNCTIONS:
            if token.text == "\\sqrt":
                return self._tex_root(token)
            if self.next.text not in _BRACKETS:
                raise ExpressionError(f"{name} needs its argument in brackets, as in {function}(2)", token.offset)
            return self._apply(token, function, self._group())
        if name.lower() in _PI:
            return variable(PI)
        if name in ("phi", "φ", "varphi") and self.next.text == "(":
            return self._phi(token)
        if self.next.text == "(":
            message = f"unknown function {quoted(name)}.{did_you_mean(name, functions.FUNCTIONS)}"
            raise ExpressionError(f"{message} Known: {', '.join(sorted(functions.FUNCTIONS))}", token.offset)
        if name in ("I", "im") or (name == "i" and not self._free) or (name in "ij" and follows_number):
            if follows_number and (self.next.text == "^" or self.next.kind == SUPERSCRIPT):
                raise ExpressionError(f"{quoted(self._text)} is ambiguous: put the base in brackets", token.offset)
            return self._compute(token, lambda: I)
        if self._free:
            return variable(name)
        if follows_number and name in ("e", "E", "d", "D"):
            raise ExpressionError(f"the exponent of {quoted(self._text)} is cut off. Write it as in 1e-3", token.offset)
        if name.lower() in ("nan", "inf", "infinity"):
            raise ExpressionError(f"{quoted(name)} is no finite number", token.offset)
        hint = _VARIABLES.get(name) or did_you_mean(name, [*self._names, "pi"])
        raise ExpressionError(
            f"unknown name {quoted(name)}.{hint} Declare names under `let` or `parameters`", token.offset
        )

    def _phi(self, token: Token) -> Number:
        if "z" not in self._names:
            raise ExpressionError(f"phi is unknown here.{_VARIABLES['z']}", token.offset)
        arguments = []
        for before in "(,":
            if self._take().text != before or self.next.kind == END:
                break
            arguments.append(self.sum())
        if len(arguments) < 2 or self._take().text != ")":
            raise ExpressionError(
                "phi takes two arguments, as in phi(1, z). Inside {...}, put it in quotes", token.offset
            )
        return self._compute(token, lambda: phi(*arguments))
