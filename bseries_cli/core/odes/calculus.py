"""Derivatives of expressions, and the identities between functions of related arguments."""

from collections.abc import Callable
from functools import reduce
from math import lcm

from flint import fmpq

from bseries_cli.core.numbers.as_typed import apply_as_typed, grouped_like
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, is_zero, total
from bseries_cli.core.numbers.functions import apply, root, substitute
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import GROUP, POWER, ROOT, Symbol, all_symbols

_DERIVATIVES: dict[str, Callable[[Number], Number]] = {
    GROUP: lambda x: ONE,
    "tanh": lambda x: apply_as_typed("sech", x) ** 2,
    "sech": lambda x: -apply_as_typed("sech", x) * apply_as_typed("tanh", x),
    "exp": lambda x: apply("exp", x),
    "log": lambda x: 1 / x,
    "sin": lambda x: apply("cos", x),
    "cos": lambda x: -apply("sin", x),
    "sinh": lambda x: apply("cosh", x),
    "cosh": lambda x: apply("sinh", x),
    "atan": lambda x: 1 / grouped_like(x, 1 + x * x),
    "atanh": lambda x: 1 / grouped_like(x, 1 - x * x),
    "asin": lambda x: 1 / root(grouped_like(x, 1 - x * x), 2),
    "acos": lambda x: -1 / root(grouped_like(x, 1 - x * x), 2),
    "asinh": lambda x: 1 / root(grouped_like(x, x * x + 1), 2),
    "acosh": lambda x: 1 / root(grouped_like(x, x * x - 1), 2),
}
# Each pair (c, s, sign) has c² = 1 + sign·s².
CIRCLES = (("cos", "sin", -1), ("cosh", "sinh", 1))
_LARGEST_MULTIPLE = 12


def differentiate(number: Number, coordinate: Symbol) -> Number:
    if not isinstance(number, RationalFunction):
        return ZERO
    inner = {symbol: symbol_derivative(symbol, coordinate) for symbol in number.used_symbols()}
    return total(number.derivative(symbol) * value for symbol, value in inner.items() if not is_zero(value))


def symbol_derivative(symbol: Symbol, coordinate: Symbol) -> Number:
    if not symbol.arguments:
        return ONE if symbol == coordinate else ZERO
    argument = symbol.arguments[0]
    inner = differentiate(argument, coordinate)
    result: Number
    if symbol.name == ROOT:
        result = variable(symbol) * inner / (argument * symbol.arguments[1])
    elif symbol.name == POWER:
        exponent = symbol.arguments[1]
        rate = exponent * inner / argument
        if not is_zero(outer := differentiate(exponent, coordinate)):
            rate += outer * apply("log", argument)
        result = variable(symbol) * rate
    else:
        result = ZERO if is_zero(inner) else _DERIVATIVES[symbol.name](argument) * inner
    return result


def with_shared_arguments(numbers: Vector) -> Vector:
    """Writes exp(2x) through exp(x), sin(2x) through sin(x) and cos(x), and √x through ∜x, where both occur."""
    symbols = sorted((symbol for symbol in all_symbols(numbers) if symbol.arguments), key=Symbol.rank)
    rewritten: dict[Symbol, Number] = {}
    for symbol in symbols:
        argument = symbol.arguments[0]
        if symbol.name == ROOT:
            index = lcm(*(s.arguments[1] for s in symbols if s.name == ROOT and s.arguments[0] == argument))
            if index != symbol.arguments[1] and index <= 10**6:
                rewritten[symbol] = root(argument, index) ** (index // symbol.arguments[1])
        for names in [("exp",), *(circle[:2] for circle in CIRCLES)]:
            if symbol.name in names:
                unit = _common_unit([s.arguments[0] for s in symbols if s.name in names], argument)
                if unit != argument:
                    rewritten[symbol] = _of_multiple(symbol.name, unit, int((argument / unit).p))
    return [substitute(number, rewritten) for number in numbers] if rewritten else numbers


def _common_unit(arguments: Vector, own: Number) -> Number:
    """The largest number of which all rational multiples of `own` are small whole multiples, or else `own`."""
    related = [argument for argument in arguments if isinstance(argument / own, fmpq)]
    ratios = [argument / related[0] for argument in related]
    unit = reduce(fmpq.gcd, ratios)
    return related[0] * unit if all(abs(ratio / unit) <= _LARGEST_MULTIPLE for ratio in ratios) else own


def _of_multiple(name: str, unit: Number, multiple: int) -> Number:
    for even, odd, sign in CIRCLES:
        if name in (even, odd):
            c, s = apply(even, unit), apply(odd, unit) * (1 if multiple > 0 else -1)
            pair = ONE, ZERO
            for _ in range(abs(multiple)):
                pair = pair[0] * c + pair[1] * s * sign, pair[0] * s + pair[1] * c
            return pair[name == odd]
    value: Number = apply(name, unit) ** multiple
    return value
