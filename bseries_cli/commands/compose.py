from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.series_job import SeriesJob
from bseries_cli.core.accuracy.order import find_order
from bseries_cli.core.accuracy.tolerance import tolerance_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.families.composition import composed
from bseries_cli.core.numbers.base import ONE, total
from bseries_cli.inputs.arguments import read_steps
from bseries_cli.reports.precision import typed_digits
from bseries_cli.typeset.document import formula, joined


@click.command()
@options.method_argument("methods", nargs=-1, required=True, metavar="METHOD METHOD...")
@click.option("--steps", metavar="S1,S2,...", help="Each method's share of h. Default: equal shares that sum to 1.")
@options.series
def compose(methods: tuple[str, ...], steps: str | None, **settings: Any) -> None:
    """Methods applied from left to right, and the order of the result.

    The order is measured against the exact flow over the sum of the steps. A parameter that several methods
    have is numbered by their position, so that the copies can differ: alpha1, alpha2.

    \b
    Examples:
      bseries compose rk4 midpoint --markdown
      bseries compose rk22 rk22 --order 3
      bseries compose euler backward_euler --steps 'g,1-g' --order 2
    """
    if len(methods) < 2:
        raise BSeriesError("compose needs at least two methods")
    job = SeriesJob("compose", settings)
    definitions = job.inputs.independent_methods(methods)
    texts = None if steps is None else steps.split(",")
    shares, decimals, names = read_steps(texts, len(methods), job.inputs.settings, "--steps")
    digits = typed_digits(decimals)
    job.inputs.known.update(names)
    whole = composed(list(zip(definitions, shares, strict=True)), decimals)
    job.span = total(shares)
    job.remarks.append(["The steps, in units of h, are ", *joined(formula(s, digits) for s in shares), "."])
    if job.span != ONE:
        job.remarks.append(
            ["The order is measured against the exact flow over their sum, ", formula(job.span, digits), "."]
        )
    if whole.method.empty == ONE:
        with progress_bar():
            tolerance = tolerance_of(whole, 0.0 if settings["exact"] else None)
            job.order_of_accuracy = find_order(whole.method, tolerance, span=job.span, max_trees=settings["max_trees"])
    job.run(f"Composition of {whole.name}", operations.series, [whole])
