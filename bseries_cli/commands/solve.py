from typing import Any

import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument(required=False)
@click.option("--stages", type=click.IntRange(1, 40), metavar="S", help="Find a whole table of S stages.")
@options.order_option("The order to reach, in the place of the file's claim.")
@click.option("--explicit", is_flag=True, help="With --stages: let A be strictly lower triangular.")
@options.kind("With --stages: the family. Default: rk.")
@click.option("--minimize", type=click.Choice(["error"]), help="Look for the least principal error norm.")
@click.option("--maximize", type=click.Choice(["ssp"]), help="Look for the greatest SSP coefficient.")
@click.option("--bound", type=float, metavar="B", help="The largest size of any unknown.")
@options.made_digits
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="For the random starts. Default: 0.")
@click.option("--seconds", type=float, default=60, metavar="T", help="The time for all of the work. Default: 60.")
@options.loading
@options.output
def solve(method: str | None, inputs: Inputs, output: Output, **wishes: Any) -> None:
    """Find the entries written as ?, and the parameters, so that the claims of METHOD hold.

    -o FILE.yaml writes the first solution as a method file. The exit status is 1 if there is none.

    \b
    Examples:
      bseries solve --stages 3 --order 3 --explicit
      bseries solve --stages 2 --order 2 --explicit --minimize error
      bseries solve douglas --order 2
    """
    loaded = inputs.method(method) if method else None
    inputs.finish()
    output.make(lambda: bs.solve(loaded, max_trees=inputs.max_trees, **wishes))
