from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.accuracy.order import find_order
from bseries_cli.core.accuracy.tolerance import tolerance_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.unknowns import largest_condition, unknown_method
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.trees.kinds import GENERAL, require_few_trees
from bseries_cli.inputs.limits import UNKNOWN_TERMS
from bseries_cli.reports.conditions import equations_report, sums_report
from bseries_cli.reports.precision import typed_digits
from bseries_cli.reports.wording import counted
from bseries_cli.typeset.document import Report


@click.command()
@options.method_argument(required=False)
@options.order_option("The conditions for order N. Default: 4, or one more than METHOD has.")
@click.option(
    "--kind", type=click.Choice(["rk", "ark", "rosenbrock"]), help="The family. Default: rk, or ark with --parts."
)
@options.colors
@options.problem
@click.option("--stages", type=click.IntRange(1, 40), metavar="S", help="Write polynomial equations for S stages.")
@click.option("--explicit", is_flag=True, help="With --stages: let A be strictly lower triangular.")
@options.loading
@options.output
def conditions(method: str | None, order: int | None, **settings: Any) -> None:
    """Order conditions: as sums, as equations for an unknown tableau, or on the parameters of METHOD.

    \b
    Examples:
      bseries conditions --order 4
      bseries conditions --order 3 --kind rosenbrock
      bseries conditions --order 3 --stages 3 --explicit --json
      bseries conditions rk22 --order 3
    """
    output, inputs = Output(settings), Inputs(settings)
    with progress_bar():
        report = _of_method(inputs, method, order, settings) if method else _of_family(order or 4, settings)
    inputs.finish()
    output.show(report)


def _of_family(order: int, settings: dict[str, Any]) -> Report:
    stages, explicit = settings["stages"], settings["explicit"]
    kind = options.tree_kind(settings["colors"], settings["problem"], 2 if settings["kind"] == "ark" else 1)
    family = settings["kind"] or ("ark" if kind.colors > 1 else "rk")
    if kind.colors > 1 and family != "ark":
        raise BSeriesError(f"a method of kind {family} has one part. Use --kind ark")
    require_few_trees(kind, order, settings["max_trees"])
    if not stages:
        if explicit:
            raise BSeriesError("--explicit needs --stages: as sums, the conditions are the same")
        return sums_report(family, kind, order)
    if (terms := largest_condition(family, stages, explicit, order)) > UNKNOWN_TERMS:
        raise BSeriesError(f"these equations would have {terms:,} terms or more. Ask for fewer stages, or for the sums")
    size = counted(stages, "explicit stage" if explicit else "stage")
    title = f"Conditions for order {order}, kind {family}, with {size}"
    return equations_report(title, unknown_method(family, stages, explicit, kind), order, 0.0, None)


def _of_method(inputs: Inputs, name: str, order: int | None, settings: dict[str, Any]) -> Report:
    if any(settings[key] for key in ("kind", "colors", "stages", "explicit")) or settings["problem"] != GENERAL:
        raise BSeriesError("METHOD fixes the family and the stages, so the options for those do not go with it")
    definition = inputs.method(name)
    method, tolerance = definition.method.without_extras(), tolerance_of(definition)
    found = find_order(method, tolerance, max_trees=settings["max_trees"])
    order = order or found.value + 1
    require_few_trees(method.kind, order, settings["max_trees"])
    digits = None if found.exact else typed_digits(definition.rounding)
    with high_precision():
        method = method if found.exact else method.in_balls()
        return equations_report(
            f"Conditions for order {order} on {definition.name}",
            method,
            order,
            max(found.allowed, found.residual),
            digits,
        )
