from functools import partial

import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs, SeriesOptions
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument()
@click.option("--error", is_flag=True, help="Subtract the exact flow.")
@options.dense
@options.series
def series(method: str, error: bool, dense: bool, wanted: SeriesOptions, inputs: Inputs, output: Output) -> None:
    """The B-series of a method.

    \b
    Examples:
      bseries series rk22 --order 5
      bseries series rk4 --order 5 --error
      bseries series avf --ode pendulum --order 3
    """
    wanted.show(partial(bs.series, error=error), [inputs.method(method, dense)], inputs, output)
