"""Holds a method's orders against what is claimed of it."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from bseries_cli.core.accuracy.order import Judge, Order
from bseries_cli.core.accuracy.samples import is_exact_as_typed
from bseries_cli.core.accuracy.tolerance import tolerance_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import THETA, dense_row, embedded_row, node_conditions, order_conditions_of
from bseries_cli.core.methods.conditions import Conditions, Question, RealParts, View
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER, ORDER, Definition, claim_on
from bseries_cli.core.methods.entries import DENSE
from bseries_cli.core.numbers.base import ONE, ZERO
from bseries_cli.core.numbers.power_series import PowerSeries
from bseries_cli.core.problems import CLASSES, conditions_on, problem_named
from bseries_cli.core.problems.problem import DoesNotApply
from bseries_cli.core.trees.kinds import DEEPEST, MAX_TREES


class Request(NamedTuple):
    """What the caller asks, beside what the file claims."""

    expect: int | None = None
    tolerance: float | None = None  # 0 asks for exactness, and None for the file's own or one that fits its digits
    max_trees: int = MAX_TREES
    problem: str | None = None  # to judge that class alone


class Asked(NamedTuple):
    question: Question
    claim: str = ""  # the key under which a file claims it
    claimed: int | None = None
    with_time: Conditions | None = None  # where non-autonomous problems may lower the order
    problem: str = ""  # if it is not the one that the method is for


class Answer(NamedTuple):
    asked: Asked
    order: Order
    nonautonomous: Order | None

    @property
    def lowest(self) -> Order:
        timed = self.nonautonomous
        return timed if timed and timed.value < self.order.value else self.order

    @property
    def holds(self) -> bool:
        return self.lowest.value >= (self.asked.claimed or 0)

    @property
    def may_hold(self) -> bool:
        """Whether the digits leave the claim possible."""
        return all(
            order.is_lower_bound or order.may_be(self.asked.claimed or 0)
            for order in (self.order, self.nonautonomous)
            if order
        )


class Trial:
    """The questions that one request puts to one method."""

    def __init__(self, definition: Definition, request: Request) -> None:
        self.definition, self.request, self.method = definition, request, definition.method
        tolerance = tolerance_of(definition, request.tolerance)
        if tolerance.moves and is_exact_as_typed(definition):  # then so they are on every class of problems
            tolerance = tolerance._replace(moves=())
        self.judge = Judge(self.method, tolerance, request.max_trees)
        self.wrong_nodes = self.judge.wrong_nodes()

    @cached_property
    def nodes(self) -> Conditions:
        """That the given nodes are the row sums."""
        return node_conditions(self.method)

    @cached_property
    def questions(self) -> list[Asked]:
        """That of the main row comes first."""
        method, claims, problem = self.method, self.definition.orders, self.request.problem
        is_own = problem in (None, method.kind.problem)
        own_claims = [
            claims.get(ORDER) if is_own else None,
            claims.get(claim_on(problem or method.kind.problem)),
            self.request.expect,
        ]
        claimed = max((claim for claim in own_claims if claim is not None), default=None)
        main = self._row(ORDER, "The method has {}", None, claimed)
        asked = [main if is_own else main._replace(claim=claim_on(problem or ""))]
        if method.embedded():
            claimed = claims.get(EMBEDDED_ORDER) if is_own else None
            with suppress(DoesNotApply):
                asked.append(self._row(EMBEDDED_ORDER, "The embedded method has {}", embedded_row, claimed))
        asked += map(Asked, main.question.conditions.companions)
        if problem is None and method.is_complex() and not method.why_no_series and self.definition.span == ONE:
            real = order_conditions_of(method, RealParts(method.kind).but(sufficient=main.question.conditions))
            asked.append(Asked(Question("real_part_order", "Its real part, taken after each step, has {}", real)))
        if problem is None and method.row(DENSE):
            dense = order_conditions_of(method).viewed(dense_row, PowerSeries([ZERO, ONE], THETA))
            asked.append(Asked(dense_question(dense), DENSE_ORDER, claims.get(DENSE_ORDER)))
        for name in CLASSES if problem is None else ():
            if claim_on(name) in claims and name != method.kind.problem:
                conditions = conditions_on(CLASSES[name], self.judge).viewed(None, self.definition.span)
                question = Question(claim_on(name), f"On {CLASSES[name].description}, it has {{}}", conditions)
                asked.append(Asked(question, claim_on(name), claims[claim_on(name)], problem=name))
        return asked

    def _row(self, key: str, sentence: str, view: View | None, claimed: int | None) -> Asked:
        method, problem, span = self.method, self.request.problem, self.definition.span
        if problem not in (None, method.kind.problem):
            if span != ONE and not problem_named(problem or "").is_narrower:
                raise DoesNotApply(f"the class {problem} is for whole steps only")
            conditions = conditions_on(problem_named(problem or ""), self.judge, view).viewed(None, span)
            return Asked(Question(key, sentence, conditions), key, claimed, problem=problem or "")
        seen = view(method) if view else method
        with_time = None
        if self.wrong_nodes or method.always_tests_time:
            with_time = order_conditions_of(seen, seen.conditions(method.kind._replace(timed=True))).viewed(view, span)
        return Asked(Question(key, sentence, order_conditions_of(seen).viewed(view, span)), key, claimed, with_time)

    def answer(self, asked: Asked, through: int = DEEPEST) -> Answer:
        timed = self.judge.order(asked.with_time, through) if asked.with_time else None
        return Answer(asked, self.judge.order(asked.question.conditions, through), timed)

    def claims_hold(self) -> bool:
        """Without the work that only a report needs. Most methods that fail do so early, in one row or another."""
        claimed = [(asked, asked.claimed) for asked in self.questions if asked.claimed]
        return all(
            self.answer(asked, min(order, through)).lowest.value >= min(order, through)
            for through in (4, DEEPEST)
            for asked, order in claimed
            if through == 4 or order > 4
        )

    def answers(self) -> list[Answer]:
        answers = list(map(self.answer, self.questions))
        if samples := self.definition.dense_samples if self.request.problem is None else ():
            trials = [Trial(sample, Request(tolerance=self.request.tolerance)) for sample in samples]
            order = min((trial.answer(trial.questions[0]).lowest for trial in trials), key=lambda order: order.value)
            claimed = self.definition.orders.get(DENSE_ORDER)
            answers.append(
                Answer(
                    Asked(dense_question(Conditions()), DENSE_ORDER, claimed),
                    order._replace(conditions=Conditions()),
                    None,
                )
            )
        for answer in answers:
            _require_checked(answer, self.judge)
        return answers


def dense_question(conditions: Conditions) -> Question:
    return Question(DENSE_ORDER, "The dense output has uniform {}", conditions)


def _require_checked(answer: Answer, judge: Judge) -> None:
    reached = answer.lowest
    if not answer.holds and reached.is_lower_bound and not reached.conditions.why_it_ends:
        cause = "no higher order is ever checked"
        if reached.value == reached.conditions.end:
            cause = "the series ends there: take it, or the test problem, further"
        elif judge.is_stopped_by_max_trees(reached):
            cause = "raise --max-trees to go on"
        raise BSeriesError(
            f"order {answer.asked.claimed} cannot be checked: all holds through order {reached.value}, but {cause}"
        )
