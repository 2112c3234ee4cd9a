"""Renders a report through the templates of a format, or through a user's own."""

from collections.abc import Iterator, Mapping
from contextvars import copy_context
from functools import cache
from typing import Any

import jinja2

from bseries_cli.core.errors import BSeriesError
from bseries_cli.resources import TEMPLATES, formats
from bseries_cli.typeset import escaping, filters, page_layout
from bseries_cli.typeset.document import Report
from bseries_cli.typeset.formulas.printed import NAMES_BY_LOOK

_OPTIONS: dict[str, Any] = {
    "trim_blocks": True,
    "lstrip_blocks": True,
    "keep_trailing_newline": True,
    "undefined": jinja2.StrictUndefined,
}


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(TEMPLATES), optimized=False, **_OPTIONS)
    environment.filters.update(filters.FILTERS | page_layout.FILTERS)
    return environment


def render_template(name: str, variables: Mapping[str, Any]) -> Iterator[str]:
    return _environment().get_template(name).generate(variables)


def render(report: Report, format_name: str, *, fragment: bool = False) -> Iterator[str]:
    """The pieces of the output. Only the templates that the report's blocks need are compiled."""
    if format_name not in formats():
        raise BSeriesError(f"unknown format {format_name!r}. Known: {', '.join(formats())}")
    pieces = render_template(f"{format_name}/report.j2", {"report": report, "fragment": fragment})
    context = copy_context()
    context.run(NAMES_BY_LOOK.set, {})
    return iter(lambda: context.run(next, pieces, None), None)


def render_own(report: Report, text: str, label: str) -> str:
    """A user's template sees the report's JSON as variables, in a sandbox."""
    from jinja2.sandbox import ImmutableSandboxedEnvironment

    environment = ImmutableSandboxedEnvironment(**_OPTIONS)
    environment.filters.update(
        latex=lambda value: escaping.escape_latex(str(value)),
        markdown=lambda value: escaping.escape_markdown(str(value)),
        json=filters.to_json,
    )
    data = report.whole_data()
    try:
        return environment.from_string(text).render({"title": report.title, "report": data, **data})
    except Exception as error:  # a template can raise anything, and all of it is the template's fault
        raise BSeriesError(
            f"{label}:{_line_of(error)}: {error}. The variables are: title, report, {', '.join(data)}"
        ) from None


def _line_of(error: Exception) -> int:
    line, frame = getattr(error, "lineno", None) or 1, error.__traceback__
    while frame:
        if frame.tb_frame.f_code.co_filename == "<template>":
            line = frame.tb_lineno
        frame = frame.tb_next
    return line
