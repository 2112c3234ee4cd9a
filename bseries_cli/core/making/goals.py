"""A method's claims as equations. Claims that are inequalities are left to the check of each solution."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from math import factorial
from random import Random
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.conditions.words import StepsOfAnyMethod
from bseries_cli.core.fitting.residuals import ResidualVector
from bseries_cli.core.methods.base import SYMMETRIC, SYMPLECTIC, Method, node_defects
from bseries_cli.core.methods.conditions import Condition
from bseries_cli.core.methods.definition import DENSE_ORDER, ORDER, Claimed
from bseries_cli.core.methods.entries import DENSE
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ZERO, Number, Vector, is_zero, total
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.numbers.symbols import symbols_of
from bseries_cli.core.problems import CLASSES
from bseries_cli.core.problems.prothero_robinson import WeakStageOrder
from bseries_cli.core.properties.shape import quadrature_defects
from bseries_cli.core.verdicts.verdict import Trial


class Goal(NamedTuple):
    residuals: Callable[[Method], Iterable[Number]]
    is_necessary: bool = True  # False if the claim might also hold in another way


def goals_of(trial: Trial, *, fewest: bool = False, most: int | None = None) -> list[Goal]:
    """With `fewest`, conditions that suffice stand for the rest. `most` takes a sample of each order's conditions."""
    method, goals = trial.method, []
    free_nodes = [k for k, defect in enumerate(node_defects(method)) if symbols_of(defect)]
    entries = list(method.row_sums())
    nodes = [k for k, entry in enumerate(entries) if k in free_nodes or entry not in trial.wrong_nodes]
    if nodes:
        goals.append(Goal(lambda one: map(node_defects(one).__getitem__, nodes)))
    for asked in trial.questions:
        own = asked.question.conditions
        with_time = asked.with_time if method.always_tests_time or len(nodes) < len(entries) else None
        conditions = with_time or own
        if fewest and not with_time and not asked.problem and isinstance(own.sufficient, StepsOfAnyMethod):
            conditions = own.sufficient
        if asked.claimed:
            conditions.require_reach(asked.claimed, trial.request.max_trees)
            # A symmetric method that has an odd order has the next one too.
            is_symmetric = fewest and asked.claim == ORDER and not with_time and _is_symmetric(method)
            orders = [0, *range(1, asked.claimed + 1, 1 + is_symmetric)]
            chosen = [one for order in orders for one in _sample(conditions.of_order(order), most)]
            is_plain = not asked.problem or CLASSES[asked.problem].is_narrower
            goals.append(Goal(ResidualVector(chosen, method).of, is_plain and conditions is not own.sufficient))
        if asked.claimed and asked.claim == DENSE_ORDER and any(map(symbols_of, ends_at_weights(method))):
            goals.append(Goal(ends_at_weights, False))
    return goals + [goal for claim in trial.definition.properties.items() for goal in _property(method, *claim)]


def _is_symmetric(method: Method) -> bool:
    defects = method.proof(SYMMETRIC, method.kind.problem)
    return defects is not None and all(map(is_zero, defects))


def _sample(conditions: Iterable[Condition], most: int | None) -> list[Condition]:
    listed = list(conditions)
    return Random(0).sample(listed, most) if most and len(listed) > most else listed


def ends_at_weights(method: Method) -> Vector:
    rows = method.row(DENSE).items()
    return [total(by_power(x)) - b for key, dense in rows for x, b in zip(dense, method.arrays[key], strict=True)]


def _property(method: Method, key: str, claimed: Claimed) -> Iterator[Goal]:
    value, problem, stages = claimed.value, method.kind.problem, method.layout().stages
    if key in (SYMPLECTIC, SYMMETRIC) and value is True and list(method.proof(key, problem) or []):
        yield Goal(lambda one: list(one.proof(key, problem) or []), False)
    if key in ("stiffly_accurate", "first_same_as_last") and value is True:
        yield Goal(lambda one: one.layout().last_stage or [])
    if key == "first_same_as_last" and value is True:
        yield Goal(lambda one: one.layout().first_stage or [])
    if (key == "l_stable" and value is True) or (
        key == "r_infinity" and not isinstance(value, str) and not claimed.slack
    ):
        yield Goal(limit_at_infinity(method, ZERO if isinstance(value, bool | str) else value), False)
    if key == "stage_order" and stages and not stages.Gamma and isinstance(value, fmpq):
        yield Goal(partial(_stage_order, int(value.ceil())))
    if key == "weak_stage_order" and stages and len(stages.A) == 1 and isinstance(value, fmpq):
        yield Goal(ResidualVector(WeakStageOrder(stages).through(int(value.ceil())), method).of)


def _stage_order(order: int, method: Method) -> Iterator[Number]:
    for stages, power in product(filter(None, [method.layout().stages]), range(1, order + 1)):
        yield from quadrature_defects(stages, power)


def limit_at_infinity(method: Method, limit: Number | None) -> Callable[[Method], Vector]:
    """That R(∞) is the limit in each implicit part, or for None that R is bounded."""
    random = Random(0)
    generic = method.mapped(lambda value: ZERO if is_zero(value) else fmpq(random.randrange(1, 10**6), 10**6))
    degrees = {k: (len(pi[-1]) - 1, max(map(len, pi))) for k, pi in enumerate(generic.amplification()) if pi[-1][1:]}

    def residuals(one: Method) -> Vector:
        parts, found = one.amplification(), []
        for k, (degree, length) in degrees.items():
            *lower, leading = parts[k]
            for side in lower:
                defect = polynomials.add(side, [value * (limit or ZERO) for value in leading]) + [ZERO] * length
                found += [defect[n] * factorial(n) for n in range(degree + (limit is None), length)]
        return found

    return residuals
