"""A method beside the accurate solution, its modified equations and its modifying integrators."""

from typing import NamedTuple

import numpy as np

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.odes.formulas import Formulas
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.simulation.evaluation import to_float
from bseries_cli.core.simulation.reference import solved
from bseries_cli.core.simulation.runs import Trajectory, stepped, with_field
from bseries_cli.core.simulation.system import NumericalSystem
from bseries_cli.core.trees.kinds import TreeKind

REFERENCE, METHOD, MODIFIED, MODIFYING = "reference", "method", "modified", "modifying"
_OUTLINE_POINTS = 1500


class Run(NamedTuple):
    role: str
    order: int | None
    label: str
    trajectory: Trajectory
    outline: Trajectory  # for drawing: an accurate solution is also known between the steps
    error: Array  # the distance from the reference, at each time
    from_method: Array | None  # for a modified equation, the distance from the method's steps
    drifts: dict[str, Array]


class Experiment(NamedTuple):
    ode: Ode
    runs: list[Run]  # the reference and the method come first
    uncertainty: float  # of the reference: its distance from a second, coarser solution


def run_experiment(
    method: Method, ode: Ode, initial: Vector, step: Number, steps: int, fields: list[tuple[str, int, Formulas]]
) -> Experiment:
    """`fields` are MODIFIED or MODIFYING ones, each with the order to truncate it at."""
    start, times = np.array(list(map(to_float, initial))), np.arange(steps + 1) * to_float(step)
    own = stepped(method, ode, start, times)
    finer = max(_OUTLINE_POINTS // steps, 4 if steps <= 10 * _OUTLINE_POINTS else 1)
    fine_times = np.linspace(0, times[-1], steps * finer + 1)
    system = NumericalSystem(ode.for_kind(TreeKind()))
    accurate = solved(system, start, fine_times, times[1])
    uncertainty = solved(system, start, times, 1.37 * times[1], 1e-12).distance(accurate.thinned(finer)).max()

    def run(role: str, order: int | None, label: str, outline: Trajectory) -> Run:
        path = outline.thinned(finer if role in (REFERENCE, MODIFIED) else 1)
        error, from_method = path.distance(accurate.thinned(finer)), path.distance(own) if role == MODIFIED else None
        return Run(role, order, label, path, outline, error, from_method, path.drifts(ode))

    runs = [run(REFERENCE, None, "accurate solution", accurate), run(METHOD, None, "method", own)]
    for role, order, field in fields:
        changed = with_field(ode, field, order, step)
        if role == MODIFIED:
            path = solved(NumericalSystem(changed), start, fine_times, times[1])
            runs.append(run(role, order, f"modified equation, order {order}", path))
        else:
            path = stepped(method, changed, start, times)
            runs.append(run(role, order, f"modifying integrator, order {order}", path))
    return Experiment(ode, runs, float(uncertainty))
