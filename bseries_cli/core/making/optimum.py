"""Moves a solution along its family, to the least error or the greatest SSP coefficient."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from flint import fmpq

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.fitting.descent import descended
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.making.goals import Rows
from bseries_cli.core.making.system import EquationSystem
from bseries_cli.core.making.template import Template
from bseries_cli.core.methods.base import Method, tableau_of
from bseries_cli.core.methods.definition import ORDER
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import ZERO, Vector, is_zero, total
from bseries_cli.core.properties.analysis import analyze
from bseries_cli.core.trees.table import tree_table

ERROR_NORM, SSP = "error", "ssp"
SSP_RANGE = 0.01, 1000.0  # in which the greatest is sought
_ACTIVE = 1e-7
_NEARLY_ZERO = 1e-7  # an error norm, beside which there may be a method of the next order
_NEAR = 1.1  # a descent ends within this factor of its optimum


def _error_terms(template: Template) -> Rows:
    table, order = tree_table(template.method.kind), template.definition.orders.get(ORDER, 0) + 1

    def terms(method: Method, _: Vector) -> Vector:
        weights = method.weights(table)
        return [(weights(tree) - fmpq(1, table.density[tree])) / table.symmetry[tree] for tree in table.of_order(order)]

    return terms


def _shu_osher(places: list[tuple[int, int]], method: Method, values: Vector) -> Vector:
    """What may not be negative: r K (I + r K)⁻¹ and (I + r K)⁻¹ 1, where K is the tableau and r the last value."""
    stages = tableau_of(method)
    assert stages
    scaled = [
        [*(ZERO if is_zero(value) else value * values[-1] for value in row), ZERO]
        for row in (*stages.A[0], stages.b[0])
    ]
    unit = matrices.identity(len(scaled))
    inverse = matrices.inverse(matrices.added(unit, scaled))
    shares = (unit[i][j] - inverse[i][j] for i, j in places)
    return [*shares, *map(total, inverse)]


def _inequalities(template: Template) -> Rows:
    stages = tableau_of(template.method)
    if not stages or len(stages.A) > 1 or template.method.is_complex():
        raise BSeriesError("--maximize ssp is for real Runge-Kutta methods with one part")
    A, size = stages.A[0], stages.size
    reach = 0 if matrices.is_lower(A, strictly=True) else 1 if matrices.is_lower(A) else size
    return partial(_shu_osher, [(i, j) for i in range(size + 1) for j in range(min(i + reach, size))])


class Optimizer:
    def __init__(self, system: EquationSystem, objective: str, bound: float | None) -> None:
        self._system, self._is_ssp, self._bound = system, objective == SSP, bound
        self._rows = (_inequalities if self._is_ssp else _error_terms)(system.template)
        self._other = EquationSystem(system.template, self._rows)

    def cost(self, values: Array) -> float:
        return -values[-1] if self._is_ssp else float(np.linalg.norm(self._other.in_lanes(values, values[None])))

    def promising(self, solutions: list[Array], goes_on: Callable[[], bool]) -> list[Array]:
        """From order 5 on, SLSQP loses its way unless it starts near the least error."""

        def terms(starts: Array, values: Array) -> Array:
            found = self._other.in_lanes(starts, values)
            if not self._bound:
                return found
            excess = values * np.sign(values.real) / self._bound - 0.99
            size = np.sqrt((found**2).sum(axis=1, keepdims=True))
            return np.hstack([found, 100 * size * excess * (excess.real > 0)])

        if self._is_ssp or not solutions:
            return solutions
        return list(descended(self._system.in_lanes, terms, self._system.for_lanes(np.array(solutions)), goes_on).real)

    def local(self, start: Array, to_beat: float) -> Array | None:
        """The optimum beside a promising start. None if there is none, or if it cannot be the best."""
        if self._is_ssp:
            return self._by_slsqp(start)
        at_start = self.cost(start)
        if at_start > _NEAR * to_beat or np.abs(start).max() > (self._bound or np.inf):
            return None
        found = self._by_slsqp(start)
        return found if found is not None and self.cost(found) <= at_start else start

    def _by_slsqp(self, start: Array) -> Array | None:
        """It needs independent conditions, so it gets combinations of them."""
        from scipy.optimize import minimize

        bounds = [(-self._bound, self._bound) if self._bound else (None, None)] * len(start)
        if self._is_ssp:
            start, bounds = np.append(np.abs(start), 0.3), [*bounds, SSP_RANGE]
        conditions, other = (_remembered(one.linearized) for one in (self._system, self._other))
        left, singular, _ = np.linalg.svd(conditions(start)[1], full_matrices=False)
        kept = left[:, singular > 1e-7 * max(singular[0], 1)].T
        constraints = [
            {"type": "eq", "fun": lambda x: kept @ conditions(x)[0], "jac": lambda x: kept @ conditions(x)[1]}
        ]
        if not len(kept):  # every member of the template meets the claims
            constraints.clear()
        if self._is_ssp:
            constraints.append({"type": "ineq", "fun": lambda x: other(x)[0], "jac": lambda x: other(x)[1]})

        def objective(x: Array) -> tuple[float, Array]:
            if self._is_ssp:
                return -x[-1], -np.eye(len(x))[-1]
            terms, slopes = other(x)
            return np.log(square := terms @ terms + 1e-40), 2 * terms @ slopes / square

        with np.errstate(all="ignore"):
            options = {"maxiter": 200, "ftol": 1e-13}
            found: Array = minimize(
                objective, start, jac=True, bounds=bounds, constraints=constraints, method="SLSQP", options=options
            ).x
            is_feasible = np.abs(conditions(found)[0]).max() < 1e-9 and (
                not self._is_ssp or other(found)[0].min() > -1e-9
            )
        return found if is_feasible else None

    def held(self, values: Array) -> list[EquationSystem]:
        """The systems with which to finish: inequalities that hold with equality are kept so, if that can be done."""
        edges = {
            k: from_float(float(np.sign(x) * self._bound))
            for k, x in enumerate(values[: len(self._system.template.names)])
            if self._bound and abs(x) > self._bound - _ACTIVE
        }
        system = self._system.with_rows(lambda _, own: (own[k] - edge for k, edge in edges.items()))
        if not self._is_ssp:
            return [system.with_rows(self._rows), system] if self.cost(values) < _NEARLY_ZERO else [system]
        active = np.flatnonzero(self._other.linearized(values)[0] < _ACTIVE)
        zeros = np.flatnonzero(np.abs(values) < _ACTIVE)
        return [
            system.with_rows(lambda method, own: map(list(self._rows(method, own)).__getitem__, active)),
            system.with_rows(lambda _, own: map(own.__getitem__, zeros)),
        ]

    def measured(self, solution: Solution, cost: float) -> Solution | None:
        """With the objective as `analyze` finds it in the file, if that is the expected one.

        A method that has the next order has none.
        """
        main = solution.examination.main
        if not self._is_ssp and main.order.value > (main.asked.claimed or 0):
            return solution
        analysis = analyze(solution.examination.definition)
        norm = analysis.error and analysis.error.norm
        found = analysis.stability[0].facts.get("ssp_coefficient") if self._is_ssp else norm
        if not isinstance(found, Settled):
            return None
        is_expected = abs(magnitude(found.value) - abs(cost)) < 1e-5 * abs(cost) + 1e-12
        return solution._replace(objective=found.value) if is_expected else None


def _remembered(function: Callable[[Array], tuple[Array, Array]]) -> Callable[[Array], tuple[Array, Array]]:
    last = lru_cache(1)(lambda key: function(np.frombuffer(key).copy()))
    return lambda values: last(values.tobytes())
