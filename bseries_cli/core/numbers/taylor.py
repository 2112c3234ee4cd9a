"""Functions of z, such as (exp(z) − 1)/z, as their Taylor polynomials."""

from functools import lru_cache, reduce
from itertools import cycle
from math import factorial

from flint import fmpq, fmpq_mpoly

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Number, dot, is_zero, total
from bseries_cli.core.numbers.functions import apply
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.power_series import by_power, power_series
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import Symbol, free_names, symbols_of

TAYLOR_TERMS = 18  # no table of trees reaches a higher power
_CANCELLED = 16
_DERIVATIVES_AT_ZERO = {"exp": [1], "cosh": [1, 0], "sinh": [0, 1], "cos": [1, 0, -1, 0], "sin": [0, 1, 0, -1]}


def is_cut_off(number: Number) -> bool:
    """Whether it stands for a function that its coefficients do not spell."""
    return len(by_power(number)) > TAYLOR_TERMS // 2


def phi(index: Number, argument: Number) -> Number:
    """Σ xⁿ/(n + k)!"""
    if not isinstance(index, fmpq) or index.q != 1 or not 0 <= index <= _CANCELLED - 4:
        raise BSeriesError(f"phi(k, x) needs a whole k from 0 to {_CANCELLED - 4}")
    k = int(index.p)
    if is_zero(argument):
        return fmpq(1, factorial(k))
    value: Number = (apply("exp", argument) - total(argument**n / factorial(n) for n in range(k))) / argument**k
    return value


@lru_cache(4096)
def taylor_polynomial(number: Number, name: str) -> Number:
    if not isinstance(number, RationalFunction) or name not in free_names([number]):
        return number
    ring, length = number.ring, TAYLOR_TERMS + _CANCELLED
    series = {symbol: _series(symbol, name, length) for symbol in symbols_of(number)}

    def expanded(polynomial: fmpq_mpoly, length: int) -> Polynomial:
        by_constants: dict[Number, Polynomial] = {}  # parameters come in last, as sums with them are slow
        for powers, value in ring.terms(polynomial):
            term, constant = [value], ONE
            for symbol, power in zip(ring.symbols, powers, strict=True):
                for factor in [series[symbol][:length]] * power if power else ():
                    if factor[1:]:
                        term = polynomials.multiply(*sorted((term, factor), key=_terms))[:length]
                    else:
                        constant *= factor[0]
            by_constants[constant] = polynomials.add(by_constants.get(constant, []), term)
        scaled = ([constant * value for value in own] for constant, own in by_constants.items())
        result: Polynomial = reduce(polynomials.add, scaled, [])
        return result + [ZERO] * (length - len(result))

    bottom = expanded(number.denominator, length)
    shift = next((k for k, value in enumerate(bottom[: _CANCELLED + 1]) if not is_zero(value)), None)
    if shift is None:
        raise BSeriesError(f"its denominator vanishes at {name} = 0 to a higher order than the limit of {_CANCELLED}")
    top, lower = expanded(number.numerator, shift + TAYLOR_TERMS), polynomials.trimmed(bottom[shift + 1 :])
    if not all(map(is_zero, top[:shift])):
        raise BSeriesError(f"it has a pole at {name} = 0")
    quotient: Polynomial = []
    for k in range(TAYLOR_TERMS):
        quotient.append((top[shift + k] - dot(lower, reversed(quotient))) / bottom[shift])
    return power_series(quotient, name)


def _terms(polynomial: Polynomial) -> int:
    return sum(not is_zero(value) for value in polynomial)


@lru_cache(256)
def _series(symbol: Symbol, name: str, length: int) -> Polynomial:
    if name not in free_names([variable(symbol)]):
        return [variable(symbol)]
    if not symbol.arguments:
        return [ZERO, ONE]
    rate = symbol.arguments[0] / variable(name)
    if symbol.name not in _DERIVATIVES_AT_ZERO or name in free_names([rate]):
        raise BSeriesError(f"{name} may stand only in phi, exp, sin, cos, sinh and cosh of a multiple of {name}")
    derivatives = zip(range(length), cycle(_DERIVATIVES_AT_ZERO[symbol.name]))
    return [rate**n * fmpq(value, factorial(n)) for n, value in derivatives]
