"""The tidy form of a number: a rational times powers of names, functions and sums without common factors."""

from functools import cache, lru_cache, reduce
from typing import NamedTuple, TypeAlias

from flint import arb, fmpq, fmpq_mpoly, fmpq_poly

from bseries_cli.core.numbers.algebraic import Algebraic, algebraic
from bseries_cli.core.numbers.approximation import rational_near
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.complex import UNIT, Complex
from bseries_cli.core.numbers.fields import COSINE, Surd
from bseries_cli.core.numbers.power_series import PowerSeries
from bseries_cli.core.numbers.rational_functions import RationalFunction, Ring, common_ring, variable
from bseries_cli.core.numbers.symbols import PI, ROOT, Symbol, free_names

SHOWN_DIGITS = 16
_FACTORED_TERMS = 600  # longer polynomials lose only their common monomial
_ONE = fmpq(1)


class Call(NamedTuple):
    """A function of one argument, or POWER of two."""

    function: str
    arguments: "tuple[Product, ...]"


class Sum(NamedTuple):
    terms: "tuple[Product, ...]"


Base: TypeAlias = "str | Call | Sum | Product"
Factor: TypeAlias = "tuple[Base, fmpq]"


class Product(NamedTuple):
    coefficient: fmpq
    factors: "tuple[Factor, ...]" = ()
    digits: int | None = None  # if set, the coefficient is a decimal of so many digits

    def times(self, base: Base, exponent: int) -> "Product":
        return self._replace(factors=((base, fmpq(exponent)), *self.factors)) if exponent else self

    def unsigned(self) -> "Product":
        return Product(abs(self.coefficient), self.factors, self.digits)


def tidy(number: Number, digits: int | None = None, *, factored: bool = True) -> Product:
    """With `digits`, or for a ball, constants become decimals."""
    if isinstance(number, fmpq):
        return Product(number, (), digits)
    if isinstance(number, PowerSeries):
        return tidy(number.with_symbol(), digits, factored=factored)
    if isinstance(number, Complex):
        real, imaginary = (tidy(part, digits, factored=factored) for part in number.parts)
        imaginary = imaginary._replace(factors=(*imaginary.factors, (UNIT.name, _ONE)))
        return as_product(Sum((real, imaginary))) if real.coefficient else imaginary
    if isinstance(number, arb):
        digits = digits or SHOWN_DIGITS
    if digits and not (isinstance(number, RationalFunction) and free_names([number])):
        return Product(rational_near(number, 4 * digits + 64), (), digits)
    if isinstance(number, RationalFunction):
        pieces = _by_roots(number) if factored else [number]
        return _summed([_quotient(piece, digits, factored) for piece in pieces], digits, factored)
    return _summed(_constant_terms(number, None), None, factored)


def series_in(name: str, coefficients: list[Product]) -> Product:
    """A polynomial in ascending powers."""
    terms = tuple(term.times(name, k) for k, term in enumerate(coefficients) if term.coefficient)
    return as_product(Sum(terms)) if len(terms) > 1 else terms[0]


def _multiplied(products: list[tuple[Product, fmpq]]) -> Product:
    """The product of these powers. Only a product with coefficient 1 may have a fractional exponent."""
    bases: list[Base] = []  # hashing a sum would take longer than searching these
    exponents: list[fmpq] = []
    coefficient = _ONE
    for product, power in products:
        coefficient *= product.coefficient if power == _ONE else product.coefficient ** int(power.p)
        for base, exponent in product.factors:
            if base in bases:
                exponents[bases.index(base)] += exponent * power
            else:
                bases.append(base)
                exponents.append(exponent * power)
    return Product(coefficient, tuple(pair for pair in zip(bases, exponents, strict=True) if pair[1]))


def _summed(terms: list[Product], digits: int | None, pull_out: bool) -> Product:
    if len(terms) == 1:
        return terms[0]
    common = _ONE
    if pull_out and not digits:
        common = reduce(fmpq.gcd, (term.coefficient for term in terms)) * (1 if terms[0].coefficient > 0 else -1)
        if common != _ONE:
            terms = [Product(term.coefficient / common, *term[1:]) for term in terms]
    elif len(terms) == 2 and terms[0].coefficient < 0 < terms[1].coefficient:
        terms = terms[::-1]
    return Product(common, ((Sum(tuple(terms)), _ONE),))


def _constant_terms(number: Number, digits: int | None) -> list[Product]:
    if digits or not isinstance(number, Algebraic):
        return [tidy(number, digits)]
    return [_surd_product(value, monomial) for value, monomial in number.field.in_surds(number.element)]


def _surd_product(coefficient: fmpq, monomial: list[tuple[Surd, int]]) -> Product:
    factors: list[Factor] = []
    squares = _ONE  # √2 √6 is 2 √3
    for surd, power in monomial:
        argument = algebraic(fmpq_poly(list(surd.argument)), surd.base)
        if surd.root == COSINE:
            factors.append((Call("cos", (tidy(argument * variable(PI)),)), fmpq(power)))
        elif surd.root == 2 and isinstance(argument, fmpq):
            shared = squares.gcd(argument)
            coefficient, squares = coefficient * shared, squares * argument / shared**2
        else:
            factors.append((as_base(tidy(argument, factored=False)), fmpq(power, surd.root)))
    if squares != 1:
        factors.insert(0, (Product(squares), fmpq(1, 2)))
    return Product(coefficient, tuple(factors))


def as_product(base: Base) -> Product:
    return base if isinstance(base, Product) else Product(_ONE, ((base, _ONE),))


def as_base(product: Product) -> Base:
    is_bare = product.coefficient == 1 and len(product.factors) == 1 and product.factors[0][1] == 1
    return product.factors[0][0] if is_bare else product


@cache
def _symbol(symbol: Symbol) -> Product:
    factor: Factor
    if not symbol.arguments:
        factor = symbol.name, _ONE
    elif symbol.name == ROOT:
        factor = as_base(tidy(symbol.arguments[0], factored=False)), fmpq(1, symbol.arguments[1])
    else:
        factor = (Call(symbol.name, tuple(tidy(argument, factored=False) for argument in symbol.arguments)), _ONE)
    return Product(_ONE, (factor,))


@lru_cache(100_000)
def _monomial(ring: Ring, powers: tuple[int, ...]) -> tuple[Factor, ...]:
    pairs = zip(ring.symbols, powers, strict=True)
    return _multiplied([(_symbol(symbol), fmpq(power)) for symbol, power in pairs if power]).factors


def _polynomial(ring: Ring, polynomial: fmpq_mpoly, digits: int | None, pull_out: bool) -> Product:
    if polynomial.is_constant():
        return Product(polynomial.leading_coefficient(), (), digits)
    terms = []
    for powers, value in ring.terms(polynomial):
        monomial = _monomial(ring, powers)
        if isinstance(value, fmpq):
            terms.append(Product(value, monomial, digits))
        else:
            terms += [term._replace(factors=term.factors + monomial) for term in _constant_terms(value, digits)]
    return _summed(terms, digits, pull_out)


def _factors(ring: Ring, polynomial: fmpq_mpoly, fully: bool) -> list[tuple[fmpq_mpoly, int]]:
    """The monomial, the factors that are free of surds, and the rest."""
    has_surds = ring.modulus is not None and polynomial.degrees()[0] > 0
    if len(polynomial) == 1 and not has_surds:
        return [] if polynomial.is_one() else [(polynomial, 1)]
    monomial = polynomial.term_content()
    if has_surds:
        monomial /= ring.context.gen(0) ** monomial.degrees()[0]
    rest, found = polynomial if monomial.is_one() else polynomial / monomial, []
    if fully and 1 < len(rest) <= _FACTORED_TERMS:
        content, factors = rest.factor()
        rest = ring.context.constant(content)
        for factor, power in factors:
            if has_surds and factor.degrees()[0]:
                rest *= factor**power
            else:
                found.append((factor, int(power)))
        if found[1:]:
            found.sort(key=lambda pair: (len(pair[0]), str(pair[0])))
    return [pair for pair in [(monomial, 1), *found, (rest, 1)] if not pair[0].is_one()]


def _by_roots(number: RationalFunction) -> list[RationalFunction]:
    """Splits A + B √P over P³ into A/P³ and B/P^(5/2), so that no root is left inside a sum."""
    ring = number.ring
    places = [k for k, symbol in enumerate(ring.symbols, 1) if symbol.name == ROOT]
    if not places:
        return [number]
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
    for powers, value in number.numerator.terms():
        groups.setdefault(tuple(powers[k] for k in places), {})[powers] = value
    pieces = [ring.quotient(ring.context.from_dict(terms), number.denominator) for terms in groups.values()]
    functions = [piece for piece in pieces if isinstance(piece, RationalFunction)]
    return functions if len(functions) == len(pieces) > 1 else [number]


def _quotient(number: RationalFunction, digits: int | None, factored: bool) -> Product:
    ring, top, bottom = number.ring, number.numerator, number.denominator
    powers: list[tuple[Product, fmpq]] = []
    for k, symbol in enumerate(ring.symbols, 1):
        # A root takes up its radicand from the denominator: √P / P² is P^(−3/2).
        if (
            symbol.name == ROOT
            and top.term_content().degrees()[k]
            and common_ring([number, symbol.arguments[0]]) is ring
        ):
            radicand, divisor = ring.split(symbol.arguments[0])
            while divisor.is_one() and (bottom % radicand).is_zero():
                bottom /= radicand
                powers.append((_symbol(symbol), fmpq(-symbol.arguments[1])))
    above = _factors(ring, top, not digits) if factored else [(top, 1)]
    powers += [(_polynomial(ring, factor, digits, factored), fmpq(k)) for factor, k in above]
    for factor, k in _factors(ring, bottom, factored):
        is_short = not digits or all(value.height_bits() < 40 for value in factor.coeffs())
        powers.append((_polynomial(ring, factor, None if is_short else digits, True), fmpq(-k)))
    product = _multiplied(powers)
    return (
        Product(product.coefficient, tuple(sorted(product.factors, key=_place)), digits) if digits else _signed(product)
    )


def _place(factor: Factor) -> tuple[bool, bool, bool]:
    return isinstance(factor[0], Sum), not isinstance(factor[0], Product), not isinstance(factor[0], str)


def _signed(product: Product) -> Product:
    """Writes −p (q − 2) as p (2 − q), and puts the sums last."""
    factors = sorted(product.factors, key=_place)
    for k, (base, exponent) in enumerate(factors if product.coefficient < 0 else []):
        if isinstance(base, Sum) and exponent == 1 and len(base.terms) == 2 and base.terms[1].coefficient < 0:
            factors[k] = Sum(tuple(t._replace(coefficient=-t.coefficient) for t in base.terms[::-1])), _ONE
            return Product(-product.coefficient, tuple(factors))
    return Product(product.coefficient, tuple(factors))
