from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output, require_plot_extra, write_file
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.properties import analysis
from bseries_cli.core.properties.stability import Stability
from bseries_cli.reports.analyses import analysis_report


@click.command()
@options.method_argument("methods", nargs=-1, required=True, metavar="METHOD...")
@options.order_option("Check the geometric properties through order N. Default: 8, or two above the method's order.")
@options.plot
@options.loading
@options.precision
@options.output
def analyze(methods: tuple[str, ...], order: int | None, plot: str | None, **settings: Any) -> None:
    """Shape, accuracy, linear stability and geometry. Several methods give one table.

    --plot draws the stability regions.

    \b
    Examples:
      bseries analyze gauss4
      bseries analyze rk4 ssp33 dormand_prince --plot regions.png
    """
    output, inputs = Output(settings), Inputs(settings)
    picture = output.picture_path(plot) if plot else None
    if picture:
        require_plot_extra("--plot", "matplotlib", "scipy")
    definitions = [inputs.method(name) for name in methods]
    inputs.finish()
    with progress_bar():
        results = [analysis.analyze(one, order, settings["max_trees"], settings["exact"]) for one in definitions]
    if picture:
        from bseries_cli.reports.plots import stability_plot

        write_file(picture, [stability_plot(_regions(results), picture.suffix[1:].lower())])
    output.show(analysis_report(list(zip(methods, results, strict=True)), settings["digits"]))


def _regions(results: list[analysis.Analysis]) -> list[tuple[str, Stability]]:
    regions = []
    for result in results:
        name, parts = result.definition.name, result.stability
        if not parts:
            raise BSeriesError(f"--plot: {name} has no stability function, since y' = λy does not suit its family")
        if any("a_stable" not in part.facts for part in parts):
            raise BSeriesError(
                f"--plot: the stability of {name} depends on its parameters. Give them values with --set"
            )
        regions += [(name + f", part {k}" * (len(parts) > 1), part) for k, part in enumerate(parts, 1)]
    return regions
