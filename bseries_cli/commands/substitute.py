from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.series_job import SeriesJob
from bseries_cli.core.expansions import operations


@click.command()
@options.method_argument("field")
@options.method_argument()
@options.series
def substitute(field: str, method: str, **settings: Any) -> None:
    """The series of METHOD applied to FIELD in the place of f.

    FIELD is a series with the empty-tree coefficient 0, such as the JSON of `modified` or `modifying`.

    \b
    Example:
      bseries modified midpoint --json | bseries substitute - exact
    """
    job = SeriesJob("substitute", settings)
    inner, outer = job.method(field), job.method(method)
    job.run(f"{inner.name}, substituted into {outer.name}", operations.substitute, [inner, outer])
