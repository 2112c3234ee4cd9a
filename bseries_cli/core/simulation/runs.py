"""Trajectories on a grid of times, and a method's steps."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.polynomials import evaluate
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.odes.formulas import Formulas
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.progress import tracked
from bseries_cli.core.simulation.evaluation import evaluator
from bseries_cli.core.simulation.implicit import StepFailure
from bseries_cli.core.simulation.system import NumericalSystem

BLOW_UP = "the solution blew up or left the domain of f"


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
        return np.hypot.reduce(np.abs(self.states[:shared] - other.states[:shared]), axis=1)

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
    if method.is_complex():
        raise BSeriesError("a method with complex coefficients cannot be simulated: its states leave the real numbers")
    stepper, states, failure = method.stepper(NumericalSystem(ode.for_kind(method.kind))), [start], None
    with np.errstate(all="ignore"):
        for time in tracked(times[:-1].tolist(), "steps"):
            try:
                state = stepper(time, states[-1], times[1])
                if has_blown_up(state, start):
                    raise StepFailure(BLOW_UP)
            except StepFailure as error:
                failure = Failure(float(times[len(states)]), str(error))
                break
            states.append(state)
    return Trajectory(times[: len(states)], np.array(states), failure)


def has_blown_up(state: Array, start: Array) -> bool:
    return not np.max(np.abs(state)) < min(1e100 * max(1.0, float(np.max(np.abs(start)))), 1e306)
