"""Methods, and the check of their order."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bseries_cli.core.accuracy.samples import samples
from bseries_cli.core.accuracy.verdict import judge
from bseries_cli.core.diagnosis.examination import examine
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.methods.definition import Definition
from bseries_cli.inputs import catalogue, documents
from bseries_cli.inputs.arguments import require_known
from bseries_cli.inputs.method_files import MethodLoader
from bseries_cli.inputs.python_values import document_of, sympy_symbols
from bseries_cli.inputs.sources import read_source
from bseries_cli.library.series import Series
from bseries_cli.library.values import Symbols, from_python, whole_number
from bseries_cli.reports.order.summary import order_report
from bseries_cli.reports.order.verdicts import file_result
from bseries_cli.typeset.rendering import render


class Method:
    """A method of any kind. Get one from `load_method` or `make_method`."""

    def __init__(self, definition: Definition, symbols: Symbols) -> None:
        self._definition, self._symbols = definition, symbols

    @property
    def name(self) -> str:
        return self._definition.name

    def series(self, order: int) -> Series:
        """The B-series through the trees of this order."""
        request = operations.Request(operations.series, [samples(self._definition)], whole_number(order, "order"))
        return Series(request.series(), self._symbols)

    def __repr__(self) -> str:
        return f"<Method {self.name!r} of kind {self._definition.method.family}>"


def load_method(source: str | os.PathLike[str], parameters: Mapping[str, Any] | None = None) -> Method:
    """A method file, a JSON report, or a bundled name; `parameters` gives values as --set does.

    A `Path` is always a file, and never a bundled name.
    """
    settings = {str(name): from_python(value) for name, value in (parameters or {}).items()}
    loader = MethodLoader(settings, lambda _: None)
    if isinstance(source, str):
        found = catalogue.resolve(source, lambda _: None)
    else:
        found = read_source(Path(source), os.fspath(source))
    definition = loader.read(documents.parse(found))
    require_known(settings, loader.parameters, "parameters")
    return Method(definition, sympy_symbols(parameters))


def make_method(**keys: Any) -> Method:
    """A method from the keys of a method file: `make_method(A=[[0, 0], [0.5, 0]], b=[0, 1], order=2)`.

    Arrays may be lists, NumPy arrays or SymPy matrices, of ints, floats, Fractions, SymPy values or texts.
    """
    return Method(MethodLoader({}, lambda _: None).read(document_of(keys, "method")), sympy_symbols(keys))


@dataclass(frozen=True, repr=False)
class OrderCheck:
    """What `bseries order` finds. It is true if every claim holds, and prints as the report."""

    ok: bool
    order: int | None  # None if the digits are too few to tell
    embedded_order: int | None
    exact: bool
    data: dict[str, Any] = field(compare=False)  # this method's entry in the JSON report's `results`
    report: str = field(compare=False)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self.report


def check_order(method: Method | Series, expect: int | None = None, *, tolerance: float | None = None) -> OrderCheck:
    """The order, held against the method's claims and `expect`. A tolerance of 0 asks for exactness."""
    if tolerance is not None and not 0 <= tolerance < 1:
        raise BSeriesError("tolerance must be at least 0 and below 1")
    expect = None if expect is None else whole_number(expect, "expect", 0)
    definition = method._definition if isinstance(method, Method) else method._as_definition()
    result = file_result(definition.name, examine(judge(definition, expect=expect, tolerance=tolerance)), expect)
    data, report = result.data, "".join(render(order_report([result]), "text")).rstrip()
    return OrderCheck(data["ok"], data["order"], data["embedded_order"], data["exact"], data, report)
