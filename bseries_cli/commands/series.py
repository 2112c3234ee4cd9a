from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.series_job import SeriesJob
from bseries_cli.core.expansions import operations


@click.command()
@options.method_argument()
@click.option("--error", is_flag=True, help="Subtract the exact flow.")
@options.dense
@options.series
def series(method: str, error: bool, **settings: Any) -> None:
    """The B-series of a method.

    \b
    Examples:
      bseries series rk22 --order 5
      bseries series rk4 --order 5 --error
      bseries series avf --ode pendulum --order 3
    """
    job = SeriesJob("series", settings)
    definition = job.method(method)
    title, operation = ("Local error", operations.local_error) if error else ("B-series", operations.series)
    job.run(f"{title} of {definition.name}", operation, [definition])
