"""Checks the orders of many files, on all cores when that pays."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from bseries_cli.commands.shared.console import note
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.core.accuracy.verdict import judge
from bseries_cli.core.diagnosis.examination import examine
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.progress import tracked
from bseries_cli.inputs.catalogue import files_under
from bseries_cli.inputs.method_files import NotAMethod
from bseries_cli.inputs.sources import mark_as_input
from bseries_cli.reports.order.summary import FileResult, unreadable
from bseries_cli.reports.order.verdicts import file_result

_FILES_PER_WORKER = 10


class _Outcome(NamedTuple):
    result: FileResult
    is_method: bool
    parameters: set[str]


def check_files(names: Sequence[str], options: Mapping[str, Any]) -> list[FileResult]:
    """A file in a folder that is about something else is passed over with a note."""
    inputs = Inputs(options)
    folders = {name: files_under(name) for name in names if os.path.isdir(name)}
    outcomes = _check_all(list(dict.fromkeys(file for name in names for file in folders.get(name, [name]))), options)
    results = []
    for name in names:
        found = [outcomes[file] for file in folders.get(name, [name])]
        kept = [one.result for one in found if one.is_method or name not in folders]
        if strangers := [one.result.title for one in found if not one.is_method and name in folders]:
            note(f"passed over, as no method files: {', '.join(strangers)}")
        results += kept or [unreadable(name, f"{name}: this folder holds no method file (.yaml, .yml or .json)")]
    inputs.known.update(*(one.parameters for one in outcomes.values()))
    if not any("error" in result.data for result in results):
        inputs.finish()
    return results


def _check_all(files: list[str], options: Mapping[str, Any]) -> dict[str, _Outcome]:
    check = partial(_check, options=dict(options))
    workers = min(os.cpu_count() or 1, len(files) // _FILES_PER_WORKER)
    if workers < 2 or not all(map(os.path.isfile, files)):
        return {file: check(file) for file in tracked(files, "files")}
    from bseries_cli.library.workers import in_workers

    for file in files:
        mark_as_input(file)
    outcomes = in_workers(check, sorted(files, key=os.path.getsize, reverse=True), workers)
    lost = "the process that checked this file died, perhaps for lack of memory"
    return {file: outcomes.get(file) or _Outcome(unreadable(file, f"{file}: {lost}"), True, set()) for file in files}


def _check(file: str, options: Mapping[str, Any]) -> _Outcome:
    inputs = Inputs(options)
    try:
        definition = inputs.method(file)
    except BSeriesError as error:
        return _Outcome(unreadable(file, str(error)), not isinstance(error, NotAMethod), set())
    try:
        tolerance = 0.0 if options["exact"] else options["tol"]
        verdict = judge(definition, expect=options["expect"], tolerance=tolerance, max_trees=options["max_trees"])
        result = file_result(file, examine(verdict, search=not options["quiet"]), options["expect"])
    except BSeriesError as error:
        result = unreadable(file, f"{file}: {error}")
    return _Outcome(result, True, inputs.known)
