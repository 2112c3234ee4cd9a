from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.series_job import SeriesJob
from bseries_cli.core.expansions import operations


@click.command()
@options.method_argument()
@options.series
def adjoint(method: str, **settings: Any) -> None:
    """The adjoint method: the inverse of the step with -h.

    \b
    Example:
      bseries adjoint midpoint --order 3
    """
    job = SeriesJob("adjoint", settings)
    definition = job.method(method)
    job.run(f"Adjoint of {definition.name}", operations.adjoint, [definition])
