"""Formulas as straight-line programs, in which whatever occurs twice is computed once."""

import keyword
import re
import unicodedata
from collections import Counter
from itertools import count
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.numbers.functions import FUNCTIONS
from bseries_cli.reports.formulas.layout import Base, Call, Factor, Product, Sum, as_base, as_product
from bseries_cli.reports.formulas.linear import Writer, decimal

_TERMS_PER_STATEMENT = 6
_C_WORDS = """alignas alignof asm auto bool break case char const constexpr continue default do double else enum
    extern false float for goto if inline int linux long nullptr register restrict return short signed sizeof
    static struct switch true typedef typeof union unix unsigned void volatile while pow I NULL NAN INFINITY
    MAXFLOAT math_errhandling"""
_JULIA_WORDS = """abstract baremodule begin break catch ccall const continue do else elseif end export false finally
    float for function global if import in isa let local macro module mutable nothing primitive quote return struct
    true try type using where while"""


class Language(NamedTuple):
    reserved: frozenset[str]
    library: str  # the prefix of the elementary functions
    power: str
    pi: str


LANGUAGES = {
    "python": Language(frozenset([*keyword.kwlist, "math"]), "math.", "{}**{}", "math.pi"),
    "c": Language(frozenset(_C_WORDS.split()), "", "pow({}, {})", "3.14159265358979323846"),
    "julia": Language(frozenset(_JULIA_WORDS.split()), "", "{}^{}", "pi"),
}


class Program(Writer):
    """Collects `statements`, each a new variable with its expression."""

    times = "*"

    def __init__(self, language: Language, names: list[str], results: list[Product]) -> None:
        self._language, self._taken = language, set(language.reserved)
        self.identifiers = {name: self.fresh(name) for name in names}
        self.statements: list[tuple[str, str]] = []
        self._uses: Counter[Factor] = Counter()
        self._known: dict[Factor, str] = {}
        self._numbers = count()
        for result in results:
            self._count(result)

    def fresh(self, wanted: str) -> str:
        """An unused ASCII identifier that resembles the name: α is alpha, and lambda is lambda_."""
        letters = (
            c if c.isascii() else unicodedata.name(c, "u").split()[-1].lower()
            for c in unicodedata.normalize("NFKD", wanted)
            if not unicodedata.combining(c)
        )
        identifier = re.sub(r"\W", "", "".join(letters))
        if not identifier[:1].isalpha() or re.match(r"(M|FP|HUGE|MATH)_", identifier):
            identifier = f"v{identifier}"
        while identifier in self._taken or identifier in FUNCTIONS or identifier == "pi":
            identifier += "_"
        self._taken.add(identifier)
        return identifier

    def _count(self, product: Product) -> None:
        for base, exponent in product.factors:
            self._use((base, abs(exponent)))

    def _use(self, factor: Factor) -> None:
        self._uses[factor] += 1
        base, exponent = factor
        if self._uses[factor] > 1:
            return
        if exponent != 1:
            self._use((base, fmpq(1) if exponent.p == 1 or exponent.q == 1 else fmpq(1, exponent.q)))
        elif not isinstance(base, str):
            inner = base.terms if isinstance(base, Sum) else base.arguments if isinstance(base, Call) else [base]
            for product in inner:
                self._count(product)

    def assign(self, expression: str) -> str:
        self.statements.append((self.fresh(f"x{next(self._numbers)}"), expression))
        return self.statements[-1][0]

    def formula(self, product: Product) -> str:
        base = as_base(product)
        return self.sum(base) if isinstance(base, Sum) and self._uses[base, fmpq(1)] < 2 else self.product(product)

    def product(self, product: Product) -> str:
        if product.coefficient.height_bits() > 50 and not product.digits:
            product = product._replace(digits=17)
        return super().product(product)

    def quotient(self, top: str, above: list[Factor], bottom: str, below: list[Factor]) -> str:
        return re.sub(r"^1(?=/|$)", "1.0", super().quotient(top, above, bottom, below))

    def number(self, text: str) -> str:
        return f"{text}.0" if text.isdecimal() else text

    def sum(self, base: Sum) -> str:
        """Long sums are cut up, because compilers limit how deep an expression may nest."""
        terms = base.terms
        if len(terms) <= _TERMS_PER_STATEMENT:
            return super().sum(base)
        chunks = [terms[start : start + _TERMS_PER_STATEMENT] for start in range(0, len(terms), _TERMS_PER_STATEMENT)]
        text = ""
        for chunk in chunks:
            part = super().sum(Sum(chunk))
            text = f"{self.assign(text)} {'- ' + part[1:] if part[0] == '-' else '+ ' + part}" if text else part
        return text

    def power(self, base: Base, exponent: fmpq) -> str:
        factor = base, exponent
        if factor not in self._known:
            text = self._power(base, exponent)
            if self._uses[factor] < 2 or text.isidentifier():
                return text
            self._known[factor] = self.assign(text[1:-1] if exponent == 1 and isinstance(base, Sum | Product) else text)
        return self._known[factor]

    def _power(self, base: Base, exponent: fmpq) -> str:
        if exponent == 1:
            return self.base(base)
        if exponent.q == 1 or exponent.p > 1:
            return self.raised(self.power(base, fmpq(1, exponent.q)), str(exponent.p))
        if exponent.q <= 3:
            return self.call("sqrt" if exponent.q == 2 else "cbrt", self.formula(as_product(base)))
        return self.raised(self.power(base, fmpq(1)), decimal(exponent, 17))

    def raised(self, base: str, exponent: str) -> str:
        base, exponent = (text if re.fullmatch(r"[\w.]+", text) else f"({text})" for text in (base, exponent))
        return self._language.power.format(base, exponent)

    def call(self, function: str, argument: str) -> str:
        return f"{self._language.library}{function}({argument})"

    def name(self, name: str) -> str:
        return self._language.pi if name == "pi" else self.identifiers[name]
