"""Expressions that keep their author's brackets, for evaluation in floating point.

Multiplied out, (T − 300)⁸ cancels. So such a sum becomes a symbol of its own, and so do tanh and sech, which
would overflow as quotients of sinh and cosh. Equal expressions may then differ in form, so results that people
read are never computed in this way.
"""

from flint import fmpq

from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.functions import apply, grouped
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import GROUP, Symbol, free_names, symbols_of

_BOUNDED = {"tanh": (1, 0), "coth": (-1, 0), "sech": (0, 1), "csch": (-1, 1)}  # powers of tanh and of sech


def operands_as_typed(operator: str, left: Number, right: Number) -> tuple[Number, Number]:
    if operator in "+-":
        return left, right
    if operator == "^":
        is_whole = isinstance(right, fmpq) and right.q == 1
        return grouped(left) if _is_sum(left) or not is_whole else left, right
    return grouped(left) if _is_sum(left) else left, grouped(right) if _is_sum(right) else right


def apply_as_typed(name: str, argument: Number) -> Number:
    if not free_names([argument]):
        return apply(name, argument)
    if name in _BOUNDED:
        tanh, sech = (variable(Symbol(one, (argument,))) for one in ("tanh", "sech"))
        value: Number = tanh ** _BOUNDED[name][0] * sech ** _BOUNDED[name][1]
        return value
    if name.startswith("a"):  # the bracket tells an inverse function's derivative to keep its own
        return apply(name, variable(Symbol(GROUP, (argument,))))
    return apply(name, grouped(argument) if name in ("sqrt", "cbrt", "log") else argument)


def _is_sum(number: Number) -> bool:
    return isinstance(number, RationalFunction) and len(number.ring.terms(number.numerator)) > 1


def grouped_like(argument: Number, number: Number) -> Number:
    """The number in brackets, if the argument that it was computed from has any."""
    return grouped(number) if any(symbol.name == GROUP for symbol in symbols_of(argument)) else number
