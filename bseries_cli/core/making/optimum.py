"""Moves a solution along its family, to the least error or the greatest SSP coefficient."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from flint import fmpq

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.making.system import EquationSystem, Rows
from bseries_cli.core.making.template import Template
from bseries_cli.core.methods.base import Method, tableau_of
from bseries_cli.core.methods.definition import ORDER
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.numbers.base import ZERO, Vector, is_zero, total
from bseries_cli.core.properties.analysis import analyze
from bseries_cli.core.trees.table import tree_table

ERROR_NORM, SSP = "error", "ssp"
_ACTIVE = 1e-7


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

    def local(self, start: Array) -> Array | None:
        """The optimum beside a solution. SLSQP needs independent conditions, so it gets combinations of them."""
        from scipy.optimize import minimize

        bounds = [(-self._bound, self._bound) if self._bound else (None, None)] * len(start)
        if self._is_ssp:
            start, bounds = np.append(np.abs(start), 0.3), [*bounds, (0.01, 1000.0)]
        conditions, other = (_remembered(one.linearized) for one in (self._system, self._other))
        left, singular, _ = np.linalg.svd(conditions(start)[1], full_matrices=False)
        kept = left[:, singular > 1e-7 * singular[0]].T
        constraints = [
            {"type": "eq", "fun": lambda x: kept @ conditions(x)[0], "jac": lambda x: kept @ conditions(x)[1]}
        ]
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
            return [system]
        active = np.flatnonzero(self._other.linearized(values)[0] < _ACTIVE)
        zeros = np.flatnonzero(np.abs(values) < _ACTIVE)
        return [
            system.with_rows(lambda method, own: map(list(self._rows(method, own)).__getitem__, active)),
            system.with_rows(lambda _, own: map(own.__getitem__, zeros)),
        ]

    def measured(self, solution: Solution) -> Solution:
        """As `analyze` finds it in the file."""
        analysis = analyze(solution.examination.definition)
        found = (
            analysis.stability[0].facts.get("ssp_coefficient")
            if self._is_ssp
            else analysis.error and analysis.error.norm
        )
        return solution._replace(objective=found.value if isinstance(found, Settled) else None)


def _remembered(function: Callable[[Array], tuple[Array, Array]]) -> Callable[[Array], tuple[Array, Array]]:
    last = lru_cache(1)(lambda key: function(np.frombuffer(key).copy()))
    return lambda values: last(values.tobytes())
