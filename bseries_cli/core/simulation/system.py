"""An ODE in floating point, with the solvers that a method's step needs."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.methods.stepping import Array, Stepper
from bseries_cli.core.numbers.base import ZERO
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.odes.calculus import differentiate
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.simulation.evaluation import Evaluator, evaluator, to_float

ACCURACY = {"rtol": 1e-13, "atol": 1e-14}


class StepFailure(Exception):
    """The message says what could not be done."""


class NumericalSystem:
    def __init__(self, ode: Ode) -> None:
        self._ode = ode
        self._parts = [evaluator(part, ode.coordinates) for part in ode.parts]

    def array(self, numbers: Any) -> Array:
        return np.array(list(map(self.array, numbers)) if isinstance(numbers, list) else to_float(numbers))

    def part_slope(self, part: int, time: float, state: Array) -> Array:
        return self._parts[part](np.append(state, time))

    def slope(self, time: float, state: Array) -> Array:
        point = np.append(state, time)
        return sum(part(point) for part in self._parts)

    @cached_property
    def _derivatives(self) -> Evaluator:
        ode = self._ode
        rows = [
            [differentiate(f, x) for x in ode.coordinates] + [ZERO] * ode.is_autonomous for f in ode.right_hand_side
        ]
        return evaluator([value for row in rows for value in row], ode.coordinates)

    def _jacobian(self, time: float, state: Array) -> tuple[Array, Array]:
        """The derivatives of f by y, and by t."""
        matrix = self._derivatives(np.append(state, time)).reshape(len(state), -1)
        return matrix[:, :-1], matrix[:, -1]

    def second_derivative(self, time: float, state: Array) -> Array:
        by_state, by_time = self._jacobian(time, state)
        return by_state @ self.slope(time, state) + by_time

    def flow(self, part: int | None, time: float, state: Array, step: float) -> Array:
        def slope(elapsed: float, y: Array) -> Array:
            now = time if part else time + elapsed
            return self.slope(now, y) if part is None else self.part_slope(part, now, y)

        if step == 0 or not np.all(np.isfinite(slope(0, state))):
            return state + step * slope(0, state)
        solution = solve_ivp(slope, (0, step), state, "DOP853", first_step=abs(step), **ACCURACY)
        if not solution.success:
            raise StepFailure("an exact flow could not be followed")
        return solution.y[:, -1]

    def fixed_point(self, update: Callable[[Array], Array], guess: Array) -> Array:
        """Plain iteration finds the solution that belongs to the step. Stiff problems need Newton's method."""
        current = start = np.array(guess, dtype=float)
        last_change = np.inf
        for iteration in range(100):
            following = update(current)
            change, scale = np.max(np.abs(following - current)), np.max(np.abs(following))
            if change <= 1e-15 * scale or (last_change <= change <= 1e-13 * scale):
                return following
            if not np.isfinite(change) or (iteration > 8 and change > last_change):
                break
            current, last_change = following, change
        solved = root(lambda x: x - update(x.reshape(start.shape)).ravel(), start.ravel(), tol=1e-14)
        if not np.max(np.abs(solved.fun)) <= 1e-9 * max(np.max(np.abs(solved.x)), np.max(np.abs(start))):
            raise StepFailure("the implicit equations could not be solved")
        return solved.x.reshape(start.shape)

    def quadrature(self) -> tuple[Array, Array]:
        nodes, weights = np.polynomial.legendre.leggauss(16)
        return (nodes + 1) / 2, weights / 2

    def stage_stepper(self, stages: Stages) -> Stepper:
        if stages.Gamma is not None:
            return self._rosenbrock_stepper(stages)
        stages = stages.for_parts(len(self._parts))
        A, b = self.array(stages.A), self.array(stages.b)
        c = self.array([stages.times(part) for part in range(len(b))])
        blocks = [[i] for i in range(stages.size)] if all(map(is_lower, stages.A)) else [list(range(stages.size))]

        def step(time: float, state: Array, h: float) -> Array:
            slopes = np.zeros((*b.shape, len(state)))

            def solve(block: list[int]) -> None:
                def values() -> Array:
                    return state + h * np.einsum("kij,kjd->id", A[:, block], slopes)

                def update(points: Array) -> Array:
                    for i, point in zip(block, points, strict=True):
                        slopes[:, i] = [self.part_slope(k, time + h * c[k, i], point) for k in range(len(b))]
                    return values()

                update(self.fixed_point(update, [state] * len(block)) if A[:, block][:, :, block].any() else values())

            for block in blocks:
                solve(block)
            return state + h * np.einsum("kj,kjd->d", b, slopes)

        return step

    def _rosenbrock_stepper(self, stages: Stages) -> Stepper:
        if not (is_lower(stages.A[0], strictly=True) and is_lower(stages.Gamma or [])):
            raise BSeriesError("simulating a Rosenbrock method needs A strictly lower, and Gamma lower, triangular")
        A, Gamma, b = self.array(stages.A[0]), self.array(stages.Gamma), self.array(stages.b[0])

        def step(time: float, state: Array, h: float) -> Array:
            by_state, by_time = self._jacobian(time, state)
            k = np.zeros((len(b), len(state)))
            for i in range(len(b)):
                known = self.slope(time + h * A[i].sum(), state + A[i] @ k) + by_state @ (Gamma[i] @ k)
                matrix = np.eye(len(state)) - h * Gamma[i, i] * by_state
                try:
                    k[i] = np.linalg.solve(matrix, h * (known + h * Gamma[i].sum() * by_time))
                except np.linalg.LinAlgError:
                    raise StepFailure("the linear system of a stage is singular") from None
            return state + b @ k

        return step
