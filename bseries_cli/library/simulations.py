"""Numerical runs of a method. What needs SciPy is imported late, since it is an extra."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flint import fmpq

from bseries_cli.core.accuracy.samples import samples
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.expansions.operations import Request
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.odes.formulas import on_ode
from bseries_cli.core.progress import note
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.inputs.arguments import read_initial_values, read_positive
from bseries_cli.inputs.limits import SIMULATED_STEPS
from bseries_cli.inputs.python_values import text_of
from bseries_cli.library.files import FileName, require_plot_extra
from bseries_cli.library.methods import Method, definition_of
from bseries_cli.library.odes import Ode, ode_of
from bseries_cli.library.parameters import Parameters, Values, parameters_of
from bseries_cli.library.results import Plotted
from bseries_cli.library.values import whole_number
from bseries_cli.reports.components import hamiltonian_ending
from bseries_cli.typeset.document import Report

if TYPE_CHECKING:
    from bseries_cli.core.odes import ode as core_ode
    from bseries_cli.core.simulation.experiment import Experiment


class Simulation(Plotted):
    """What `bseries simulate` finds. `times` and `states` are the method's steps, and `runs` is as in the JSON.

    >>> decay = bs.make_ode(variables=["y"], rhs=["-y"])
    >>> bs.simulate(bs.load_method("euler"), decay, step=0.5, until=1, initial=[1]).states.tolist()
    [[1.0], [0.5], [0.25]]
    """

    def __init__(self, title: str, experiment: "Experiment", step: float, steps: int) -> None:
        self._title, self._experiment, self._step, self._steps = title, experiment, step, steps
        self.times, self.states = experiment.runs[1].trajectory.times, experiment.runs[1].trajectory.states
        self.runs: list[dict[str, Any]] = self._json()["runs"]
        self.notes: list[str] = self._json()["notes"]  # failures, and doubts about the accurate solution

    def _picture(self, file_format: str) -> bytes:
        from bseries_cli.reports.plots import simulation_plot

        return simulation_plot(self._experiment, f"{self._title}, h = {self._step:g}", file_format)

    def _whole_report(self) -> Report:
        from bseries_cli.reports.simulations import simulation_report

        report = simulation_report(self._title, self._experiment, self._step, self._steps)
        return self._with_plot(report, "Orbits, errors and drifts")


def simulate(
    method: Method,
    ode: Ode | FileName,
    step: Any,
    until: Any,
    initial: Iterable[Any] | Values = None,
    *,
    modified: int | Iterable[int] = (),
    modifying: int | Iterable[int] = (),
    max_trees: int = MAX_TREES,
) -> Simulation:
    """Integrates from t = 0 with a fixed step, beside an accurate solution and the fields of the given orders.

    `initial` lists a value for each variable, or maps some of them to values.

    >>> run = bs.simulate(bs.load_method("euler"), bs.load_ode("lotka_volterra"), step=0.1, until=1, modified=2)
    >>> [one["role"] for one in run.runs]
    ['reference', 'method', 'modified']
    """
    require_plot_extra("simulate", "scipy")
    from bseries_cli.core.simulation.experiment import MODIFIED, MODIFYING, run_experiment

    definition, problem = definition_of(method), ode_of(ode)._ode
    tableau = samples(definition)[0].main_row()
    problem.for_kind(tableau.kind)
    problem = problem.for_floats()
    if not (initial is None or isinstance(initial, Mapping | Parameters)):
        if len(values := list(initial)) != len(problem.variables):
            raise BSeriesError(f"initial has {len(values)} values, but there are {len(problem.variables)} variables")
        initial = dict(zip(problem.variables, values, strict=True))
    start = read_initial_values(parameters_of(initial, "initial").values, problem)
    size = read_positive(text_of(step), "--step")
    others = set(free_names([*start, *problem.invariants.values()])) - {*problem.variables, problem.time}
    if unset := sorted({*tableau.parameters(), *problem.parameters(), *others}):
        raise BSeriesError(f"simulate needs numbers: give {', '.join(unset)} a value with --set")
    steps, fields = _count_steps(size, read_positive(text_of(until), "--until")), []
    for role, operation, wanted in (
        (MODIFIED, operations.modified_equation, modified),
        (MODIFYING, operations.modifying_integrator, modifying),
    ):
        if orders := sorted(
            {whole_number(one, role) for one in (wanted if isinstance(wanted, Iterable) else [wanted])}
        ):
            request = operations.Request(operation, [samples(definition)], orders[-1], max_trees)
            field = on_ode(request, problem)[0]
            if role == MODIFIED and problem.hamiltonians and problem.is_autonomous:
                problem = replace(
                    problem, invariants=problem.invariants | _modified_energies(request, problem, orders, size)
                )
            fields += [(role, order, field) for order in orders]
    experiment = run_experiment(tableau, problem, start, size, steps, fields)
    return Simulation(f"{definition.name} on {problem.name}", experiment, float(size), steps)


def _count_steps(size: fmpq, until: fmpq) -> int:
    ratio = until / size
    steps = int((ratio + ratio / 10**12).floor())
    if not 1 <= steps <= SIMULATED_STEPS:
        raise BSeriesError(f"--until must be from 1 to {SIMULATED_STEPS:,} times --step")
    if abs(ratio - steps) * 10**9 > ratio:
        note(f"--until is no multiple of --step, so the run ends at t = {float(size * steps):g}")
    return steps


def _modified_energies(request: Request, problem: "core_ode.Ode", orders: list[int], step: fmpq) -> dict[str, Number]:
    from bseries_cli.core.properties.hamiltonians import modified_hamiltonian

    try:
        hamiltonian = modified_hamiltonian(request, problem)
    except BSeriesError as error:
        note(f"H_h is left out: {error}")
        return {}
    if ending := hamiltonian_ending(hamiltonian):
        note(ending)
    names = {order: "H_h" if order == orders[-1] else f"H_h of order {order}" for order in orders}
    return {name: polynomials.evaluate(hamiltonian.terms[0][:order], step) for order, name in names.items()}
