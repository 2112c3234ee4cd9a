import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument()
@click.option(
    "--digits", type=int, metavar="N", help="Digits of the decimals. Default: 40, and none beside an exact result."
)
@click.option(
    "--tol", type=float, metavar="T", help="How far the numbers may be off, if not all their digits are right."
)
@options.loading
@options.output
def refine(method: str, digits: int | None, tol: float | None, inputs: Inputs, output: Output) -> None:
    """Give a rounded table more digits, or its exact fractions and surds.

    The report says how far the numbers have moved. -o FILE.yaml writes the result as a method file.

    \b
    Examples:
      bseries refine carpenter_kennedy4 --digits 34
    """
    loaded = inputs.method(method)
    inputs.finish()
    output.make(lambda: bs.refine(loaded, digits, tolerance=tol))
