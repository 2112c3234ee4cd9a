import os

import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output
from bseries_cli.commands.shared.verdicts import Claims, show_checks


@click.command()
@options.method_argument("methods", nargs=-1, required=True, metavar="METHOD...")
@click.option("--problem", metavar="CLASS", help="Judge the order on this class of problems alone, such as dae.")
@options.claims
@click.option("--only-methods", is_flag=True, help="Pass over files about something else, as in a folder.")
@options.loading
@options.output
def order(
    methods: tuple[str, ...], problem: str | None, claims: Claims, only_methods: bool, inputs: Inputs, output: Output
) -> None:
    """The order of each method, and the wrong coefficient if a claim fails.

    A folder stands for all method files under it. The exit status is 1 if a file's claim, or --expect,
    does not hold, and 2 if a file cannot be read.

    \b
    Examples:
      bseries order rk4
      bseries order dormand_prince --expect 5 --json
      bseries order rk22
    """
    with progress_bar():
        checks = bs.check_orders(
            methods,
            claims.expect,
            problem=problem,
            parameters=inputs.parameters,
            tolerance=claims.tolerance(output),
            max_trees=inputs.max_trees,
            diagnose=not claims.quiet,
            only_methods=only_methods,
            processes=_usable_processors(),
        )
    show_checks(checks, output)


def _usable_processors() -> int:
    """A batch system or `taskset` may allow fewer processors than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
