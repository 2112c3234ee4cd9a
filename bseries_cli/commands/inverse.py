import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs, SeriesOptions
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument()
@options.series
def inverse(method: str, wanted: SeriesOptions, inputs: Inputs, output: Output) -> None:
    """The series that undoes a step of the method.

    \b
    Example:
      bseries inverse euler --order 3
    """
    wanted.show(bs.inverse, [inputs.method(method)], inputs, output)
