import sys

import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.output import Output
from bseries_cli.commands.shared.verdicts import Claims, show_checks
from bseries_cli.core.errors import BSeriesError


@click.command()
@click.argument("result", required=False, type=click.Path(allow_dash=True, readable=False))
@options.order_option("Write a test problem that decides every order up to N.")
@click.option(
    "--code", type=click.Choice(["c", "fortran", "javascript", "julia", "python"]), help="The test problem's language."
)
@click.option("--shifted", is_flag=True, help="Start at t and y other than 0, which shows more faults.")
@click.option("--parts", type=click.IntRange(1, 9), default=1, metavar="K", help="Split f into K parts.")
@click.option(
    "--problem", type=click.Choice(["general", "second-order"]), default="general", help="The class of problems."
)
@click.option("--step", metavar="H", help="The size of the step that gave RESULT. Default: the test problem's.")
@options.claims
@options.output
def probe(
    result: str | None,
    order: int | None,
    code: str | None,
    shifted: bool,
    parts: int,
    problem: str,
    step: str | None,
    claims: Claims,
    output: Output,
) -> None:
    """The order of a solver's own code, from one step on a test problem.

    With --order, this writes the problem. Let your solver take the one step that its first lines describe, and print
    y with all its digits. RESULT is a file with those numbers, or - for standard input. Give --shifted, --parts and
    --problem both times. The report and the exit status are those of `order`.

    \b
    Examples:
      bseries probe --order 5 --shifted -o probe.h
      echo 1 0 0 -4 0 0 | bseries probe - --expect 1
    """
    if order is not None or code:
        if result or claims.expect is not None:
            raise BSeriesError("--order and --code write the test problem. To judge a RESULT, leave them out")
        language = output.language(code)
        if order is None or not language:
            raise BSeriesError("a test problem needs both --order and --code")
        output.write([bs.probe_problem(order, language, shifted=shifted, parts=parts, problem=problem)])
        return
    if result is None and sys.stdin.isatty():
        raise BSeriesError("give a RESULT to judge, or --order and --code for the test problem")
    tolerance = claims.tolerance(output)
    with progress_bar():
        method = bs.probe_result(result or "-", step, shifted=shifted, parts=parts, problem=problem)
        check = bs.check_order(method, claims.expect, tolerance=tolerance)
    show_checks(check.as_checks(), output)
