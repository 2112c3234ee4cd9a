import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs, SeriesOptions
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument()
@options.series
def modifying(method: str, wanted: SeriesOptions, inputs: Inputs, output: Output) -> None:
    """The modifying integrator: the field f_h on which the method follows the exact flow of f.

    \b
    Examples:
      bseries modifying stormer_verlet --order 5 --json
      bseries modifying euler --ode lotka_volterra --order 3 --code python
    """
    wanted.show(bs.modifying_integrator, [inputs.method(method)], inputs, output)
