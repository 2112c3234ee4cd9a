"""A polynomial ring that holds an ODE's right-hand sides and all their derivatives.

Its generators are the symbols and the inverse of each irreducible denominator. Reducing by their relations
keeps elements small without a single gcd. Only a final result is turned back into a quotient.
"""

from math import prod
from typing import TypeAlias

from flint import arb, ctx, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.approximation import rational_near
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.complex import UNIT, complex_number, with_named_unit
from bseries_cli.core.numbers.rational_functions import RationalFunction, common_ring, variable
from bseries_cli.core.numbers.symbols import ROOT, Symbol, all_symbols, symbols_of
from bseries_cli.core.odes.calculus import CIRCLES, symbol_derivative, with_shared_arguments
from bseries_cli.core.odes.ode import Ode

Element: TypeAlias = fmpq_mpoly
_INVERSE = "<inverse>"


class DifferentialRing:
    def __init__(self, ode: Ode, constants: Vector) -> None:
        """`constants` are the numbers that elements will be multiplied by."""
        constants = list(map(with_named_unit, constants))
        flat = [value for part in ode.parts for value in part]
        # Identities such as cos² = 1 − sin² shorten a formula, but can cancel in floating point.
        self._circles = () if ode.is_as_typed else CIRCLES
        flat = flat if ode.is_as_typed else with_shared_arguments(flat)
        derivatives = _closed_under_differentiation(flat, ode.coordinates)
        symbols = {*derivatives, *all_symbols(constants)}
        radicands = [symbol.arguments[0] for symbol in symbols if symbol.name == ROOT]
        pool = [*flat, *constants, *radicands, *(1 / value for value in radicands)]
        pool += [value for row in derivatives.values() for value in row]
        self._base = common_ring(pool, symbols)
        self._factored: dict[str, list[tuple[Symbol, int]]] = {}
        inverses = {s for value in pool for s, _ in self._factors(self._base.split(value)[1]) if s.name == _INVERSE}

        # In this order the leading term of each relation is the generator that it defines. θ comes last.
        denominators = all_symbols(symbol.arguments[0] for symbol in inverses)
        self._symbols = sorted(symbols | inverses, key=lambda symbol: _seniority(symbol, denominators), reverse=True)
        self._context = fmpq_mpoly_ctx.get(("z", len(self._symbols) + 1), "lex")
        self.generators = self._context.gens()
        self._generator = dict(zip(self._symbols, self.generators, strict=False))
        self.zero = self._context.constant(0)
        # A symbol that has cancelled from a number stays in that number's ring.
        self._images = [self.generators[-1], *(self._generator.get(symbol, self.zero) for symbol in self._base.symbols)]
        self._relations = {s: relation for s in self._symbols if (relation := self._relation(s)) is not None}
        self._modulus = [] if self._base.modulus is None else [self._lifted(self._base.modulus)]
        self._reducers = [*self._relations.values(), *self._modulus]

        if any(not self.element(symbol.arguments[0]) for symbol in inverses):
            raise BSeriesError(f"the ODE {ode.name} divides by an expression that is identically zero")

        self.coordinates = [self._symbols.index(symbol) for symbol in ode.coordinates]
        # For each coordinate, the generators that depend on it, by position, with their derivatives.
        self.chain_rule: list[list[tuple[int, Element]]] = [[] for _ in ode.coordinates]
        for symbol in reversed(self._symbols):
            for j, links in enumerate(self.chain_rule):
                if symbol in inverses:
                    inner = self.derivative(self.element(symbol.arguments[0]), j)
                    slope = self.reduced(-inner * self._generator[symbol] ** 2)
                else:
                    slope = self.element(derivatives[symbol][j]) if symbol in derivatives else self.zero
                if slope:
                    links.append((self._symbols.index(symbol), slope))
        size = len(ode.variables)
        self.parts = [list(map(self.element, flat[start : start + size])) for start in range(0, len(flat), size)]

    def reduced(self, element: Element) -> Element:
        for relation in self._reducers:
            element %= relation
        return element

    def derivative(self, element: Element, coordinate: int) -> Element:
        if not element:
            return element
        terms = (
            own * slope for position, slope in self.chain_rule[coordinate] if (own := element.derivative(position))
        )
        return self.reduced(sum(terms, self.zero))

    def element(self, number: Number) -> Element:
        return self.reduced(self._unreduced(with_named_unit(number)))

    def factor(self, number: Number) -> Element | fmpq:
        """A number in the form that multiplies elements fastest."""
        number = rational_near(number, ctx.prec) if isinstance(number, arb) else number
        return number if isinstance(number, fmpq) else self.element(number)

    def number(self, element: Element) -> Number:
        """The element as a quotient in lowest terms."""
        denominator = self.zero + 1
        for position, symbol in enumerate(self._symbols):
            if symbol.name == _INVERSE:
                factor, cleared = self._unreduced(symbol.arguments[0]), self.zero
                degree = max(int(element.degrees()[position]), 0)
                for _ in range(degree + 1):
                    element, lowest = divmod(element, self.generators[position])
                    cleared = cleared * factor + lowest
                element, denominator = cleared, denominator * factor**degree
            elif symbol in self._relations:
                element %= self._relations[symbol]
        base = self._base
        images = [*(base.generators.get(symbol, base.one) for symbol in self._symbols), base.context.gen(0)]
        top, bottom = (part.compose(*images, ctx=base.context) for part in (element, denominator))
        if UNIT not in base.generators:
            return base.quotient(base.reduced(top), bottom)
        unit = base.generators[UNIT]
        imaginary, real = divmod(top, unit)
        return complex_number(*(base.quotient(base.reduced(part), bottom) for part in (real, imaginary)))

    def _lifted(self, polynomial: fmpq_mpoly) -> Element:
        return polynomial.compose(*self._images, ctx=self._context)

    def _unreduced(self, number: Number) -> Element:
        numerator, denominator = self._base.split(number)
        factors = self._factors(denominator)
        return prod((self._inverse(symbol) ** power for symbol, power in factors), start=self._lifted(numerator))

    def _inverse(self, symbol: Symbol) -> Element:
        if symbol.name == ROOT:
            radicand, index = symbol.arguments
            power: Element = self._generator[symbol] ** (index - 1)
            return power * self._unreduced(1 / radicand)
        return self._generator[symbol]

    def _factors(self, denominator: fmpq_mpoly) -> list[tuple[Symbol, int]]:
        """The inverse of each monic factor. A root stands for itself, since its radicand's inverse serves."""
        key = str(denominator)
        if key not in self._factored:
            self._factored[key] = []
            for factor, power in denominator.factor()[1]:
                number = RationalFunction(factor / factor.leading_coefficient(), self._base.one, self._base)
                first = symbols_of(number)[0]
                is_root = first.name == ROOT and number == variable(first)
                self._factored[key].append((first if is_root else Symbol(_INVERSE, (number,)), int(power)))
        return self._factored[key]

    def _relation(self, symbol: Symbol) -> Element | None:
        if not symbol.arguments:
            return self._generator[UNIT] ** 2 + 1 if symbol == UNIT else None
        generator, argument = self._generator[symbol], symbol.arguments[0]
        if symbol.name == _INVERSE:
            return generator * self._unreduced(argument) - 1
        if symbol.name == ROOT:
            power: Element = generator ** symbol.arguments[1]
            return power - self._unreduced(argument)
        for even, odd, sign in self._circles:
            pair = [Symbol(name, symbol.arguments) for name in (even, odd)]
            if all(one in self._generator for one in pair) and symbol == min(pair, key=self._symbols.index):
                return self._generator[pair[0]] ** 2 - 1 - sign * self._generator[pair[1]] ** 2
        return None


def _seniority(symbol: Symbol, denominators: set[Symbol]) -> tuple[object, ...]:
    """Of cos² and sin² the senior is replaced by the other: cos², unless a cosine must cancel a denominator."""
    is_cosine = symbol.name in ("cos", "cosh")
    return (symbol.depth(), symbol.name != _INVERSE, is_cosine * (-1 if symbol in denominators else 1), symbol.rank())


def _closed_under_differentiation(numbers: Vector, coordinates: list[Symbol]) -> dict[Symbol, Vector]:
    """Every symbol that any derivative can hold, with its own derivatives."""
    derivatives: dict[Symbol, Vector] = {}
    waiting = all_symbols(numbers) | set(coordinates)
    while waiting:
        symbol = waiting.pop()
        derivatives[symbol] = [symbol_derivative(symbol, coordinate) for coordinate in coordinates]
        waiting |= all_symbols(derivatives[symbol]) - derivatives.keys()
    return derivatives
