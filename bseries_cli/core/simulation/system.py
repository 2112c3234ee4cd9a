"""An ODE in floating point, with the solvers that a method's step needs."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.methods.stepping import Array, Stepper
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.odes.calculus import differentiate
from bseries_cli.core.odes.ode import Ode
from bseries_cli.core.simulation.evaluation import Evaluator, evaluator, to_float
from bseries_cli.core.simulation.implicit import StepFailure, Update, continued_solution


class NumericalSystem:
    def __init__(self, ode: Ode) -> None:
        self.ode = ode
        self._parts = [evaluator(part, ode.coordinates) for part in ode.parts]

    def array(self, numbers: Any) -> Array:
        return np.array(list(map(self.array, numbers)) if isinstance(numbers, list) else to_float(numbers))

    def part_slope(self, part: int, time: float, state: Array) -> Array:
        return self._parts[part](np.append(state, time))

    def slope(self, time: float, state: Array) -> Array:
        point = np.append(state, time)
        return sum(part(point) for part in self._parts)

    @cached_property
    def _derivatives(self) -> list[Evaluator]:
        ode = self.ode
        columns = [*ode.coordinates, *[Symbol("")] * ode.is_autonomous]
        return [evaluator([differentiate(f, x) for f in part for x in columns], ode.coordinates) for part in ode.parts]

    def jacobian(self, time: float, state: Array, part: int | None = None) -> tuple[Array, Array]:
        """The derivatives of f, or of one part, by y and by t."""
        chosen = self._derivatives if part is None else [self._derivatives[part]]
        matrix = np.sum([one(np.append(state, time)) for one in chosen], axis=0).reshape(len(state), -1)
        return matrix[:, :-1], matrix[:, -1]

    def second_derivative(self, time: float, state: Array) -> Array:
        by_state, by_time = self.jacobian(time, state)
        return by_state @ self.slope(time, state) + by_time

    def flow(self, part: int | None, time: float, state: Array, step: float) -> Array:
        def slope(elapsed: float, y: Array) -> Array:
            now = time if part else time + elapsed
            return self.slope(now, y) if part is None else self.part_slope(part, now, y)

        change = step * slope(0, state)
        if step == 0 or not np.all(np.isfinite(change)):
            return state + change
        sizes = np.abs(state) + np.minimum(np.abs(change), np.abs(state).max() or np.inf)
        floors = 1e-15 * np.where(sizes > 0, sizes, min(sizes[sizes > 0], default=1e-15))
        solution = solve_ivp(slope, (0, step), state, "DOP853", first_step=abs(step), rtol=1e-13, atol=floors)
        if not solution.success:
            raise StepFailure("an exact flow could not be followed")
        return solution.y[:, -1]

    def implicit(self, update: Update, start: Array) -> Array:
        return continued_solution(update, start)

    def quadrature(self) -> tuple[Array, Array]:
        nodes, weights = np.polynomial.legendre.leggauss(16)
        return (nodes + 1) / 2, weights / 2

    def stage_stepper(self, stages: Stages) -> Stepper:
        if stages.Gamma is not None:
            return self._rosenbrock_stepper(stages)
        stages = stages.for_parts(len(self._parts))
        A, b = self.array(stages.A), self.array(stages.b)
        c = self.array([stages.times(part) for part in range(len(b))])
        parts, is_explicit = range(len(b)), all(is_lower(matrix, strictly=True) for matrix in stages.A)
        ends_on_last_stage = np.array_equal(A[:, -1], b)  # then the slopes, which may be stiff, are not needed again

        def explicit_step(time: float, state: Array, h: float) -> Array:
            slopes = np.zeros((*b.shape, len(state)))
            for i in range(stages.size):
                point = state + h * np.einsum("kj,kjd->d", A[:, i], slopes)
                slopes[:, i] = [self.part_slope(k, time + h * c[k, i], point) for k in parts]
            return state + h * np.einsum("kj,kjd->d", b, slopes)

        def implicit_step(time: float, state: Array, h: float) -> Array:
            def at_stages(function: Callable[[int, float, Array], Array], points: Array, h: float) -> Array:
                return np.array([[function(k, time + h * c[k, i], y) for i, y in enumerate(points)] for k in parts])

            def update(points: Array, share: float) -> Array:
                return state + share * h * np.einsum("kij,kjd->id", A, at_stages(self.part_slope, points, share * h))

            def derivative(points: Array, share: float) -> Array:
                jacobians = at_stages(lambda k, t, y: self.jacobian(t, y, k)[0], points, share * h)
                jacobians[~np.isfinite(jacobians)] = 0  # as for √y at 0
                return share * h * np.einsum("kij,kjde->idje", A, jacobians).reshape(points.size, -1)

            points = continued_solution(update, [state] * stages.size, derivative)
            if ends_on_last_stage:
                return points[-1]
            return state + h * np.einsum("kj,kjd->d", b, at_stages(self.part_slope, points, h))

        return explicit_step if is_explicit else implicit_step

    def _rosenbrock_stepper(self, stages: Stages) -> Stepper:
        if not (is_lower(stages.A[0], strictly=True) and is_lower(stages.Gamma or [])):
            raise BSeriesError("simulating a Rosenbrock method needs A strictly lower, and Gamma lower, triangular")
        A, Gamma, b = self.array(stages.A[0]), self.array(stages.Gamma), self.array(stages.b[0])
        c, d = self.array(stages.times(0)), self.array(stages.time_slopes())

        def step(time: float, state: Array, h: float) -> Array:
            by_state, by_time = self.jacobian(time, state)
            k = np.zeros((len(b), len(state)))
            for i in range(len(b)):
                known = self.slope(time + h * c[i], state + A[i] @ k) + by_state @ (Gamma[i] @ k)
                matrix = np.eye(len(state)) - h * Gamma[i, i] * by_state
                try:
                    k[i] = np.linalg.solve(matrix, h * (known + h * d[i] * by_time))
                except np.linalg.LinAlgError:
                    raise StepFailure("the linear system of a stage is singular") from None
            return state + b @ k

        return step
