"""Gathers the results of the files. Each is plain data, so that it can come from another process."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from bseries_cli.typeset.document import Block, Code, Heading, Line, Paragraph, Report, Rows, Table, report_data


class Mark(NamedTuple):
    """A message about one place in a file."""

    level: str  # error or warning
    message: str
    file: str
    line: str = ""
    column: str = ""


def mark(level: str, message: str, location: str) -> Mark:
    found = re.fullmatch(r"(?s)(.*):(\d+):(\d+)", location)
    file, *place = found.groups() if found else [location]
    return Mark(level, message, file.removeprefix("./"), *place)


class FileResult(NamedTuple):
    title: str
    data: dict[str, Any]
    summary: list[Line]  # its row of the table
    blocks: list[Block]
    is_remarkable: bool  # whether a report of many files shows its blocks
    marks: Sequence[Mark] = ()


def unreadable(file: str, message: str) -> FileResult:
    data = {"file": file, "ok": False, "error": message}
    found = re.match(r"(?s)(.*?:\d+:\d+): (.*)", message)
    marks = [mark("error", found[2], found[1]) if found else mark("error", message, file)]
    return FileResult(file, data, [Code(file), "", "", "", "", "ERROR"], [Paragraph([message])], True, marks)


def order_report(results: list[FileResult]) -> Report:
    data = report_data(
        "order", ok=all(one.data["ok"] for one in results), results=Rows(lambda: (one.data for one in results))
    )
    if len(results) == 1:
        return Report(results[0].title, lambda: data, lambda: results[0].blocks)
    header = ["file", "order", "embedded", "claimed", "conditions", "verdict"]
    blocks: list[Block] = [Table(header, [one.summary for one in results])]
    for one in results:
        blocks += [Heading(Code(one.data["file"])), *one.blocks] if one.is_remarkable else []
    tally = [sum(one.summary[-1] == word for one in results) for word in ("ok", "FAILED", "ERROR")]
    blocks += [
        Heading("Summary"),
        Paragraph(["{} files: {} ok, {} with a false claim, {} unreadable.".format(len(results), *tally)]),
    ]
    return Report(f"Orders of {len(results)} methods", lambda: data, lambda: blocks)
