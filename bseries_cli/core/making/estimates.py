"""Finds embedded weights whose estimate controls the error.

The order alone does not choose them. An estimate with small error terms is a poor one: on a problem whose terms it
lacks, it reports no error, and the steps grow without control. So the row is chosen in two steps:

1. Its direction b̂ − b makes no leading term of the estimate small. Linear problems and y' = g(t) count most.
2. Its length makes the estimate no smaller than the error of the main row, at a step of the problem's time scale.
"""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

import numpy as np

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE, LOOSEST_TOLERANCE
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.multirate import MriGark
from bseries_cli.core.making.balance import balanced_direction, leading_coordinates
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.making.linear import AffineSpace, NoisyMatrix
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.rows import GivenTable, NewRow, weight_keys
from bseries_cli.core.making.shaped_estimates import FORCED, with_shaped_estimate
from bseries_cli.core.making.stiff_rows import stiff_equations
from bseries_cli.core.methods.base import Method, embedded_row
from bseries_cli.core.methods.definition import EMBEDDED_ORDER
from bseries_cli.core.methods.entries import EMBEDDED
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import from_float, in_digits, magnitude
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.properties.blind_estimate import error_terms, estimate_terms
from bseries_cli.core.properties.equations import LimitAtInfinity
from bseries_cli.core.properties.model_problems import (
    LinearPart,
    LinearProblem,
    ModelProblem,
    Quadrature,
    forced_linear_problems,
    linear_parts,
    quadratures,
)

_SAMPLED_TREES = 500  # of one order. Far fewer than that are independent
# The largest relative miss of a condition of the next order: at least that of the classical pairs, and at most
# that of Euler's method in Heun's.
_LEAST_MISS, _MOST_MISS = 0.1, 1.0
_KEPT_BY_ROUNDING = 0.8  # of each term, when the free weights are rounded to short decimals
_MOST_DECIMALS = 8

_CHOSEN = "The embedded weights are chosen so that the estimate sees each leading error term that the stages can show."


def with_estimate(table: GivenTable, order: int) -> Outcome:
    """Add embedded weights of one order less to a table of this order."""
    if order < 2:
        raise BSeriesError("a method of order 1 has no embedded method of a lower order")
    method = table.definition.method
    if method.why_no_series or isinstance(method, MriGark):
        return with_shaped_estimate(table, order)
    basis = [f"*phi({k}, z)" for k in range(1, order + 1)] if method.variable == "z" else [""]
    row = NewRow(table, EMBEDDED, EMBEDDED_ORDER, order - 1, basis)
    if row.space is None or not row.space.dimension:
        is_proved = table.is_exact and not method.variable
        return Outcome((), is_proved, [f"Only b itself has order {order - 1} on these stages{table.doubt}."])
    every = _Estimates(row, row.space, order)
    if not every.sees_leading_terms:
        return Outcome(remarks=[f"Each row of order {order - 1} on these stages has order {order}{table.doubt}."])
    if every.blind_spots[:1] == [every.linear]:
        reason = f"Each row of order {order - 1} on these stages gives the estimate 0 on linear problems{table.doubt}."
        return Outcome(remarks=[reason])
    estimates, remarks = (_as_stiff_as_possible(every), []) if method.variable == "z" else _bounded_if_possible(every)
    if every.is_blind_to_time:
        remarks.append(FORCED.format(order=order - 1, doubt=table.doubt))
    remarks += [
        f"The stages force a blind spot on linear problems in part {spot.part + 1} alone: "
        f"each row of order {order - 1} has it{table.doubt}."
        for spot in every.blind_spots
        if isinstance(spot, LinearPart)
    ]
    if solution := estimates.best():
        return Outcome([solution], False, [_CHOSEN, *remarks, *_about_rounding(solution)])
    return Outcome(remarks=[f"A row of order {order - 1} was computed, but it does not pass `order` on this table."])


def _about_rounding(solution: Solution) -> list[str]:
    """Rounded rows may differ in their sums. That term of the estimate falls only like h, so small steps show it."""
    method = solution.examination.definition.method.in_balls()
    problem = LinearProblem(method)
    size = max(map(magnitude, map(estimate_terms(method, problem), problem.of_order(1))))
    if size <= DEFAULT_TOLERANCE:
        return []
    return [f"Rounding leaves the estimate a term of about {size:.0e} h y'. To be rid of it, refine the table first."]


def _as_stiff_as_possible(every: "_Estimates") -> "_Estimates":
    """Keep each stiff order condition of an exponential method that costs no blind spot.

    Without them the estimate grows with hL where the error does not, even at an equilibrium.
    """
    estimates, kept = every, list[NoisyMatrix]()
    for equations in stiff_equations(every.row, every.order - 1):
        space = estimates.space.meeting(equations)
        if space and 0 < space.dimension < estimates.space.dimension:
            narrower = _Estimates(every.row, space, every.order, *kept, equations)
            if narrower.sees_as_much_as(every):
                estimates, kept = narrower, [*kept, equations]
    return estimates


def _bounded_if_possible(every: "_Estimates") -> tuple["_Estimates", list[str]]:
    """Keep the estimates that stay bounded as hλ → ∞, unless that costs a blind spot. A filter cannot mend one."""
    row = every.row
    growth = partial(LimitAtInfinity(embedded_row(row.method)).defects, limit=None)

    def growth_of_estimate(method: Method) -> Vector:
        """The estimate is the difference of the two results, so it is bounded if they grow alike."""
        return [x - y for x, y in zip(growth(embedded_row(method)), growth(method), strict=True)]

    equations = row.rows(growth_of_estimate)
    space = every.space.meeting(equations)
    if space and space.dimension == every.space.dimension:
        return every, []
    advice = "On stiff problems, the estimate must be filtered."
    if space is None or not space.dimension:
        return every, [f"No such weights are bounded at infinity{row.table.doubt}. {advice}"]
    bounded = _Estimates(row, space, every.order, equations)
    if bounded.sees_as_much_as(every):
        return bounded, []
    return every, [f"The weights that are bounded at infinity see less of the error, and were not taken. {advice}"]


class _Estimates:
    """The error estimates of a space of rows. Each term of an estimate is a linear form in b̂ − b."""

    def __init__(self, row: NewRow, space: AffineSpace, order: int, *equations: NoisyMatrix) -> None:
        """The space meets the row's order conditions, and these further equations."""
        self.row, self.space, self.order = row, space, order
        self._equations = row.conditions.above(*equations)
        self._leading = self._visible(self._misses(order))
        self.sees_leading_terms = bool(len(self._leading))
        self.linear = LinearProblem(row.method)
        self._seen: list[tuple[Array, float]] = []  # on each model problem, the first terms and their needed size
        self.blind_spots: list[ModelProblem] = []
        for problem in [self.linear, *linear_parts(row.method), *quadratures(row.method)]:
            self._look_at(problem)
        if self.is_blind_to_time:
            for problem in forced_linear_problems(row.method):
                self._look_at(problem)

    @property
    def is_blind_to_time(self) -> bool:
        return any(isinstance(spot, Quadrature) for spot in self.blind_spots)

    def sees_as_much_as(self, other: "_Estimates") -> bool:
        return self.sees_leading_terms and len(self.blind_spots) <= len(other.blind_spots)

    def _misses(self, order: int) -> NoisyMatrix:
        conditions = self.row.of_order(order)
        return self.row.residuals(conditions[:: 1 + len(conditions) // _SAMPLED_TREES])

    def _visible(self, terms: NoisyMatrix) -> Array:
        """Return the forms of those terms that are not 0 on the whole space."""
        is_visible = (terms @ self.space.basis).is_significant()[:, :-1].any(axis=1)
        return terms.part(is_visible, slice(-1)).floats()

    def _look_at(self, problem: ModelProblem) -> None:
        errors = error_terms(self.row.table.samples[0], problem)
        estimates = [estimate_terms(method, problem) for method in self.row.samples]
        has_error = False
        unseen: list[NoisyMatrix] = []
        for order, group in groupby(problem.trees(), problem.order.__getitem__):
            trees = list(group)
            if order < self.order:
                continue
            forms = self.row.matrix([map(estimate, trees) for estimate in estimates])
            terms = self._visible(forms)
            if len(terms):
                # A term of order n has the factor 1/n!, so the error's term of the next order is n + 1 times smaller.
                error = max(magnitude(errors(tree)) for tree in problem.of_order(order + 1)) / (order + 1)
                self._seen.append((terms, error))
                return
            unseen.append(forms)
            has_error = has_error or any(magnitude(errors(tree)) > LOOSEST_TOLERANCE for tree in trees)
            if order > self.order + problem.stages:
                break
        if has_error:
            self.blind_spots.append(problem)
            # Noise in a rounded row must not pass for an estimate, or `order` would miss the blind spot.
            self._equations = self._equations.above(*unseen)

    def best(self) -> Solution | None:
        main = self.space.least(self.row.rows(_weight_differences)).point().floats()[:-1, 0]
        directions = self.space.basis.floats()[:-1, :-1]
        following = self._misses(self.order + 1).floats()
        groups = [self._leading, *(terms for terms, _ in self._seen)]
        terms = np.vstack(groups)
        weights = np.concatenate([np.full(len(group), 1 / len(group) / len(groups)) for group in groups])
        # The terms of the next order and the weights themselves are to stay small beside the leading terms.
        blocks = [self._leading, following[:, :-1], _LEAST_MISS * np.eye(len(main))]
        norm = np.vstack([block / np.sqrt(len(block)) for block in blocks])
        direction = balanced_direction(directions, terms, weights, norm)
        difference = direction * self._length(direction, main, following @ np.append(main, 1))
        for chosen in _short_decimals(main + difference, leading_coordinates(directions)):
            space = self.space.holding(chosen)
            if space is None:
                break
            point = space.point()
            change = terms @ (point.floats()[:-1, 0] - main - difference)
            if (np.abs(change) <= (1 - _KEPT_BY_ROUNDING) * np.abs(terms @ difference)).all():
                return self.row.checked(point, self._equations, chosen)
        return None

    def _length(self, direction: Array, main: Array, main_errors: Array) -> complex:
        misses = self._leading @ direction
        largest = np.abs(misses).max()
        needed = [_LEAST_MISS / largest, np.abs(main_errors).max() / (self.order + 1) / largest]
        needed += [error / np.abs(terms @ direction).max() for terms, error in self._seen]
        # Weights far larger than the main ones would only add round-off.
        allowed = [_MOST_MISS / largest, max(1.0, np.abs(main).max()) / np.abs(direction).max()]
        # The sign does not matter to the estimate. This one lets the first term fall short, as Euler's method does.
        first = misses[0]
        length: complex = min(max(needed), *allowed) * -abs(first) / first
        return length


def _weight_differences(method: Method) -> Iterator[Number]:
    embedded = embedded_row(method)
    for key in weight_keys(method):
        for new, old in zip(embedded.arrays[key], method.arrays[key], strict=True):
            yield from by_power(new - old)


def _short_decimals(values: Array, free: list[int]) -> Iterator[dict[int, Number]]:
    """Round the free values to ever more decimal places."""
    for places in range(1, _MOST_DECIMALS + 1):
        yield {k: in_digits(from_float(np.round(values[k], places).item()), _MOST_DECIMALS + 4) for k in free}
