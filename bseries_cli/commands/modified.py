from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.series_job import SeriesJob
from bseries_cli.core.expansions import operations


@click.command()
@options.method_argument()
@options.dense
@options.series
def modified(method: str, **settings: Any) -> None:
    """The modified equation: the field f_h whose exact flow is the method's step.

    With --dense, the flow of f_h over the time theta·h is the dense output.

    \b
    Examples:
      bseries modified midpoint --order 8 --latex
      bseries modified euler --ode lotka_volterra --order 3
      bseries modified midpoint --ode nonlinear_oscillator --order 8 --at p=1,q=0
    """
    job = SeriesJob("modified", settings)
    definition = job.method(method)
    job.run(f"Modified equation of {definition.name}", operations.modified_equation, [definition])
