from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.series_job import SeriesJob
from bseries_cli.core.expansions import operations


@click.command()
@options.method_argument()
@options.series
def inverse(method: str, **settings: Any) -> None:
    """The series that undoes a step of the method.

    \b
    Example:
      bseries inverse euler --order 3
    """
    job = SeriesJob("inverse", settings)
    definition = job.method(method)
    job.run(f"Inverse of {definition.name}", operations.inverse, [definition])
