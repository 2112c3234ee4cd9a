from functools import partial

import click

import bseries_cli as bs
from bseries_cli.commands.shared import options
from bseries_cli.commands.shared.inputs import Inputs, SeriesOptions
from bseries_cli.commands.shared.output import Output


@click.command()
@options.method_argument()
@click.option("--commutators", is_flag=True, help="For a splitting: give it in commutators of the parts.")
@click.option("--hamiltonian", is_flag=True, help="With a Hamiltonian --ode: add the modified Hamiltonian H_h.")
@options.dense
@options.series
def modified(
    method: str,
    commutators: bool,
    hamiltonian: bool,
    dense: bool,
    wanted: SeriesOptions,
    inputs: Inputs,
    output: Output,
) -> None:
    """The modified equation: the field f_h whose exact flow is the method's step.

    With --dense, the flow of f_h over the time theta·h is the dense output.

    \b
    Examples:
      bseries modified midpoint --order 8 --latex
      bseries modified strang --commutators --order 5
      bseries modified strang --ode pendulum --order 5 --hamiltonian
      bseries modified euler --ode lotka_volterra --order 3
      bseries modified midpoint --ode nonlinear_oscillator --order 8 --at p=1,q=0
    """
    law = partial(bs.modified_equation, commutators=commutators, hamiltonian=hamiltonian)
    wanted.show(law, [inputs.method(method, dense)], inputs, output)
