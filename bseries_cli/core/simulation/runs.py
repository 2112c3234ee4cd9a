"""Trajectories on one grid of times: a method's steps, and accurate solutions."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.integrate import DOP853, Radau

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.polynomials import evaluate
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.odes.formulas import Formulas
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.progress import tracked
from bseries_cli.core.simulation.evaluation import evaluator
from bseries_cli.core.simulation.system import ACCURACY, NumericalSystem, StepFailure

_BLOWN_UP = 1e100
_BLOW_UP = "the solution blew up or left the domain of f"
_STIFF_AFTER = 200  # solver steps within one step of the grid


class Failure(NamedTuple):
    time: float
    reason: str


@dataclass(frozen=True)
class Trajectory:
    times: Array
    states: Array  # one row for each time; both end early after a failure
    failure: Failure | None = None

    def thinned(self, stride: int) -> "Trajectory":
        return Trajectory(self.times[::stride], self.states[::stride], self.failure)

    def distance(self, other: "Trajectory") -> Array:
        shared = min(len(self.times), len(other.times))
        return np.linalg.norm(self.states[:shared] - other.states[:shared], axis=1)

    def drifts(self, ode: Ode) -> dict[str, Array]:
        """How far each invariant is from its first value."""
        if not ode.invariants:
            return {}
        coordinates = [*map(Symbol, ode.variables), Symbol(ode.time or "")]
        values = evaluator(list(ode.invariants.values()), coordinates)
        with np.errstate(all="ignore"):
            table = np.array([values(point) for point in np.column_stack([self.states, self.times])])
            return dict(zip(ode.invariants, (table - table[0]).T, strict=True))


def with_field(ode: Ode, field: Formulas, order: int, step: Number) -> Ode:
    """The ODE with a modified field, truncated at `order`, as its right-hand side."""
    return replace(ode, parts=[[evaluate(row[:order], step) for row in part] for part in field.parts or [field.whole]])


def stepped(method: Method, ode: Ode, start: Array, times: Array) -> Trajectory:
    stepper, states, failure = method.stepper(NumericalSystem(ode.for_kind(method.kind))), [start], None
    with np.errstate(all="ignore"):
        for time in tracked(times[:-1].tolist(), "steps"):
            try:
                state = stepper(time, states[-1], times[1])
                if not np.max(np.abs(state)) < _BLOWN_UP:
                    raise StepFailure(_BLOW_UP)
            except StepFailure as error:
                failure = Failure(float(times[len(states)]), str(error))
                break
            states.append(state)
    return Trajectory(times[: len(states)], np.array(states), failure)


def solved(ode: Ode, start: Array, times: Array) -> Trajectory:
    """The solution to about twelve digits. An implicit solver takes over where the explicit one crawls."""
    slope, states = NumericalSystem(ode).slope, [start]
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        if not np.all(np.isfinite(slope(0.0, start))):
            return Trajectory(times[:1], np.array(states), Failure(0.0, _BLOW_UP))
        solver = DOP853(slope, 0.0, start, times[-1], **ACCURACY)
        interpolant: Callable[[float], Array] | None = None
        for time in tracked(times[1:].tolist(), "accurate solution"):
            steps = 0
            while solver.t < time:
                if (steps := steps + 1) == _STIFF_AFTER and isinstance(solver, DOP853):
                    solver = Radau(slope, solver.t, solver.y, times[-1], rtol=1e-11, atol=1e-13)
                if not _advance(solver) or steps > 100 * _STIFF_AFTER:
                    return Trajectory(times[: len(states)], np.array(states), Failure(float(solver.t), _BLOW_UP))
            if steps or interpolant is None:  # one step of the solver may cover many times
                interpolant = solver.dense_output()
            states.append(interpolant(time))
    return Trajectory(times, np.array(states))


def _advance(solver: DOP853 | Radau) -> bool:
    try:
        solver.step()
    except ValueError:  # Radau refuses a Jacobian that is not finite
        return False
    return bool(solver.status != "failed" and np.max(np.abs(solver.y)) < _BLOWN_UP)
