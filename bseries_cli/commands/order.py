import os

import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output
from bseries_cli.commands.shared.verdicts import show_checks
from bseries_cli.core.errors import BSeriesError


@click.command()
@options.method_argument("methods", nargs=-1, required=True, metavar="METHOD...")
@click.option("--expect", type=click.IntRange(0, 1000), metavar="P", help="Fail unless the order is at least P.")
@click.option(
    "--tol", type=float, metavar="T", help="The largest relative residual |γu − 1| that holds. Default: 1e-9."
)
@click.option("--exact", is_flag=True, help="Let only exact equality hold.")
@click.option("-q", "--quiet", is_flag=True, help="Print the order alone, a line for each method.")
@options.loading
@options.output
def order(
    methods: tuple[str, ...],
    expect: int | None,
    tol: float | None,
    exact: bool,
    quiet: bool,
    inputs: Inputs,
    output: Output,
) -> None:
    """The order of each method, and the wrong coefficient if a claim fails.

    A folder stands for all method files under it. The exit status is 1 if a file's `order` or
    `embedded_order`, or --expect, is not reached, and 2 if a file cannot be read.

    \b
    Examples:
      bseries order rk4
      bseries order dormand_prince --expect 5 --json
      bseries order rk22
    """
    if tol is not None and (exact or not 0 <= tol < 1):
        raise BSeriesError("--tol must be at least 0 and below 1, and does not go with --exact")
    if quiet:
        output.choose("quiet")
    output.format()
    with progress_bar():
        checks = bs.check_orders(
            methods,
            expect,
            parameters=inputs.parameters,
            tolerance=0.0 if exact else tol,
            max_trees=inputs.max_trees,
            diagnose=not quiet,
            processes=os.cpu_count() or 1,
        )
    show_checks(checks, output)
