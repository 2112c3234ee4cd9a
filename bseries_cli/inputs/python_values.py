"""Turns Python, NumPy and SymPy values into a document, so that they are read exactly like a file."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.inputs import limits
from bseries_cli.inputs.arguments import read_value
from bseries_cli.inputs.nodes import Node, from_plain
from bseries_cli.inputs.sources import Source
from bseries_cli.inputs.spelling import quoted

_NESTED_WEIGHTS = ("gark", "commutator-free")


def document_of(keys: Mapping[str, Any], label: str, bound: Collection[str] = ()) -> Node:
    """SymPy symbols become parameters, but for the `bound` ones. A float is the decimal that it prints as."""
    source = Source(label)

    def plain(value: Any, depth: int) -> Any:
        if depth > limits.NESTING:
            Node(None, source).fail(f"lists are nested deeper than the limit of {limits.NESTING}")
        if isinstance(value, Mapping):
            return tuple((str(key), plain(item, depth + 1)) for key, item in value.items() if item is not None)
        if getattr(value, "is_Matrix", False):
            value = value.tolist()
        if isinstance(value, list | tuple) or getattr(value, "ndim", None):
            return [plain(item, depth + 1) for item in (value.A if hasattr(value, "A1") else value)]
        return spelled(value)

    pairs = [
        (key, item if keys.get("kind") in _NESTED_WEIGHTS else _flattened(key, item)) for key, item in plain(keys, 0)
    ]
    symbols = set(sympy_symbols(keys)) - set(bound)
    declared: str | list[str] = next((item for key, item in pairs if key == "parameters"), [])
    names = [declared] if isinstance(declared, str) else declared
    others = [pair for pair in pairs if pair[0] != "parameters"]
    return from_plain((*others, ("parameters", [*names, *sorted(symbols - set(names))])), source)


def sympy_symbols(value: Any) -> dict[str, Any]:
    """The symbols in a value, or at any depth of a container, by name."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple) or str(getattr(value, "dtype", "")) == "object":
        return {name: one for item in getattr(value, "flat", value) for name, one in sympy_symbols(item).items()}
    return {symbol.name: symbol for symbol in getattr(value, "free_symbols", ())}


def text_of(value: Any) -> str:
    """An expression for one number. Where every name is a symbol, None or nan must not become one."""
    text = spelled(value)
    if not isinstance(value, str):
        names = free_names([read_value(text, "the value").number])
        if not set(names) <= sympy_symbols(value).keys():
            raise BSeriesError(f"{quoted(text)} is not a finite number")
    return text


def spelled(value: Any) -> str:
    if hasattr(value, "free_symbols"):
        import sympy

        long = {n: sympy.Symbol(f"({_fraction(n)})") for n in value.atoms(sympy.Rational) if _is_long(n)}
        euler = {sympy.E: sympy.Symbol("exp(1)")} if value is sympy.E or value.atoms(type(sympy.E)) else {}
        return str(value.replace(lambda one: one in euler, euler.get).xreplace(long))
    if isinstance(value, int | Fraction) and _is_long(value):
        return _fraction(value)
    if getattr(value, "dtype", None) is not None and value.dtype.kind == "f":  # its str() follows the print options
        import numpy as np

        shortest = np.format_float_scientific(value, unique=True, trim="-")
        return repr(float(shortest)) if value.dtype.itemsize <= 8 else shortest
    return str(value)


def _is_long(fraction: Any) -> bool:
    """Python refuses to print an integer of more than some thousand digits."""
    return max(int(part).bit_length() for part in (fraction.numerator, fraction.denominator)) > 2000


def _fraction(value: Any) -> str:
    return str(fmpq(int(value.numerator), int(value.denominator)))


def _flattened(key: str, value: Any) -> Any:
    """A column of weights, as SymPy has them, is a vector."""
    is_vector = key in ("c", "d", "times", "rhs", "variables", "initial") or key.startswith("b")
    is_matrix = isinstance(value, list) and all(isinstance(row, list) for row in value)
    if is_vector and is_matrix and (len(value) == 1 or all(len(row) == 1 for row in value)):
        return [item for row in value for item in row]
    return value
