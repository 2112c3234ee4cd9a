from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.series_job import SeriesJob
from bseries_cli.core.expansions import operations


@click.command()
@options.method_argument()
@options.series
def modifying(method: str, **settings: Any) -> None:
    """The modifying integrator: the field f_h on which the method follows the exact flow of f.

    \b
    Examples:
      bseries modifying stormer_verlet --order 5 --json
      bseries modifying euler --ode lotka_volterra --order 3 --code python
    """
    job = SeriesJob("modifying", settings)
    definition = job.method(method)
    job.run(f"Modifying integrator of {definition.name}", operations.modifying_integrator, [definition])
