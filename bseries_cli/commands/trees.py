import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.output import Output


@click.command()
@options.order_option("List the trees of up to N nodes. Default: 4.", default=4)
@options.colors
@options.problem
@click.option("--planar", is_flag=True, help="Ordered trees, as for Lie-group methods.")
@click.option("--count", is_flag=True, help="Give only the number of trees of each order.")
@options.max_trees
@options.output
def trees(
    order: int, colors: int | None, problem: str, planar: bool, count: bool, max_trees: int, output: Output
) -> None:
    """Rooted trees with their symmetry, density, differential and weight.

    \b
    Examples:
      bseries trees --order 4
      bseries trees --order 3 --colors 2 --latex
      bseries trees --order 30 --count
    """
    output.show(bs.trees(order, colors=colors, problem=problem, planar=planar, count=count, max_trees=max_trees))
