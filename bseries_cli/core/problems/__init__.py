"""The classes of problems, one module for each sort. One that is listed here works in every command."""

from contextlib import suppress

from bseries_cli.core.accuracy.order import Judge, Order
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import order_conditions_of
from bseries_cli.core.methods.conditions import Conditions, View
from bseries_cli.core.problems.problem import DoesNotApply, Problem
from bseries_cli.core.problems.two_parts import TWO_PARTS
from bseries_cli.core.trees.kinds import DEEPEST, GENERAL

CLASSES: dict[str, Problem] = {problem.name: problem for problem in TWO_PARTS}


def problem_named(name: str) -> Problem:
    if name not in CLASSES:
        raise BSeriesError(f"unknown problem {name!r}. Known: {', '.join(CLASSES)}")
    return CLASSES[name]


def conditions_on(problem: Problem, judge: Judge, view: View | None = None) -> Conditions:
    """For the judge's method, or for what the view makes of it."""
    seen: View = view or (lambda method: method)
    method = seen(judge.method)
    try:
        own = problem.conditions(method, lambda quantity: judge.vanishes(lambda typed: quantity(seen(typed))))
    except DoesNotApply as reason:
        raise DoesNotApply(f"the class {problem.name} does not apply to this method: {reason}") from None
    return order_conditions_of(method, own).viewed(view)


def orders_by_problem(judge: Judge, classical: Order, through: int = DEEPEST) -> dict[str, Order]:
    """On each further class that applies."""
    orders = {}
    for name, problem in CLASSES.items():
        if name not in (GENERAL, judge.method.kind.problem):
            with suppress(DoesNotApply):
                known = classical if problem.is_narrower else None
                orders[name] = judge.order(conditions_on(problem, judge), through, known)
    return orders
