"""Finds the problems on which a pair makes an error, and its error estimate is 0 all the same."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from bseries_cli.core.accuracy.noise import COARSEST_NOISE, Samples, noise_of, vanishes
from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.accuracy.samples import copies_of
from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE
from bseries_cli.core.methods.base import Method, Weights, embedded_row
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.properties.model_problems import (
    LinearProblem,
    ModelProblem,
    forced_linear_problems,
    linear_parts,
    quadratures,
)
from bseries_cli.core.trees.kinds import LINEAR_VARYING

# A term this many times larger than the last digit and than each residual is no noise. Then no copies are needed.
_PLAINLY_LARGER = 1000


class BlindSpots(NamedTuple):
    linear: bool = False  # on every linear problem with constant coefficients
    quadrature: Sequence[int] = ()  # the parts, counted from 0, in which the estimate does not see g(t)
    is_rounded: bool = False  # then the estimate is 0 only as far as the digits tell
    linear_parts: Sequence[int] = ()  # on every linear problem in one of these parts alone, though not on all
    forced_linear: bool = False  # on every y' = L y + g(t). Only an exponential method is tested there

    @property
    def number(self) -> int:
        return self.linear + len(self.linear_parts) + len(self.quadrature) + self.forced_linear


def estimate_terms(method: Method, problem: ModelProblem) -> Weights:
    """Return γ(τ) (u(τ) − û(τ)), the terms of the error estimate relative to those of the exact solution."""
    main, embedded = method.weights(problem), embedded_row(method).weights(problem)
    return lambda tree: (main(tree) - embedded(tree)) * problem.density[tree]


def error_terms(method: Method, problem: ModelProblem) -> Weights:
    """Return γ(τ) u(τ) − 1, the terms of the main row's error relative to those of the exact solution."""
    main = method.weights(problem)
    return lambda tree: main(tree) * problem.density[tree] - 1


def blind_spots(definition: Definition, orders: Sequence[Order]) -> BlindSpots:
    """Test a pair, whose two rows have these orders, on the model problems."""
    method = definition.method.where_flows_commute()
    if method.why_no_series:
        return BlindSpots()
    pair = _Pair(definition, orders)
    with high_precision():
        # A Magnus method is exact where the coefficients are constant.
        linear = definition.method.kind.problem != LINEAR_VARYING and pair.is_blind_on(LinearProblem(method))
        parts = [problem.part for problem in quadratures(method) if pair.is_blind_on(problem)]
        alone = [] if linear else [problem.part for problem in linear_parts(method) if pair.is_blind_on(problem)]
        forced = bool(parts) and any(map(pair.is_blind_on, forced_linear_problems(method)))
    spots = BlindSpots(linear, parts, linear_parts=alone, forced_linear=forced)
    return spots._replace(is_rounded=pair.is_rounded) if spots.number else spots


class _Pair:
    def __init__(self, definition: Definition, orders: Sequence[Order]) -> None:
        self._definition = definition
        self._is_exact = all(order.exact for order in orders)
        self._residuals = sum(order.residual for order in orders)
        self._next_order = max(order.value for order in orders) + 1
        last_digit = 10.0**-definition.rounding.fewest_digits if definition.rounding else 0.0
        self._plain = _PLAINLY_LARGER * max(DEFAULT_TOLERANCE, last_digit, *(order.residual for order in orders))
        typed = definition.method.in_balls() if definition.rounding else definition.method
        self._typed = typed.where_flows_commute()

    @cached_property
    def _samples(self) -> Samples[Method]:
        return [method.where_flows_commute() for method in copies_of(self._definition)]

    @property
    def is_rounded(self) -> bool:
        return not self._is_exact or len(self._samples) > 1

    def is_blind_on(self, problem: ModelProblem) -> bool:
        # An exponential method is exact on a linear problem, and an estimate of 0 is then right.
        return self._all_vanish(estimate_terms, problem) and not self._all_vanish(error_terms, problem)

    def _all_vanish(self, terms_of: Callable[[Method, ModelProblem], Weights], problem: ModelProblem) -> bool:
        typed = terms_of(self._typed, problem)
        if any(magnitude(typed(tree)) > self._plain for tree in problem.trees(self._next_order)):
            return False
        errors = error_terms(self._typed, problem)
        copies = cache(lambda: [terms_of(method, problem) for method in self._samples])
        # What counts as 0 in the conditions of an inexact pair does so here too.
        tolerance = 0.0 if self._is_exact else max(DEFAULT_TOLERANCE, self._residuals)
        for tree in problem.trees():
            if is_zero(typed(tree)) or magnitude(typed(tree)) < tolerance:
                continue
            samples = [terms(tree) for terms in copies()]
            if not vanishes(samples):
                return False
            if noise_of(samples) > COARSEST_NOISE * max(1.0, magnitude(errors(tree) + 1)):
                # The digits are too few to go on. For most families, as many terms as there are stages decide.
                return problem.order[tree] > problem.stages
        return True
