"""Numbers on their way into the library and out of it."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.notation.layout import Base, Call, Product, Sum
from bseries_cli.core.numbers.complex import UNIT
from bseries_cli.core.numbers.symbols import POWER
from bseries_cli.inputs.arguments import read_value
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.python_values import text_of
from bseries_cli.reports.precision import Precision

Symbols: TypeAlias = Mapping[str, Any]  # a user's own, so that results come back with their assumptions


def from_python(value: Any) -> Value:
    """An int, float, Fraction, NumPy number, SymPy expression, or a text in the grammar of method files."""
    return read_value(text_of(value), "the value")


def to_sympy(number: Settled, symbols: Symbols) -> Any:
    """Exact where the number is, and with floats where it is rounded."""
    import sympy

    def of_product(product: Product) -> Any:
        coefficient = sympy.Rational(int(product.coefficient.p), int(product.coefficient.q))
        if product.digits and coefficient:
            coefficient = sympy.Float(coefficient, product.digits)
        powers = (of_base(base) ** sympy.Rational(int(k.p), int(k.q)) for base, k in product.factors)
        return sympy.Mul(coefficient, *powers)

    def of_base(base: Base) -> Any:
        if isinstance(base, str):
            return {"pi": sympy.pi, UNIT.name: sympy.I}.get(base) or symbols.get(base, sympy.Symbol(base))
        if isinstance(base, Sum):
            return sympy.Add(*map(of_product, base.terms))
        if isinstance(base, Call):
            return (sympy.Pow if base.function == POWER else getattr(sympy, base.function))(
                *map(of_product, base.arguments)
            )
        return of_product(base)

    return of_product(Precision().product(number))


def whole_number(value: Any, what: str, lowest: int = 1) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < lowest:
        raise BSeriesError(f"{what} must be a whole number from {lowest} on, not {value!r}")
    return int(value)
