"""Order conditions: as sums, as equations for an unknown tableau, or on a method's parameters."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Any

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.accuracy.order import Judge
from bseries_cli.core.accuracy.tolerance import EXACTLY
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.unknowns import Shape, largest_condition, unknown_method
from bseries_cli.core.methods.base import order_conditions_of
from bseries_cli.core.methods.conditions import Conditions
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER, ORDER
from bseries_cli.core.numbers.approximation import negligible
from bseries_cli.core.numbers.base import ZERO, Number
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.problems import conditions_on, problem_named
from bseries_cli.core.problems.problem import Problem
from bseries_cli.core.trees.kinds import DEEPEST, GENERAL, MAX_TREES, PROBLEMS, TreeKind
from bseries_cli.core.verdicts.verdict import Request, Trial
from bseries_cli.inputs.limits import EQUATION_EXPONENTS
from bseries_cli.library.methods import Method, definition_of
from bseries_cli.library.results import Result
from bseries_cli.library.tree_lists import tree_kind
from bseries_cli.library.values import Symbols, to_sympy, whole_number
from bseries_cli.reports.conditions import Unmet, equations_report, sums_report
from bseries_cli.reports.precision import typed_digits
from bseries_cli.reports.wording import counted
from bseries_cli.typeset.document import Report


class OrderConditions(Result):
    """What `bseries conditions` lists. `conditions` is as in its JSON.

    >>> bs.order_conditions(2).conditions[1]["condition"]
    'Σ b_i c_i = 1/2'
    """

    def __init__(
        self, report: Report, equations: Sequence[Number] | None, unknowns: list[str], symbols: Symbols
    ) -> None:
        self._report, self._equations, self._unknowns, self._symbols = report, equations, unknowns, symbols

    @cached_property
    def conditions(self) -> list[dict[str, Any]]:
        return list(self._json()["conditions"])

    @property
    def equations(self) -> list[Any]:
        """SymPy expressions that must vanish."""
        if self._equations is None:
            raise BSeriesError("these conditions are sums over any number of stages: give `stages` for equations")
        return [to_sympy(Settled(value), self._symbols) for value in self._equations]

    @property
    def unknowns(self) -> list[Any]:
        """The SymPy symbols of the equations."""
        return [to_sympy(Settled(variable(name)), self._symbols) for name in self._unknowns]

    def __len__(self) -> int:
        return len(self.conditions)

    def _whole_report(self) -> Report:
        return self._report


def order_conditions(
    order: int | None = None,
    *,
    method: Method | None = None,
    kind: str | None = None,
    colors: int | None = None,
    problem: str = GENERAL,
    stages: int | None = None,
    explicit: bool = False,
    max_trees: int = MAX_TREES,
) -> OrderConditions:
    """The conditions of a `kind` of method, by default for order 4; or those on a `method`, for one more than it has.

    >>> bs.order_conditions(2, stages=2, explicit=True).equations
    [b1 + b2 - 1, a21*b2 - 1/2]
    """
    order = None if order is None else whole_number(order, "order")
    wanted = problem_named(problem)
    with high_precision():
        if method is not None:
            if kind or colors or stages or explicit:
                raise BSeriesError("METHOD fixes the family and the stages, so the options for those do not go with it")
            return _of_method(
                method, order, Request(max_trees=max_trees, problem=None if problem == GENERAL else problem)
            )
        trees = tree_kind(colors, problem if problem in PROBLEMS else GENERAL, 2 if kind == "ark" else 1)
        family = kind or ("ark" if trees.colors > 1 else wanted.family)
        return _of_family(order or 4, family, trees, wanted, stages, explicit, max_trees)


def _of_family(
    order: int, family: str, kind: TreeKind, problem: Problem, stages: int | None, explicit: bool, max_trees: int
) -> OrderConditions:
    if explicit and not stages:
        raise BSeriesError("--explicit needs --stages: as sums, the conditions are the same")
    size = 2 if stages is None else whole_number(stages, "stages")
    if stages is not None:
        _require_short_equations(family, size, explicit, order)
    unknown = unknown_method(family, Shape(size, explicit, kind, order)).in_one_ring()
    if kind.colors > 1 and (unknown.kind.colors != kind.colors or kind.problem not in (GENERAL, unknown.kind.problem)):
        raise BSeriesError(
            f"a method of kind {family} has {counted(unknown.kind.colors, 'part')} of its own. Use --kind ark"
        )
    title = f"Conditions for order {order}, kind {family}"
    if problem.name in PROBLEMS:
        conditions = order_conditions_of(unknown)
    else:
        conditions, title = conditions_on(problem, Judge(unknown, EXACTLY)), f"{title}, on {problem.description}"
        conditions = problem.listed(unknown) if problem.listed and stages is None else conditions
    conditions.require_reach(order, max_trees)
    if stages is None:
        return OrderConditions(sums_report(title, family, conditions, order), None, [], {})
    title += f", with {counted(stages, 'explicit stage' if explicit else 'stage')}"
    return _equations(title, Judge(unknown, EXACTLY), {ORDER: (conditions, order)}, None, {})


def _require_short_equations(family: str, stages: int, explicit: bool, order: int) -> None:
    # No higher order is ever reached, and the count for one would itself be too large to compute.
    terms, unknowns = largest_condition(family, stages, explicit, min(order, DEEPEST))
    if terms * unknowns > EQUATION_EXPONENTS:
        raise BSeriesError(
            f"these equations would have {terms:,} terms or more, in {unknowns:,} unknowns. "
            "Ask for fewer stages, or for the sums"
        )


def _of_method(given: Method, order: int | None, request: Request) -> OrderConditions:
    """Further rows count if they have a claim or unknowns of their own, and no further than the main row."""
    definition = definition_of(given)
    trial = Trial(definition, request)
    main, *others = trial.questions
    found = trial.answer(main).order
    rows = {ORDER: (main.question.conditions, order or found.value + 1)}
    for asked in others:
        if asked.claim in (EMBEDDED_ORDER, DENSE_ORDER):
            usual = rows[ORDER][1] - 1 if asked.claim == EMBEDDED_ORDER else rows[ORDER][1]
            has_unknowns = (
                asked.question.conditions.subject(definition.method).parameters()
                != definition.method.main_row().parameters()
            )
            if asked.claimed or has_unknowns:
                rows[asked.claim] = asked.question.conditions, min(asked.claimed or usual, rows[ORDER][1])
    for conditions, own in rows.values():
        conditions.require_reach(own, request.max_trees)
    digits = None if found.exact else typed_digits(definition.rounding)
    return _equations(
        f"Conditions for order {rows[ORDER][1]} on {definition.name}", trial.judge, rows, digits, given._symbols
    )


def _equations(
    title: str, judge: Judge, rows: Mapping[str, tuple[Conditions, int]], digits: int | None, symbols: Symbols
) -> OrderConditions:
    """A condition on a dense output holds for all theta, so it is one equation for each power."""
    unmet, held = list[Unmet](), 0
    for claim, (conditions, order) in rows.items():
        every = list(conditions.through(order))
        misses = judge.failing(every)
        held += len(every) - len(misses)
        for miss in misses:
            sides = zip_longest(by_power(miss.found), by_power(miss.condition.wanted), fillvalue=ZERO)
            unmet += [
                Unmet(miss.condition, *pair, claim)
                for pair in sides
                if not negligible([pair[0] - pair[1]], judge.tolerance.floor)
            ]
    report = equations_report(title, judge.method, rows[ORDER][1], unmet, held, digits)
    return OrderConditions(report, [one.found - one.wanted for one in unmet], judge.method.parameters(), symbols)
