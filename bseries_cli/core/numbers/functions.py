"""Roots, powers and elementary functions: algebraic where they can be, and otherwise new symbols."""

from collections.abc import Mapping
from typing import cast

from flint import fmpq, fmpz

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.algebraic import Algebraic, surd_value
from bseries_cli.core.numbers.approximation import rational_near, sign
from bseries_cli.core.numbers.base import ONE, ZERO, Compound, Number, is_zero
from bseries_cli.core.numbers.complex import Complex, I, complex_number, is_complex
from bseries_cli.core.numbers.fields import COSINE, RATIONALS, Surd, cosine_polynomial
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import GROUP, PI, POWER, ROOT, Symbol, free_names, symbols_of

_ODD = ("sin", "sinh", "atan", "asin", "asinh", "atanh")
_EVEN = ("cos", "cosh")
_QUOTIENTS = {"tan": ("sin", "cos"), "cot": ("cos", "sin"), "tanh": ("sinh", "cosh"), "coth": ("cosh", "sinh")}
_RECIPROCALS = {"sec": "cos", "csc": "sin", "sech": "cosh", "csch": "sinh"}
_HIGHEST_INDEX = 1000
_ROOTS = {"sqrt": 2, "cbrt": 3}
FUNCTIONS = frozenset([*_ODD, *_EVEN, *_QUOTIENTS, *_RECIPROCALS, *_ROOTS, "exp", "log", "acos", "acosh"])


def apply(name: str, argument: Number) -> Number:
    """One of FUNCTIONS. Raises ZeroDivisionError at a pole."""
    value: Number
    if name in _ROOTS:
        return root(argument, _ROOTS[name])
    if name in _QUOTIENTS:
        top, bottom = _QUOTIENTS[name]
        value = apply(top, argument) / apply(bottom, argument)
    elif name in _RECIPROCALS:
        value = 1 / apply(_RECIPROCALS[name], argument)
    elif isinstance(argument, Complex):
        value = _of_complex(name, argument)
    elif name in ("sin", "cos") and isinstance(turn := argument / variable(PI), fmpq):
        value = _cosine(turn if name == "cos" else fmpq(1, 2) - turn)
    elif is_zero(argument) and name in (*_ODD, *_EVEN, "exp"):
        value = ZERO if name in _ODD else ONE
    elif argument == ONE and name in ("log", "acos", "acosh"):
        value = ZERO
    elif name in (*_ODD, *_EVEN) and _leads_with_minus(argument):
        value = apply(name, -argument) * (-1 if name in _ODD else 1)
    else:
        value = _new_symbol(name, argument)
    return value


def _of_complex(name: str, argument: Complex) -> Number:
    if name == "exp":
        real, imaginary = argument.parts
        value = apply("exp", real) * complex_number(apply("cos", imaginary), apply("sin", imaginary))
    elif name in ("sinh", "cosh"):
        value = (apply("exp", argument) + apply("exp", -argument) * (1 if name == "cosh" else -1)) / 2
    elif name in ("sin", "cos"):
        value = apply(f"{name}h", I * argument) / (I if name == "sin" else 1)
    else:
        raise BSeriesError(f"{name} takes only real numbers")
    return cast(Number, value)


def power(base: Number, exponent: Number) -> Number:
    if is_zero(base) and isinstance(exponent, fmpq) and exponent > 0:
        return ZERO
    # An exponent such as 0.3333333333333333 is a decimal, and no root of that index.
    if not isinstance(exponent, fmpq) or (exponent.q > _HIGHEST_INDEX and base != ONE):
        if is_complex(base) or (not free_names([base]) and sign(base) <= 0):
            raise BSeriesError("a power whose exponent is no simple fraction needs a positive base")
        if is_complex(exponent):
            return apply("exp", exponent * apply("log", base))
        return _new_symbol(POWER, base, exponent)
    if base == ONE:
        return ONE
    value: Number = root(base, int(exponent.q)) ** int(exponent.p)
    return value


def root(radicand: Number, index: int) -> Number:
    """The real root, if there is one, and otherwise the principal one."""
    if index == 1 or is_zero(radicand):
        return radicand
    value: Number
    if isinstance(radicand, Complex):
        if index != 2 or free_names([radicand]):
            raise BSeriesError("of a complex number, only the square root of a constant is known. Write r*exp(I*angle)")
        real, imaginary = radicand.parts
        half = root((root(real * real + imaginary * imaginary, 2) + real) / 2, 2)
        value = complex_number(half, imaginary / half / 2)
    elif not free_names([radicand]) and sign(radicand) < 0:
        value = root(-radicand, index) * (-1 if index % 2 else apply("exp", I * variable(PI) / index))
    elif isinstance(radicand, fmpq):
        outside, inside = _extract_powers(radicand.p * radicand.q ** (index - 1), index)
        value = fmpq(outside, radicand.q)
        if inside != 1:
            value *= surd_value(Surd(index, (fmpq(inside),), RATIONALS))
    elif isinstance(radicand, Algebraic):
        value = surd_value(Surd(index, tuple(radicand.element.coeffs()), radicand.field))
    else:
        value = _new_symbol(ROOT, radicand, index)
    return value


def substitute(number: Number, values: Mapping[Symbol, Number]) -> Number:
    """Puts values in the place of symbols, also inside functions. Raises ZeroDivisionError at a pole."""

    def value_of(symbol: Symbol) -> Number:
        if symbol in values or not symbol.arguments:
            return values.get(symbol, variable(symbol))
        argument = substitute(symbol.arguments[0], values)
        if symbol.name == ROOT:
            return root(argument, symbol.arguments[1])
        if symbol.name == POWER:
            return power(argument, substitute(symbol.arguments[1], values))
        if symbol.name == GROUP:
            return grouped(argument)
        if symbol.name in ("tanh", "sech") and free_names([argument]):
            return variable(Symbol(symbol.name, (argument,)))
        return apply(symbol.name, argument)

    if isinstance(number, Compound):
        return number.mapped(lambda part: substitute(part, values))
    return number.evaluate(value_of) if isinstance(number, RationalFunction) else number


def grouped(number: Number) -> Number:
    """The number as one symbol, unless it is a constant or a symbol already."""
    if not free_names([number]) or number == variable(symbols_of(number)[0]):
        return number
    return variable(Symbol(GROUP, (number,)))


def _new_symbol(name: str, *arguments: object) -> Number:
    value = variable(Symbol(name, arguments))
    if not free_names([value]):
        rational_near(value)  # refuses log(0), asin(2) and the like
    return value


def _leads_with_minus(number: Number) -> bool:
    if isinstance(number, RationalFunction):
        number = number.ring.terms(number.numerator)[0][1]
    return sign(number) < 0


def _cosine(turn: fmpq) -> Number:
    """cos(π turn)."""
    turn = abs(turn - 2 * ((turn + 1) / 2).floor())
    value: Number
    if turn > fmpq(1, 2):
        value = -_cosine(1 - turn)
    elif (polynomial := cosine_polynomial(turn)).degree() == 1:
        value = -polynomial[0]
    elif polynomial.degree() == 2:
        # In the first quadrant, each quadratic cosine is the larger root of its polynomial.
        value = root(polynomial[1] ** 2 / 4 - polynomial[0], 2) - polynomial[1] / 2
    else:
        value = surd_value(Surd(COSINE, (turn,), RATIONALS))
    return value


def _extract_powers(number: fmpz, index: int) -> tuple[fmpz, fmpz]:
    """Splits a number as outside**index * inside, as far as cheap factoring finds."""
    outside = fmpz(1)
    for factor, multiplicity in number.factor_smooth(14) if number.bit_length() < 2000 else [(number, 1)]:
        whole = factor.root(index)
        outside *= whole**multiplicity if whole**index == factor else factor ** (multiplicity // index)
    return outside, number // outside**index
