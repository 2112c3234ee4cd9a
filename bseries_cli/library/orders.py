"""The check of a method's claims, for one method or for many files."""

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.examination import Examination
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.problems import problem_named
from bseries_cli.core.progress import note, tracked
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.core.verdicts.verdict import Request
from bseries_cli.inputs.catalogue import files_under
from bseries_cli.inputs.method_files import NotAMethod
from bseries_cli.inputs.sources import mark_as_input
from bseries_cli.library.files import FileName
from bseries_cli.library.methods import Method, definition_of, load_method
from bseries_cli.library.parameters import Parameters, Values, parameters_of
from bseries_cli.library.results import Result
from bseries_cli.library.values import whole_number
from bseries_cli.reports.order.claims import LOWER_WITH_TIME
from bseries_cli.reports.order.summary import FileResult, order_report, unreadable
from bseries_cli.reports.order.verdicts import file_result
from bseries_cli.typeset.document import Paragraph, Report
from bseries_cli.typeset.rendering import render_template

if TYPE_CHECKING:
    from bseries_cli.library.series import Series

_FILES_PER_WORKER = 10


@dataclass(frozen=True, repr=False)
class OrderCheck(Result):
    """What `bseries order` finds. It is true if every claim holds, and prints as the report.

    >>> check = bs.check_order(bs.load_method("fehlberg"))
    >>> bool(check), check.order, check.embedded_order
    (True, 5, 4)
    """

    ok: bool
    order: int | None  # None if the digits are too few to tell
    embedded_order: int | None
    exact: bool
    data: dict[str, Any] = field(compare=False)  # this method's entry in the JSON report's `results`
    report: str = field(compare=False)
    _result: FileResult | None = field(default=None, compare=False)

    def __getattribute__(self, name: str) -> Any:
        """The order alone would hide that time lowers it."""
        for warning in self.data.get("warnings", ()) if name == "order" else ():
            if warning["kind"] == LOWER_WITH_TIME:
                warnings.warn(warning["message"], stacklevel=2)
        return super().__getattribute__(name)

    def _whole_report(self) -> Report:
        return order_report([self._result or FileResult("", self.data, [], [Paragraph([self.report])], True)])

    def as_checks(self) -> "OrderChecks":
        """As the checks of one file."""
        return OrderChecks(list(filter(None, [self._result])))

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return self.report


class OrderChecks(Result):
    """The checks of many files. It is true if all can be read and every claim holds.

    >>> [result["order"] for result in bs.check_orders(["euler", "rk4"]).results]
    [1, 4]
    """

    def __init__(self, results: list[FileResult]) -> None:
        self._results = results
        self.results = [one.data for one in results]  # as in the JSON report
        self.errors: list[str] = [one["error"] for one in self.results if "error" in one]

    def _whole_report(self) -> Report:
        return order_report(self._results)

    def to_github(self) -> str:
        """Workflow commands that mark each fault on its line."""
        return "".join(render_template("ci/github.j2", {"results": self._results, "in_workspace": _in_workspace}))

    def to_junit(self) -> str:
        """JUnit XML, with a test case for each file."""
        reports = [str(OrderChecks([one])).splitlines() for one in self._results]
        return "".join(render_template("ci/junit.j2", {"results": self._results, "reports": reports}))

    def __bool__(self) -> bool:
        return all(one["ok"] for one in self.results)


def _in_workspace(file: str) -> str:
    """GitHub takes a path from the top of the repository, whatever the folder of the step."""
    workspace = os.environ.get("GITHUB_WORKSPACE")
    if not workspace or not Path(file).resolve().is_relative_to(Path(workspace).resolve()) or not os.path.isfile(file):
        return file
    return Path(file).resolve().relative_to(Path(workspace).resolve()).as_posix()


def _request(expect: int | None, tolerance: float | None, max_trees: int, problem: str | None) -> Request:
    if tolerance is not None and not 0 <= tolerance < 1:
        raise BSeriesError("tolerance must be at least 0 and below 1")
    expected = None if expect is None else whole_number(expect, "expect", 0)
    return Request(expected, tolerance, max_trees, problem and problem_named(problem).name)


def _result(label: str, definition: Definition, request: Request, diagnose: bool) -> FileResult:
    with high_precision():
        return file_result(label, Examination(definition, request, search=diagnose))


def check_order(
    method: "Method | Series",
    expect: int | None = None,
    *,
    tolerance: float | None = None,
    max_trees: int = MAX_TREES,
    diagnose: bool = True,
    problem: str | None = None,
) -> OrderCheck:
    """The order, held against the method's claims and `expect`. With `problem`, the order on that class alone.

    A tolerance of 0 asks for exactness.

    >>> bool(bs.check_order(bs.load_method("rk4"), expect=5))
    False
    """
    definition = definition_of(method)
    result = _result(method._label, definition, _request(expect, tolerance, max_trees, problem), diagnose)
    data: dict[str, Any] = result.data | {"file": definition.name}
    report = str(OrderChecks([result]))
    return OrderCheck(data["ok"], data["order"], data["embedded_order"], data["exact"], data, report, result)


def check_orders(
    sources: Iterable[FileName],
    expect: int | None = None,
    *,
    problem: str | None = None,
    parameters: Values = None,
    tolerance: float | None = None,
    max_trees: int = MAX_TREES,
    diagnose: bool = True,
    only_methods: bool = False,
    processes: int = 1,
) -> OrderChecks:
    """Checks files, bundled names, and all method files under folders. One that cannot be read stops no other.

    >>> bs.check_orders(["rk4", "./missing.yaml"]).errors
    ['./missing.yaml: no such file']
    """
    request, given = _request(expect, tolerance, max_trees, problem), parameters_of(parameters)
    names = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    folders = {name: files_under(os.fspath(name)) for name in names if os.path.isdir(name)}
    files = list(dict.fromkeys(file for name in names for file in folders.get(name, [name])))
    outcomes = _check_all(
        partial(_check, request, diagnose, given), files, min(processes, len(files) // _FILES_PER_WORKER)
    )
    results = []
    for name in names:
        found = [outcomes[file] for file in folders.get(name, [name])]
        kept = [one.result for one in found if one.is_method or not (only_methods or name in folders)]
        if strangers := [one.result.title for one in found if not one.is_method and (only_methods or name in folders)]:
            note(f"passed over, as no method files: {', '.join(strangers)}")
        results += (
            kept
            if kept or name not in folders
            else [unreadable(str(name), f"{name}: this folder holds no method file (.yaml, .yml or .json)")]
        )
    given.declared.update(*(one.parameters for one in outcomes.values()))
    checks = OrderChecks(results)
    if not checks.errors:
        given.require_declared()
    return checks


class _Outcome(NamedTuple):
    result: FileResult
    is_method: bool
    parameters: set[str]


def _check_all(check: Callable[[FileName], _Outcome], files: list[FileName], workers: int) -> dict[FileName, _Outcome]:
    if workers < 2 or not all(map(os.path.isfile, files)):
        return {file: check(file) for file in tracked(files, "files")}
    from bseries_cli.library.workers import in_workers

    names = sorted((os.fspath(file) for file in files), key=os.path.getsize, reverse=True)
    for name in names:
        mark_as_input(name)
    lost = "the process that checked this file died, perhaps for lack of memory"
    outcomes = {name: _Outcome(unreadable(name, f"{name}: {lost}"), True, set()) for name in names}
    outcomes |= in_workers(check, names, workers)
    return {file: outcomes[os.fspath(file)] for file in files}


def _check(request: Request, diagnose: bool, parameters: Parameters, file: FileName) -> _Outcome:
    """Whatever goes wrong with this file, the reports on the others are kept."""
    name = os.fspath(file)
    try:
        return _read_and_check(request, diagnose, parameters, file)
    except BrokenPipeError:  # it concerns the whole run
        raise
    except MemoryError:
        message = "out of memory"
    except Exception as error:
        message = f"{type(error).__name__}: {error}. This is a fault in bseries, not in your input"
    return _Outcome(unreadable(name, f"{name}: {message}"), True, set())


def _read_and_check(request: Request, diagnose: bool, parameters: Parameters, file: FileName) -> _Outcome:
    name = os.fspath(file)
    try:
        method = load_method(file, parameters, max_trees=request.max_trees)
    except BSeriesError as error:
        return _Outcome(unreadable(name, str(error)), not isinstance(error, NotAMethod), set())
    try:
        result = _result(name, method._definition, request, diagnose)
    except BSeriesError as error:
        result = unreadable(name, f"{name}: {error}")
    return _Outcome(result, True, parameters.declared)
