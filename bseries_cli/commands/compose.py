from functools import partial

import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs, SeriesOptions
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.errors import BSeriesError


@click.command()
@options.method_argument("methods", nargs=-1, required=True, metavar="METHOD METHOD...")
@click.option("--steps", metavar="S1,S2,...", help="Each method's share of h. Default: equal shares that sum to 1.")
@options.series
def compose(methods: tuple[str, ...], steps: str | None, wanted: SeriesOptions, inputs: Inputs, output: Output) -> None:
    """Methods applied from left to right, and the order of the result.

    The order is measured against the exact flow over the sum of the steps. A parameter that several methods
    have is numbered by their position, so that the copies can differ: alpha1, alpha2.

    \b
    Examples:
      bseries compose rk4 midpoint --markdown
      bseries compose rk22 rk22 --order 3
      bseries compose euler backward_euler --steps 'g,1-g' --order 2
    """
    if len(methods) < 2:
        raise BSeriesError("compose needs at least two methods")
    shares = None if steps is None else steps.split(",")
    law = partial(bs.compose, steps=shares, number_parameters=True, parameters=inputs.parameters)
    wanted.show(law, list(map(inputs.method, methods)), inputs, output, checks_names=True)
