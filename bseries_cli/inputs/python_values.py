"""Turns Python, NumPy and SymPy values into a document, so that they are read exactly like a file."""

from collections.abc import Mapping
from typing import Any

from bseries_cli.inputs import limits
from bseries_cli.inputs.nodes import Node, from_plain
from bseries_cli.inputs.sources import Source


def document_of(keys: Mapping[str, Any], label: str) -> Node:
    """The symbols of SymPy values become parameters. A float is the decimal that it prints as."""
    source, symbols = Source(label), set[str]()

    def plain(value: Any, depth: int) -> Any:
        if depth > limits.NESTING:
            Node(None, source).fail(f"lists are nested deeper than the limit of {limits.NESTING}")
        if isinstance(value, Mapping):
            return tuple((str(key), plain(item, depth + 1)) for key, item in value.items() if item is not None)
        if getattr(value, "is_Matrix", False):
            value = value.tolist()
        if isinstance(value, list | tuple) or getattr(value, "ndim", None):
            return [plain(item, depth + 1) for item in (value.A if hasattr(value, "A1") else value)]
        symbols.update(symbol.name for symbol in getattr(value, "free_symbols", ()))
        return text_of(value)

    pairs = [(key, _flattened(key, item)) for key, item in plain(keys, 0)]
    if "b_dense" in keys:
        symbols -= {"theta", "θ"}
    declared: str | list[str] = next((item for key, item in pairs if key == "parameters"), [])
    names = [declared] if isinstance(declared, str) else declared
    others = [pair for pair in pairs if pair[0] != "parameters"]
    return from_plain((*others, ("parameters", [*names, *sorted(symbols - set(names))])), source)


def text_of(value: Any) -> str:
    if hasattr(value, "free_symbols"):
        import sympy

        return str(value.xreplace({sympy.E: sympy.exp(1, evaluate=False)}))
    return str(value)


def _flattened(key: str, value: Any) -> Any:
    """A column of weights, as SymPy has them, is a vector."""
    is_vector = key == "c" or key.startswith("b")
    is_matrix = isinstance(value, list) and all(isinstance(row, list) for row in value)
    if is_vector and is_matrix and (len(value) == 1 or all(len(row) == 1 for row in value)):
        return [item for row in value for item in row]
    return value
