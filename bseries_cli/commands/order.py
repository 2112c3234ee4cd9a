from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.checking import check_files
from bseries_cli.commands.shared.console import complain, note, progress_bar
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.errors import BSeriesError
from bseries_cli.reports.order.summary import order_report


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
def order(methods: tuple[str, ...], **settings: Any) -> None:
    """The order of each method, and the wrong coefficient if a claim fails.

    A folder stands for all method files under it. The exit status is 1 if a file's `order` or
    `embedded_order`, or --expect, is not reached, and 2 if a file cannot be read.

    \b
    Examples:
      bseries order rk4
      bseries order dormand_prince --expect 5 --json
      bseries order rk22
    """
    if settings["tol"] is not None and (settings["exact"] or not 0 <= settings["tol"] < 1):
        raise BSeriesError("--tol must be at least 0 and below 1, and does not go with --exact")
    output = Output(settings)
    with progress_bar():
        results = check_files(methods, settings)
    errors = [one.data["error"] for one in results if "error" in one.data]
    for error in errors:
        complain(error)
    if settings["quiet"]:
        output.write(
            f"{one.data.get('order_range', [one.data.get('order', '-')])[0]}\n"
            for one in results
            if len(results) > len(errors)
        )
        for one in results:
            if "order_range" in one.data:
                note(f"{one.data['file']}: the order is at least {one.data['order_range'][0]}; the digits are too few")
            elif one.data.get("order_is_lower_bound"):
                note(f"{one.data['file']}: the order is at least {one.data['order']}")
    elif len(results) > 1 or not errors or output.format == "json":
        output.show(order_report(results))
    click.get_current_context().exit(2 if errors else 0 if all(one.data["ok"] for one in results) else 1)
