import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument()
@click.option("--embedded", is_flag=True, help="Add embedded weights of one order less.")
@click.option("--dense", is_flag=True, help="Add an interpolant of the highest order that the stages allow.")
@click.option("--end-slope", is_flag=True, help="First add the stage f(y1), which the next step can use again.")
@options.loading
@options.output
def extend(method: str, embedded: bool, dense: bool, end_slope: bool, inputs: Inputs, output: Output) -> None:
    """Add an error estimate or an interpolant to a table.

    -o FILE.yaml writes the result as a method file. The exit status is 1 if the stages allow none.

    \b
    Examples:
      bseries extend rk4 --dense
      bseries extend rk4 --embedded --end-slope
    """
    if not (embedded or dense or end_slope):
        raise bs.BSeriesError("say what to add: --embedded, --dense or --end-slope")
    loaded = inputs.method(method)
    inputs.finish()
    output.make(lambda: bs.extend(loaded, embedded=embedded, dense=dense, end_slope=end_slope))
