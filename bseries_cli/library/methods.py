"""Methods, from files and from Python values."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import bseries_cli as bs
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import THETA
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.inputs import documents
from bseries_cli.inputs.editing import moved_to
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.method_files import MethodFile, MethodLoader
from bseries_cli.inputs.nodes import Node
from bseries_cli.inputs.python_values import document_of, sympy_symbols
from bseries_cli.inputs.writing import as_yaml
from bseries_cli.library.files import FileName, source_of
from bseries_cli.library.parameters import Parameters, Values, declaring, parameters_of
from bseries_cli.library.values import Symbols, from_python, whole_number

_VARIABLES = {"exponential": ("z",), "exponential-rosenbrock": ("z",), "multirate": ("tau", "τ")}


class Method:
    """A method of any kind. Get one from `load_method`, `make_method` or `probe`.

    >>> bs.load_method("euler")
    <Method 'Explicit Euler' of kind rk>
    """

    def __init__(self, definition: Definition, symbols: Symbols, origin: "Origin | None" = None) -> None:
        self._definition, self._symbols, self._origin = definition, symbols, origin

    @property
    def name(self) -> str:
        return self._definition.name

    @property
    def _label(self) -> str:
        return self._origin.label if self._origin else self.name

    def series(self, order: int) -> "bs.Series":
        """The B-series through the trees of this order."""
        result: bs.Series = bs.series(self, whole_number(order, "order"))
        return result

    def dense(self, theta: Any = THETA) -> "Method":
        """The dense output, as a method whose step ends at the time theta·h."""
        interpolant = self._definition.interpolant(from_python(theta).number)
        return Method(interpolant, {**self._symbols, **sympy_symbols(theta)})

    def __repr__(self) -> str:
        return f"<Method {self.name!r} of kind {self._definition.method.family}>"

    @property
    def truncation(self) -> int | None:
        """The last order that is known, if the method is a stored series."""
        return self._definition.method.truncation

    def to_yaml(self, folder: FileName | None = None) -> str:
        """A method file, for a method that was read from one, made from its keys, or probed to be a tableau.

        Give the `folder` that it is for, and a composition still finds the files of its members from there.
        """
        if folder is not None:
            return as_yaml(moved_to(self._document, Path(folder)))
        return self._document.source.text or as_yaml(self._document)

    @property
    def _document(self) -> Node:
        if not self._origin:
            raise BSeriesError(f"{self.name} has no tableau to write. Store its series: method.series(order).to_json()")
        return self._origin.document


class Origin(NamedTuple):
    """How a method was read, so that it can be read again with other values."""

    label: str
    document: Node
    values: Mapping[str, Value]
    declared: set[str]
    max_trees: int


def load_method(source: FileName, parameters: Values = None, *, max_trees: int = MAX_TREES) -> Method:
    """A method file, a JSON report, or a bundled name; `parameters` gives values as --set does.

    A `Path` is always a file, and never a bundled name.

    >>> bs.load_method("rk22", {"alpha": "3/4"}).series(3)[1, 2, 2]
    1/3
    """
    with declaring(parameters) as given:
        return _read(os.fspath(source), documents.parse(source_of(source)), given, given.symbols, max_trees)


def make_method(**keys: Any) -> Method:
    """A method from the keys of a method file.

    Arrays may be lists, NumPy arrays or SymPy matrices, of ints, floats, Fractions, SymPy values or texts.

    >>> bs.check_order(bs.make_method(A=[[0, 0], [0.5, 0]], b=[0, 1])).order
    2
    """
    document = document_of(
        keys, "method", _VARIABLES.get(str(keys.get("kind")), ("theta", "θ") if "b_dense" in keys else ())
    )
    return _read("", document, parameters_of(None), sympy_symbols(keys), MAX_TREES)


def _read(label: str, document: Node, given: Parameters, symbols: Symbols, max_trees: int) -> Method:
    loader = MethodLoader(given.values, max_trees)
    definition = loader.read(document)
    given.declared |= loader.parameters
    origin = Origin(label or definition.name, document, given.values, loader.parameters, max_trees)
    return Method(definition, symbols, origin)


def written_method(definition: Definition, like: Method) -> Method:
    """One that was made from another's file."""
    assert isinstance(definition.manuscript, MethodFile)
    declared = set(definition.manuscript.parameters())
    return Method(
        definition, like._symbols, Origin(definition.name, definition.manuscript.document, {}, declared, MAX_TREES)
    )


def with_numbered_parameters(methods: Sequence[Method], given: Parameters) -> list[Method]:
    """A parameter that several methods have is numbered by their position: alpha1, alpha2."""
    counts = Counter(name for method in methods if method._origin for name in method._origin.declared)

    def copy_of(name: str, number: int, values: Mapping[str, Value]) -> Value:
        spellings = [f"{name}{gap}{number}" for gap in ("", "_", "__") if gap or not name[-1].isdigit()]
        spellings = [spelling for spelling in spellings if spelling not in counts][:2]
        given.declared |= set(spellings)
        return next((values[key] for key in (*spellings, name) if key in values), Value(variable(spellings[0])))

    def numbered(number: int, method: Method) -> Method:
        origin = method._origin
        if not origin or all(counts[name] == 1 for name in origin.declared):
            return method
        values = {**origin.values, **given.values}
        own = {name: copy_of(name, number, values) for name in origin.declared if counts[name] > 1}
        return Method(MethodLoader(values | own, origin.max_trees).read(origin.document), method._symbols)

    return [numbered(number, method) for number, method in enumerate(methods, 1)]


def definition_of(given: object) -> Definition:
    """Return that of a Method or a Series. Anything else is most often the name of one."""
    definition = getattr(given, "_definition", None)
    if not isinstance(definition, Definition):
        raise TypeError(f"expected a Method, not {type(given).__name__}. load_method loads a name or a file")
    return definition
