"""What --ode adds to a command for series."""

from collections.abc import Collection, Mapping
from typing import Any

from bseries_cli.commands.shared.console import note, progress_bar
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions.operations import Request
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.odes.formulas import on_ode
from bseries_cli.core.odes.ode import Ode
from bseries_cli.inputs.arguments import read_assignments, require_known
from bseries_cli.reports.components import Components
from bseries_cli.reports.expansions import Subject
from bseries_cli.typeset.rendering import render_template


def show_formulas(
    request: Request,
    ode: Ode,
    subject: Subject,
    options: Mapping[str, Any],
    output: Output,
    already_set: Collection[str],
) -> None:
    own = {name for methods in request.methods for name in methods[0].parameters()}
    for name in sorted(own & {*ode.variables, ode.time}):
        raise BSeriesError(
            f"{name} is both a parameter of the method and a variable of the ODE. Rename it, or use --set"
        )
    for name in sorted(own & set(ode.parameters())):
        note(f"the method and the ODE both have a parameter {name}; it is taken to be the same one")
    point = read_assignments(options["at"], "--at")
    unset = (name for name in ode.declared if name not in already_set)
    require_known(point, {*ode.variables, *ode.parameters(), *unset, *own, *filter(None, [ode.time])}, "--at")
    ode.for_kind(request.kind)
    ode = ode.for_floats() if output.language else ode
    with progress_bar():
        values = {Symbol(name): value.number for name, value in point.items()}
        components = Components(subject, on_ode(request, ode), ode, values, options["digits"])
    if output.language:
        output.write(render_template(f"code/{output.language}.j2", components.program(output.language)))
    else:
        output.show(components.report())
