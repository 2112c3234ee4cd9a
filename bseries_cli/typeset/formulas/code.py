"""Formulas as straight-line programs that lose no more digits than the expressions that they come from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.approximation import from_float, log10
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.complex import is_complex
from bseries_cli.core.numbers.functions import FUNCTIONS
from bseries_cli.core.numbers.monomials import Monomial, mantissa_and_exponent, monomials
from bseries_cli.core.numbers.symbols import GROUP, PI, POWER, ROOT, Symbol
from bseries_cli.typeset.formulas.reserved_names import is_reserved_in_c, is_reserved_in_julia, is_reserved_in_python

_TERMS_PER_STATEMENT = 6  # compilers limit how deep an expression may nest
# Up to this degree and this size of a coefficient, values from 1e-12 to 1e12 keep a product within range.
_PLAIN_DEGREE, _PLAIN_COEFFICIENT = 20, 60


class Language(NamedTuple):
    is_reserved: Callable[[str], bool]
    library: str  # the prefix of the elementary functions
    whole_power: str
    real_power: str
    absolute: str
    pi: str
    ldexp: str  # the function that gives x · 2^n


LANGUAGES = {
    "python": Language(is_reserved_in_python, "math.", "{}**{}", "math.pow({}, {})", "fabs", "math.pi", "ldexp"),
    "c": Language(is_reserved_in_c, "", "pow({}, {})", "pow({}, {})", "fabs", "3.14159265358979323846", "ldexp"),
    # Julia's own pi is no float, and some functions refuse it. The template defines bseries_ldexp.
    "julia": Language(is_reserved_in_julia, "", "{}^{}", "{}^{}", "abs", "float(pi)", "bseries_ldexp"),
}


class Assignment(NamedTuple):
    name: str
    expression: str
    exponent: str = ""  # if given, the expression is split as name · 2^exponent


class Program:
    """Collects `statements`. Each atom, and each power of one, is computed once."""

    def __init__(self, language: Language, names: list[str], function_names: Iterable[str]) -> None:
        self._language = language
        self._taken = {*function_names, *FUNCTIONS, "pi", "frexp", "copysign", language.absolute, language.ldexp}
        self.identifiers = {name: self.fresh(name) for name in names}
        self.statements: list[Assignment] = []
        self._known: dict[str, str] = {}
        self._atoms: dict[Symbol, str] = {}
        self._splits: dict[str, Assignment] = {}
        self._numbers = count()

    def fresh(self, wanted: str) -> str:
        """An unused ASCII identifier that resembles the name: α is alpha, and lambda is lambda_."""
        letters = (
            c if c.isascii() else unicodedata.name(c, "u").split()[-1].lower()
            for c in unicodedata.normalize("NFKD", wanted)
            if not unicodedata.combining(c)
        )
        identifier = re.sub(r"\W", "", "".join(letters))
        if not identifier[:1].isalpha():
            identifier = f"v{identifier}"
        while identifier in self._taken or self._language.is_reserved(identifier):
            identifier += "_"
        self._taken.add(identifier)
        return identifier

    def series(self, coefficients: Mapping[int, Number], step: str) -> str:
        """A polynomial in the step size."""
        if any(map(is_complex, coefficients.values())):
            raise BSeriesError("code is written for real formulas only, and these are complex")
        terms = [
            term._replace(powers=((Symbol(step), power),) * bool(power) + term.powers)
            for power, coefficient in sorted(coefficients.items(), reverse=True)  # the small terms add up first
            for term in monomials(coefficient)
        ]
        return self._sum(terms)

    def _sum(self, terms: list[Monomial]) -> str:
        text = ""
        for k, term in enumerate(terms):
            if k and k % _TERMS_PER_STATEMENT == 0:
                text = self._named(text)
            sign = "-" if term.coefficient < 0 else "+"
            product = self._wide_product(term) if _needs_range(term) else self._product(term)
            text = f"{text} {sign} {product}" if text else sign.strip("+") + product
        return text or "0.0"

    def _product(self, term: Monomial) -> str:
        return self._quotient(abs(term.coefficient), [(self._atom(atom), power) for atom, power in term.powers])

    def _wide_product(self, term: Monomial) -> str:
        """Multiplies the mantissas and adds the exponents, so that only the result must be within range."""
        mantissa, exponent = mantissa_and_exponent(abs(term.coefficient))
        parts = [(self._split(self._atom(atom)), power) for atom, power in term.powers]
        scale = str(exponent) + "".join(f" {'-+'[power > 0]} {abs(power)}*{part.exponent}" for part, power in parts)
        product = self._quotient(from_float(mantissa), [(part.name, power) for part, power in parts])
        return self._call(self._language.ldexp, product, scale)

    def _quotient(self, size: fmpq, factors: list[tuple[str, int]]) -> str:
        is_short = size.height_bits() <= 24
        top, bottom = (f"{size.p}.0", f"{size.q}.0") if is_short else (_literal(size), "1.0")
        above = [top] * (top != "1.0") + [self._power(base, power) for base, power in factors if power > 0]
        below = [bottom] * (bottom != "1.0") + [self._power(base, -power) for base, power in factors if power < 0]
        divisor = f"/({'*'.join(below)})" if len(below) > 1 else "".join(f"/{one}" for one in below)
        return "*".join(above or ["1.0"]) + divisor

    def _power(self, base: str, power: int) -> str:
        return base if power == 1 else self._named(self._language.whole_power.format(base, power))

    def _named(self, expression: str) -> str:
        if expression.isidentifier():
            return expression
        if expression not in self._known:
            self._known[expression] = self.fresh(f"x{next(self._numbers)}")
            self.statements.append(Assignment(self._known[expression], expression))
        return self._known[expression]

    def _split(self, name: str) -> Assignment:
        if name not in self._splits:
            self._splits[name] = Assignment(self.fresh(f"{name}_mantissa"), name, self.fresh(f"{name}_exponent"))
            self.statements.append(self._splits[name])
        return self._splits[name]

    def _call(self, function: str, *arguments: str) -> str:
        return f"{self._language.library}{function}({', '.join(arguments)})"

    def _atom(self, atom: Symbol) -> str:
        if atom not in self._atoms:
            self._atoms[atom] = self._named(self._value(atom))
        return self._atoms[atom]

    def _value(self, atom: Symbol) -> str:
        language = self._language
        if not atom.arguments:
            return language.pi if atom == PI else self.identifiers[atom.name]
        argument = self._sum(monomials(atom.arguments[0]))
        if atom.name == GROUP:
            return argument
        if atom.name == POWER:
            return language.real_power.format(self._named(argument), f"({self._sum(monomials(atom.arguments[1]))})")
        if atom.name == "sech":
            decay = self._named(self._call("exp", f"-{self._call(language.absolute, argument)}"))
            return f"2.0*{decay}/(1.0 + {decay}*{decay})"
        if atom.name != ROOT:
            return self._call(atom.name, argument)
        _, index, power = atom.arguments
        if index <= 3:
            return self._power(self._named(self._call("sqrt" if index == 2 else "cbrt", argument)), power)
        radicand = self._named(argument)
        size = self._call(language.absolute, radicand) if index % 2 else radicand
        text = language.real_power.format(size, _literal(fmpq(power, index)))
        return self._call("copysign", text, radicand) if index % 2 and power % 2 else text


def _literal(value: fmpq) -> str:
    return repr(int(value.p) / int(value.q))


def _needs_range(term: Monomial) -> bool:
    degrees = [_degree(atom) * power for atom, power in term.powers]
    above, below = sum(degree for degree in degrees if degree > 0), -sum(degree for degree in degrees if degree < 0)
    return max(above, below) > _PLAIN_DEGREE or abs(log10(term.coefficient)) > _PLAIN_COEFFICIENT


@lru_cache(1000)
def _degree(atom: Symbol) -> float:
    """About the power of the input's size that the atom has."""
    if atom.name in (GROUP, ROOT):
        inner = max(sum(_degree(one) * abs(k) for one, k in term.powers) for term in monomials(atom.arguments[0]))
        return inner * (atom.arguments[2] / atom.arguments[1] if atom.name == ROOT else 1)
    return {"exp": 8.0, "sinh": 8.0, "cosh": 8.0, POWER: 4.0}.get(atom.name, float(not atom.arguments))
