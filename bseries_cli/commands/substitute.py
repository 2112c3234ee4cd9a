import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs, SeriesOptions
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument("field")
@options.method_argument()
@options.series
def substitute(field: str, method: str, wanted: SeriesOptions, inputs: Inputs, output: Output) -> None:
    """The series of METHOD applied to FIELD in the place of f.

    FIELD is a series with the empty-tree coefficient 0, such as the JSON of `modified` or `modifying`.

    \b
    Example:
      bseries modified midpoint --json | bseries substitute - exact
    """
    wanted.show(bs.substitute, [inputs.method(field), inputs.method(method)], inputs, output)
