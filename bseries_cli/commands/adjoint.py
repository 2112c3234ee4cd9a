import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs, SeriesOptions
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument()
@options.series
def adjoint(method: str, wanted: SeriesOptions, inputs: Inputs, output: Output) -> None:
    """The adjoint method: the inverse of the step with -h.

    \b
    Example:
      bseries adjoint midpoint --order 3
    """
    wanted.show(bs.adjoint, [inputs.method(method)], inputs, output)
