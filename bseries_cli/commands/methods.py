import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.errors import BSeriesError
from bseries_cli.resources import METHODS, ODES


@click.command()
@click.argument("name", required=False, shell_complete=options.completions(METHODS, ODES))
@options.output
def methods(name: str | None, output: Output) -> None:
    """The bundled methods and ODEs. With a NAME, that one's file, to start your own from.

    \b
    Examples:
      bseries methods
      bseries methods rk4 -o mine.yaml
    """
    if name is None:
        output.show(bs.catalogue())
    elif output.chosen:
        raise BSeriesError("with a NAME, this prints the YAML file as it is. `bseries series` typesets the tableau")
    else:
        output.write_yaml(bs.catalogue().file(name))
