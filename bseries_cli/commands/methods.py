from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import note
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.errors import BSeriesError
from bseries_cli.inputs import documents
from bseries_cli.inputs.catalogue import bundled_names, bundled_source
from bseries_cli.inputs.method_files import MethodLoader
from bseries_cli.inputs.ode_files import read_ode
from bseries_cli.inputs.spelling import did_you_mean
from bseries_cli.reports.catalogue import catalogue_report
from bseries_cli.resources import METHODS, ODES


@click.command()
@click.argument("name", required=False, shell_complete=options.completions(METHODS, ODES))
@options.output
def methods(name: str | None, **settings: Any) -> None:
    """The bundled methods and ODEs. With a NAME, that one's file, to start your own from.

    \b
    Examples:
      bseries methods
      bseries methods rk4 -o mine.yaml
    """
    if name is None:
        loader = MethodLoader({}, note)
        definitions = {one: loader.read(documents.parse(bundled_source(one))) for one in bundled_names()}
        odes = {one: read_ode(bundled_source(one, ODES), {}) for one in bundled_names(ODES)}
        Output(settings).show(catalogue_report(definitions, odes))
        return
    folders = {one: folder for folder in (METHODS, ODES) for one in bundled_names(folder)}
    name = name.removesuffix(".yaml")
    if name not in folders:
        raise BSeriesError(
            f"nothing bundled is called {name}.{did_you_mean(name, folders)} `bseries methods` lists all"
        )
    if any(value for key, value in settings.items() if key != "output"):
        raise BSeriesError("with a NAME, this prints the YAML file as it is. `bseries series` typesets the tableau")
    Output(settings | {"quiet": True}).write([bundled_source(name, folders[name]).text])
