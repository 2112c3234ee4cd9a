from typing import Any

import click

from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import note, progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output, require_plot_extra, write_file
from bseries_cli.core.accuracy.samples import samples
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.odes.formulas import on_ode
from bseries_cli.inputs.arguments import read_initial_values, read_orders, read_positive
from bseries_cli.inputs.limits import SIMULATED_STEPS


@click.command()
@options.method_argument()
@options.ode_option(required=True, help="The ODE: a file or a bundled name.")
@click.option("--step", required=True, metavar="H", help="The fixed step size.")
@click.option("--until", required=True, metavar="T", help="The final time. The start is at 0.")
@click.option("--initial", multiple=True, metavar="NAME=VALUE,...", help="Initial values, in the place of the file's.")
@click.option("--modified", metavar="N,...", help="Also solve the modified equations of these orders.")
@click.option("--modifying", metavar="N,...", help="Also run the method on its modifying fields of these orders.")
@options.plot
@options.loading
@options.output
def simulate(method: str, ode: str, step: str, until: str, plot: str | None, **settings: Any) -> None:
    """Integrate an ODE with the method, beside an accurate solution.

    Reports the errors and the drift of the invariants. Needs the extra `plot`.

    \b
    Examples:
      bseries simulate euler --ode lotka_volterra --step 0.1 --until 10 --modified 2,3 --plot orbits.png
      bseries simulate stormer_verlet --ode kepler --step 0.05 --until '4*pi'
    """
    output, inputs = Output(settings), Inputs(settings)
    picture = output.picture_path(plot) if plot else None
    require_plot_extra("simulate", "scipy", *(["matplotlib"] if picture else []))
    from bseries_cli.core.simulation.experiment import run_experiment
    from bseries_cli.reports.simulations import doubts, simulation_report

    definition, problem = inputs.method(method), inputs.ode(ode)
    inputs.finish()
    initial, size = read_initial_values(settings["initial"], problem), read_positive(step, "--step")
    problem.for_kind(definition.method.kind)
    problem = problem.for_floats()
    tableau = definition.method.without_extras()
    others = set(free_names([*initial, *problem.invariants.values()])) - {*problem.variables, problem.time}
    if unset := sorted({*tableau.parameters(), *problem.parameters(), *others}):
        raise BSeriesError(f"simulate needs numbers: give {', '.join(unset)} a value with --set")
    ratio = read_positive(until, "--until") / size
    steps = int((ratio + ratio / 10**12).floor())
    if not 1 <= steps <= SIMULATED_STEPS:
        raise BSeriesError(f"--until must be from 1 to {SIMULATED_STEPS:,} times --step")
    if abs(ratio - steps) * 10**9 > ratio:
        note(f"--until is no multiple of --step, so the run ends at t = {float(size * steps):g}")
    with progress_bar():
        fields = []
        for role, operation in (
            ("modified", operations.modified_equation),
            ("modifying", operations.modifying_integrator),
        ):
            if orders := read_orders(settings[role], f"--{role}"):
                request = operations.Request(operation, [samples(definition)], max(orders), settings["max_trees"])
                field = on_ode(request, problem)[0]
                fields += [(role, order, field) for order in orders]
        experiment = run_experiment(tableau, problem, initial, size, steps, fields)
    title = f"{definition.name} on {problem.name}"
    if picture:
        from bseries_cli.reports.plots import simulation_plot

        write_file(picture, [simulation_plot(experiment, f"{title}, h = {float(size):g}", picture.suffix[1:].lower())])
    output.show(simulation_report(title, experiment, float(size), steps))
    for message in doubts(experiment) if output.format != "text" or settings["output"] else []:
        note(message)
