import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument(required=False)
@options.order_option("The conditions for order N. Default: 4, or one more than METHOD has.")
@options.kind("The family. Default: rk, or ark with --parts.")
@options.colors
@click.option("--problem", default="general", metavar="CLASS", help="The class of problems, such as dae or separable.")
@click.option("--stages", type=click.IntRange(1, 40), metavar="S", help="Write polynomial equations for S stages.")
@click.option("--explicit", is_flag=True, help="With --stages: let A be strictly lower triangular.")
@options.loading
@options.output
def conditions(
    method: str | None,
    order: int | None,
    kind: str | None,
    colors: int | None,
    problem: str,
    stages: int | None,
    explicit: bool,
    inputs: Inputs,
    output: Output,
) -> None:
    """Order conditions: as sums, as equations for an unknown tableau, or on the parameters of METHOD.

    \b
    Examples:
      bseries conditions --order 4
      bseries conditions --order 3 --kind rosenbrock
      bseries conditions --order 3 --stages 3 --explicit --json
      bseries conditions rk22 --order 3
    """
    loaded = inputs.method(method) if method else None
    inputs.finish()
    with progress_bar():
        found = bs.order_conditions(
            order,
            method=loaded,
            kind=kind,
            colors=colors,
            problem=problem,
            stages=stages,
            explicit=explicit,
            max_trees=inputs.max_trees,
        )
    output.show(found)
