import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument("methods", nargs=-1, required=True, metavar="METHOD...")
@options.order_option("Check the geometric properties through order N. Default: 8, or two above the method's order.")
@options.plot
@options.loading
@options.precision
@options.output
def analyze(
    methods: tuple[str, ...],
    order: int | None,
    plot: str | None,
    digits: int | None,
    exact: bool,
    inputs: Inputs,
    output: Output,
) -> None:
    """Shape, accuracy, linear stability and geometry. Several methods give one table.

    --plot draws the stability regions.

    \b
    Examples:
      bseries analyze gauss4
      bseries analyze rk4 ssp33 dormand_prince --plot regions.png
    """
    picture, loaded = output.picture(plot), list(map(inputs.method, methods))
    inputs.finish()
    with progress_bar():
        analysis = bs.analyze(*loaded, order=order, exact=exact, digits=digits, max_trees=inputs.max_trees)
    if picture:
        analysis.plot(picture)
    output.show(analysis)
