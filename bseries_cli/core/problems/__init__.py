"""The classes of problems, one module for each sort. One that is listed here works in every command."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from bseries_cli.core.accuracy.order import Judge, Order
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method, order_conditions_of
from bseries_cli.core.methods.conditions import Conditions, View
from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.problems.dae import DAE
from bseries_cli.core.problems.narrower import NARROWER
from bseries_cli.core.problems.parabolic import PARABOLIC
from bseries_cli.core.problems.problem import DoesNotApply, Problem
from bseries_cli.core.problems.prothero_robinson import PROTHERO_ROBINSON
from bseries_cli.core.problems.two_parts import TWO_PARTS
from bseries_cli.core.trees.kinds import DEEPEST, GENERAL, PROBLEMS, common_kind

CLASSES: dict[str, Problem] = {
    problem.name: problem for problem in (*TWO_PARTS, *NARROWER, DAE, PROTHERO_ROBINSON, PARABOLIC)
}


def problem_named(name: str) -> Problem:
    if name not in CLASSES:
        raise BSeriesError(f"unknown problem {name!r}. Known: {', '.join(CLASSES)}")
    return CLASSES[name]


def conditions_on(problem: Problem, judge: Judge, view: View | None = None) -> Conditions:
    """For the judge's method, or for what the view makes of it."""
    seen: View = view or (lambda method: method)
    method = seen(judge.method)

    def vanishes(quantities: Callable[[Any], Vector]) -> bool:
        return next(judge.sure_misses(lambda typed: quantities(seen(typed))), None) is None

    try:
        _require_probed(problem, judge.method)
        own = problem.conditions(method, vanishes)
    except DoesNotApply as reason:
        raise DoesNotApply(f"the class {problem.name} does not apply to this method: {reason}") from None
    return order_conditions_of(method, own).viewed(view)


def _require_probed(problem: Problem, method: Method) -> None:
    """Code has an order only on the problems that it ran on, and on those that are special cases of them."""
    probed = method.probed_on
    if probed is None:
        return
    if problem.has_time and not probed.timed:
        raise DoesNotApply("the code was probed on autonomous problems only. Probe it without `autonomous`")
    shared = common_kind([probed, probed._replace(problem=problem.name)]).problem
    # Without a series, even the special cases are not known.
    if (method.why_no_series and probed.problem != GENERAL) or (problem.name in PROBLEMS and shared != problem.name):
        raise DoesNotApply(f"the code was probed on {probed.problem} problems only")


def orders_by_problem(judge: Judge, classical: Order | None, through: int = DEEPEST) -> dict[str, Order]:
    """On each further class that applies. The `classical` order, where time does not lower it, saves work."""
    orders = {}
    for name, problem in CLASSES.items():
        if name not in (GENERAL, judge.method.kind.problem):
            with suppress(DoesNotApply):
                known = classical if problem.is_narrower else None
                orders[name] = judge.order(conditions_on(problem, judge), through, known)
    return orders
