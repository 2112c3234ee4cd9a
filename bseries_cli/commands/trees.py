from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.trees.kinds import require_few_trees
from bseries_cli.inputs.limits import COUNTED_ORDER
from bseries_cli.reports.trees import counts_report, trees_report


@click.command()
@options.order_option("List the trees of up to N nodes. Default: 4.", default=4)
@options.colors
@options.problem
@click.option("--count", is_flag=True, help="Give only the number of trees of each order.")
@options.max_trees
@options.output
def trees(order: int, colors: int | None, problem: str, count: bool, max_trees: int, **settings: Any) -> None:
    """Rooted trees with their symmetry, density, differential and weight.

    \b
    Examples:
      bseries trees --order 4
      bseries trees --order 3 --colors 2 --latex
      bseries trees --order 30 --count
    """
    output, kind = Output(settings), options.tree_kind(colors, problem)
    if not count:
        require_few_trees(kind, order, max_trees)
    elif order > COUNTED_ORDER:
        raise BSeriesError(f"--count is limited to order {COUNTED_ORDER}, where the counts have thousands of digits")
    output.show(counts_report(kind, order) if count else trees_report(kind, order))
