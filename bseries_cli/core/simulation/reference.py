"""Accurate solutions, at any scale of the variables."""

import warnings
from collections.abc import Callable
from itertools import count

import numpy as np
from scipy.integrate import DOP853, Radau
from scipy.optimize import brentq

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.numbers.monomials import monomials
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import GROUP, Symbol, all_symbols
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.progress import tracked
from bseries_cli.core.simulation.evaluation import evaluator
from bseries_cli.core.simulation.runs import BLOW_UP, Failure, Trajectory, has_blown_up
from bseries_cli.core.simulation.system import NumericalSystem

_STIFF_AFTER = 300  # solver steps within one step of the grid
_FORCED_STEPS = 10_000
_RESCALED_EVERY = 20


def solved(system: NumericalSystem, start: Array, times: Array, step: float, tolerance: float = 1e-13) -> Trajectory:
    """It looks at the ODE more closely than a method with this step does."""
    states = [start]
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        if not np.all(np.isfinite(system.slope(0.0, start))):
            return Trajectory(times[:1], np.array(states), Failure(0.0, BLOW_UP))
        solver = _Solver(system, start, times[-1], max(2 * step, times[-1] / _FORCED_STEPS), tolerance)
        for time in tracked(times[1:].tolist(), "accurate solution"):
            if reason := solver.reach(time):
                return Trajectory(times[: len(states)], np.array(states), Failure(solver.time, reason))
            states.append(solver.interpolant(time))
    return Trajectory(times, np.array(states))


class _Solver:
    """SciPy's DOP853, or its Radau once that crawls.

    A short feature sits where something inside a function or a denominator changes sign, as t − 5 does in
    exp(−10⁸ (t − 5)²). No step goes across such a point.
    """

    def __init__(self, system: NumericalSystem, start: Array, end: float, longest: float, tolerance: float) -> None:
        self._system, self._start, self._end, self._longest, self._tolerance = system, start, end, longest, tolerance
        self._inner = evaluator(_inner_quantities(system.ode), system.ode.coordinates)
        # A variable that starts at 0 takes its first scale from how fast it is driven.
        driven = np.nan_to_num([np.abs(system.slope(t, start)) for t in np.linspace(0, end, 101)], posinf=0).max(axis=0)
        self._largest = np.where(start != 0, np.abs(start), 1e-3 * np.minimum(driven * longest, 1.0))
        self._is_stiff, self._steps = False, 0
        self._coupled = self._blur = np.zeros_like(start)
        self._restart(0.0, start, end)
        self.time = 0.0
        self.interpolant: Callable[[float], Array] = lambda time: start

    def _restart(self, time: float, state: Array, bound: float) -> None:
        options = {"rtol": self._tolerance, "atol": self._floors(time, state), "max_step": self._longest}
        options["first_step"] = min(self._longest, bound - time) / 16
        if self._is_stiff:
            options |= {
                "rtol": 100 * self._tolerance,
                "jac": lambda t, y: np.nan_to_num(self._system.jacobian(t, y)[0]),
            }
        self._solver = (Radau if self._is_stiff else DOP853)(self._system.slope, time, state, bound, **options)

    def _floors(self, time: float, state: Array) -> Array:
        """For each variable, the error that counts as none: what round-off in the others feeds into it."""
        self._largest = np.maximum(self._largest, np.abs(state))
        if self._steps % _RESCALED_EVERY == 0:
            nudged = state * (1 + 1e-8 * np.cos(np.arange(len(state)) * 2.4))
            moved = np.nan_to_num(np.abs(self._system.slope(time, nudged) - self._system.slope(time, state)))
            self._coupled = np.minimum(1e8 * moved * self._longest, np.abs(state).max())
        floors = self._coupled + 1e-6 * self._largest
        floors = np.where(floors > 0, floors, 1e-6 * min(floors[floors > 0], default=1e-30))
        return np.maximum(floors * self._tolerance * (1 if self._is_stiff else 1e-3), self._blur) + 1e-305

    def reach(self, time: float) -> str | None:
        """Steps on until the interpolant covers the time, or gives the reason why not."""
        for steps in count(1):
            if self.time >= time:
                break
            if steps == _STIFF_AFTER and not self._is_stiff:
                self._is_stiff = True
                self._restart(self.time, self._solver.y, self._end)
            if steps > 100 * _STIFF_AFTER:
                return "the solution changes too fast to be followed"
            if not self._advance():
                return BLOW_UP
        return None

    def _advance(self) -> bool:
        if self._solver.status == "finished":
            self._restart(self.time, self._solver.y, self._end)
        solver, before = self._solver, self._solver.y
        self._steps += 1
        solver.atol = self._floors(self.time, before)
        try:
            solver.step()
        except ValueError:  # Radau refuses values that are not finite
            return False
        if solver.status == "failed" or has_blown_up(solver.y, self._start):
            return False
        interpolant = solver.dense_output()
        crossing = self._first_crossing(interpolant, solver.t) if solver.t_bound == self._end else None
        if crossing is None:
            self.time, self.interpolant = float(solver.t), interpolant
        else:
            # The time itself is rounded, which blurs what a sharp feature adds.
            self._blur = (
                1e-17 * crossing * np.nan_to_num(np.abs(self._system.slope(crossing, interpolant(crossing))), posinf=0)
            )
            self._restart(self.time, before, crossing)
        return True

    def _first_crossing(self, interpolant: Callable[[float], Array], end: float) -> float | None:
        def inner(time: float) -> Array:
            return self._inner(np.append(interpolant(time), time))

        margin = 1e-6 * (end - self.time) + 1e-13 * end  # the last crossing is not found again
        low, high = self.time + margin, end - margin
        changed = np.flatnonzero((np.sign(inner(low)) * np.sign(inner(high)) < 0) & (low < high))
        roots = (brentq(lambda t, k=k: np.nan_to_num(inner(t)[k]), low, high, xtol=1e-300, disp=False) for k in changed)
        return min(roots, default=None)


def _inner_quantities(ode: Ode) -> Vector:
    """The names and brackets inside functions and denominators. A sine or a cosine hides no short feature."""
    terms = [term for part in ode.parts for value in part for term in monomials(value)]
    outer = {atom for term in terms for atom, power in term.powers if atom.name != GROUP or power < 0}
    outer |= {atom for atom in all_symbols(value for part in ode.parts for value in part) if atom.name != GROUP}
    inner = all_symbols(atom.arguments[0] for atom in outer if atom.arguments and atom.name not in ("sin", "cos"))
    return [variable(symbol) for symbol in sorted(inner, key=Symbol.rank)]
