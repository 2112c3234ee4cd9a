import re

import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.progress import note
from bseries_cli.library.parameters import Parameters


@click.command()
@options.method_argument()
@options.ode_option(required=True, help="The ODE: a file or a bundled name.")
@click.option("--step", required=True, metavar="H", help="The fixed step size.")
@click.option("--until", required=True, metavar="T", help="The final time. The start is at 0.")
@click.option(
    "--initial",
    multiple=True,
    metavar="VALUES",
    help="Initial values, as 1,0 or as q=1,p=0, in the place of the file's.",
)
@click.option("--modified", metavar="N,...", help="Also solve the modified equations of these orders.")
@click.option("--modifying", metavar="N,...", help="Also run the method on its modifying fields of these orders.")
@options.plot
@options.loading
@options.output
def simulate(
    method: str,
    ode: str,
    step: str,
    until: str,
    initial: tuple[str, ...],
    modified: str | None,
    modifying: str | None,
    plot: str | None,
    inputs: Inputs,
    output: Output,
) -> None:
    """Integrate an ODE with the method, beside an accurate solution.

    Reports the errors and the drift of the invariants. Needs the extra `plot`.

    \b
    Examples:
      bseries simulate euler --ode lotka_volterra --step 0.1 --until 10 --modified 2,3 --plot orbits.png
      bseries simulate stormer_verlet --ode kepler --step 0.05 --until '4*pi'
    """
    picture, loaded, problem = output.picture(plot), inputs.method(method), inputs.ode(ode)
    inputs.finish()
    with progress_bar():
        simulation = bs.simulate(
            loaded,
            problem,
            step,
            until,
            _initial(initial),
            modified=_orders(modified, "--modified"),
            modifying=_orders(modifying, "--modifying"),
            max_trees=inputs.max_trees,
        )
    if picture:
        simulation.plot(picture)
    output.show(simulation)
    for message in simulation.notes if output.format() != "text" or output.path else []:
        note(message)


def _orders(text: str | None, option: str) -> list[int]:
    if text is not None and not re.fullmatch(r"\s*[1-9][0-9]{0,5}\s*(,\s*[1-9][0-9]{0,5}\s*)*", text):
        raise BSeriesError(f"{option} takes orders such as 2,3,4, and got {text[:60]!r}")
    return sorted(set(map(int, text.split(",")))) if text else []


def _initial(texts: tuple[str, ...]) -> Parameters | list[str]:
    if len(texts) == 1 and "=" not in texts[0]:
        return texts[0].split(",")
    return Parameters.from_assignments(texts, "--initial")
