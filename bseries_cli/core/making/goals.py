"""A method's claims as equations, in cases.

A claim can hold in several ways, each of which is a `Goal`. A case picks one way for each claim. The ways that carry
no assumption cover the claim: every method that `order` passes meets one of them. So the cases without an assumption
hold all solutions, and only they can prove anything. The others come first, since they give what a designer expects.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, product
from random import Random
from typing import NamedTuple, TypeAlias

from flint import fmpq

from bseries_cli.core.accuracy.order import order_of
from bseries_cli.core.conditions.words import StepsOfAnyMethod
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.fitting.residuals import ResidualVector
from bseries_cli.core.methods.base import SYMMETRIC, SYMPLECTIC, Method, node_defects, order_conditions_of
from bseries_cli.core.methods.conditions import Condition, Conditions
from bseries_cli.core.methods.definition import DENSE_ORDER, ORDER, Claimed, Definition, claim_on
from bseries_cli.core.methods.entries import DENSE
from bseries_cli.core.numbers.base import ZERO, Number, Vector, is_zero, total
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.problems import CLASSES
from bseries_cli.core.problems.problem import DoesNotApply, Problem
from bseries_cli.core.problems.prothero_robinson import WeakStageOrder
from bseries_cli.core.properties.equations import (
    Defects,
    LimitAtInfinity,
    first_same_as_last_defects,
    quadrature_defects,
    stiff_accuracy_defects,
)
from bseries_cli.core.properties.geometry import classes_for
from bseries_cli.core.verdicts.verdict import Asked, Trial

Rows: TypeAlias = Callable[[Method, Vector], Iterable[Number]]  # of a method, and of the values of its unknowns


_MOST_CONDITIONS = 400_000  # listing more takes seconds and most of a gigabyte
_MOST_CONDITIONS_WITH_TIME = 5000  # for nodes that are not the row sums, which is rare


class TooLarge(BSeriesError):
    """The work is refused before it starts."""


class Goal(NamedTuple):
    residuals: Rows
    assumption: str = ""  # what it asks beyond the claim, as a clause that can follow "assuming that"


Ways: TypeAlias = list[Goal]
Case: TypeAlias = Sequence[Goal]
_NO_EQUATIONS = Goal(lambda method, values: ())


def assumptions_of(case: Case) -> list[str]:
    return [goal.assumption for goal in case if goal.assumption]


def _goal(*defects: Callable[[Method], Iterable[Number]], assumption: str = "") -> Goal:
    return Goal(lambda method, _: chain.from_iterable(one(method) for one in defects), assumption)


def _ways(defects: Defects, assumption: str) -> Ways:
    """For equations that are the usual way to meet a claim, but not the only one."""
    return [_goal(defects, assumption=assumption), _NO_EQUATIONS]


class _Answers:
    """Tells a class of problems which quantities vanish. Of those that the unknowns decide, the `yes` ones do.

    For example, a class may ask whether the method is stiffly accurate, and then whether R(∞) = 0. With `yes` = (1,),
    it gets the answers no and yes. It returns the conditions for such methods, and R(∞) = 0 joins the equations.
    """

    def __init__(self, state: Callable[[Defects], bool | None], yes: tuple[int, ...]) -> None:
        self._state = state
        self._yes = yes
        self._open: list[Defects] = []
        self.was_asked = False

    def vanishes(self, defects: Defects) -> bool:
        self.was_asked = True
        if (state := self._state(defects)) is not None:
            return state
        self._open.append(defects)
        return len(self._open) - 1 in self._yes

    def affirmed(self) -> list[Defects]:
        return [self._open[k] for k in self._yes]

    def with_one_more_yes(self) -> list[tuple[int, ...]]:
        return [(*self._yes, k) for k in range(max(self._yes, default=-1) + 1, len(self._open))]


class Claims:
    """The claims of a template, or of a rounded table.

    `trial` holds a member of the template with random values, or the table itself. `other` is a second member: what
    differs between the two depends on the unknowns. With `fewest`, conditions that suffice stand for the rest. `most`
    takes a sample of each order's conditions.
    """

    def __init__(
        self,
        trial: Trial,
        other: Method,
        unknowns: Sequence[str] = (),
        *,
        fewest: bool = False,
        most: int | None = None,
    ) -> None:
        self._trial = trial
        self._member = trial.method
        self._other = other
        self._symbols = list(map(Symbol, unknowns))
        self._fewest = fewest
        self._most = most
        self.most_conditions = 0  # in one set of equations, of those that `cases` has built
        # The conditions of a further class depend on the numbers, so they are not taken from this one member.
        orders = trial.definition.orders
        self._classes = {name: order for name in CLASSES if (order := orders.get(claim_on(name)))}
        self._classes.pop(self._member.kind.problem, None)
        keys = set(map(claim_on, CLASSES)) - {claim_on(self._member.kind.problem)}
        classical = trial.definition._replace(orders={key: orders[key] for key in orders.keys() - keys})
        self.rows = [asked for asked in Trial(classical, trial.request).questions if asked.claimed]

    def cases(self) -> list[Case]:
        """Return every choice of one way for each claim, the usual ones first."""
        claims = [self._ways_for_orders(), self._ways_to_end_at_weights()]
        claims += [self._ways_on_class(CLASSES[name], order) for name, order in self._classes.items()]
        claims += [self._ways_for_property(*claim) for claim in self._trial.definition.properties.items()]
        numbered = product(*(enumerate(ways) for ways in claims if ways))
        ranked = sorted(numbered, key=lambda choice: sum(rank for rank, _ in choice))
        return [[goal for _, goal in choice] for choice in ranked]

    def not_imposed(self) -> list[str]:
        """Return the keys of the claims that give no equations, and can only choose among solutions."""
        properties = self._trial.definition.properties
        keys = [key for key in properties if not self._ways_for_property(key, properties[key])]
        needs_stability = self.rows and self._member.propagation() and "zero_stable" not in keys
        return [*keys, "zero_stable"] if needs_stability else keys

    def _equations(self, conditions: Conditions, orders: Sequence[int]) -> Callable[[Method], Iterable[Number]]:
        conditions.require_reach(orders[-1], self._trial.request.max_trees)
        if orders[-1] > conditions.reach(_MOST_CONDITIONS):
            raise TooLarge(f"The order {orders[-1]} has more than {_MOST_CONDITIONS:,} conditions, too many to solve.")
        chosen = [one for order in orders for one in _sample(conditions.of_order(order), self._most)]
        self.most_conditions = max(self.most_conditions, len(chosen))
        return ResidualVector(chosen, self._member).of

    def _state(self, defects: Defects) -> bool | None:
        """Return whether the defects vanish for all members, or for none. None if that depends on the unknowns."""
        here, there = defects(self._member), defects(self._other)
        misses = set(self._trial.judge.sure_misses(defects))
        if any(here[k] == there[k] for k in misses):
            return False
        return None if misses else True

    def _ways_for_orders(self) -> Ways:
        """`order` lets a node differ from its row sum, if the conditions with time then hold as well."""
        here, there = node_defects(self._member), node_defects(self._other)
        free = {k for k in range(len(here)) if here[k] != there[k]}
        entries = self._member.row_sums()
        tied = [k for k, entry in enumerate(entries) if k in free or entry not in self._trial.wrong_nodes]
        tests_time = self._member.always_tests_time or len(tied) < len(entries)

        def nodes_are_row_sums(method: Method) -> Vector:
            return list(map(node_defects(method).__getitem__, tied))

        usual = [nodes_are_row_sums, *(self._order_equations(asked, tests_time) for asked in self.rows)]
        if not free:
            is_for_any = any(map(self._has_steps_for_any_method, self.rows)) and not tests_time
            return [_goal(*usual, assumption="the steps give that order to any such method" if is_for_any else "")]
        general = [*usual[1:], *(self._first_equations_with_time(asked) for asked in self.rows)]
        return [
            _goal(*usual, assumption="each node with an unknown in its row is consistent with that row"),
            _goal(*general),
        ]

    def _order_equations(self, asked: Asked, tests_time: bool) -> Callable[[Method], Iterable[Number]]:
        claimed = asked.claimed or 0
        conditions = asked.question.conditions
        orders: Sequence[int] = range(claimed + 1)
        if tests_time and asked.with_time:
            conditions = asked.with_time
        elif self._fewest:
            if conditions.sufficient and self._has_steps_for_any_method(asked):
                conditions = conditions.sufficient
            if asked.claim == ORDER and _is_symmetric(self._member):  # then an odd order implies the next one
                orders = [0, *range(1, claimed + 1, 2)]
        return self._equations(conditions, orders)

    def _has_steps_for_any_method(self, asked: Asked) -> bool:
        """Whether to take the few conditions that hold whatever is composed. They ask too much of a better member."""
        sufficient = asked.question.conditions.sufficient
        if not self._fewest or not isinstance(sufficient, StepsOfAnyMethod):
            return False
        members = (factor for factor, _ in self._member.factors() if isinstance(factor, Method))
        return all(order_of(Definition(member)).value <= sufficient.base_order for member in islice(members, 1))

    def _first_equations_with_time(self, asked: Asked) -> Callable[[Method], Iterable[Number]]:
        """Leaving out those of a high order only admits more values, which the check of a solution then rejects."""
        if not asked.with_time:
            return lambda method: ()
        order = min(asked.claimed or 0, asked.with_time.reach(_MOST_CONDITIONS_WITH_TIME))
        return self._equations(asked.with_time, range(order + 1))

    def _ways_to_end_at_weights(self) -> Ways:
        if self._trial.definition.orders.get(DENSE_ORDER) and self._state(ends_at_weights) is None:
            return _ways(ends_at_weights, "the interpolant ends at the weights b")
        return []

    def _ways_on_class(self, problem: Problem, order: int) -> Ways:
        """A class chooses its conditions by asking whether certain quantities vanish. Each answer gives a way."""
        ways: Ways = []
        refusal = None
        waiting: list[tuple[int, ...]] = [()]  # for each way: which questions that the unknowns decide get a yes
        while waiting:
            answers = _Answers(self._state, waiting.pop(0))
            try:
                conditions = order_conditions_of(self._member, problem.conditions(self._member, answers.vanishes))
            except DoesNotApply as reason:
                refusal = refusal or reason
            else:
                equations = self._equations(conditions, range(order + 1))
                if problem.is_narrower or not answers.was_asked:  # then they are the same for all members
                    return [_goal(equations)]
                assumption = f"the claim on the class {problem.name} has the conditions that most members have"
                ways.append(_goal(*answers.affirmed(), equations, assumption=assumption))
            waiting += answers.with_one_more_yes()
        if not ways:
            raise DoesNotApply(f"the class {problem.name} does not apply to most values of the unknowns: {refusal}")
        return [*ways, _NO_EQUATIONS]

    def _ways_for_property(self, key: str, claimed: Claimed) -> Ways:
        member, value = self._member, claimed.value
        stages = member.layout().stages
        if value is False or isinstance(value, str):
            return []
        if key == "stiffly_accurate":
            ways = [partial(_is_the_result, k) for k in range(len(stiff_accuracy_defects(member.layout())))]
            possible = [way for way in ways if self._state(way) is not False]
            return list(map(_goal, possible or ways[:1]))
        if key == "first_same_as_last":
            return [_goal(first_same_as_last_defects)]
        if key in (SYMPLECTIC, SYMMETRIC):
            return self._ways_for_quality(key)
        if key == "l_stable":
            return self._ways_for_limit(Claimed(ZERO, "0"))
        if key == "r_infinity" and all(len(polynomial) == 2 for polynomial in member.amplification()):  # one root
            return self._ways_for_limit(claimed)
        if key == "stage_order" and stages and not stages.Gamma and isinstance(value, fmpq):
            return [_goal(partial(_stage_order_defects, _whole(value, claimed)))]
        if key == "weak_stage_order" and stages and len(stages.A) == 1 and isinstance(value, fmpq):
            return [_goal(self._equations(WeakStageOrder(stages), range(_whole(value, claimed) + 1)))]
        return []

    def _ways_for_quality(self, quality: str) -> Ways:
        """The conditions that prove it are not needed by every method that has it, such as one with unused stages."""
        ways = []
        problems = classes_for(quality, self._member.kind)
        for problem in problems:
            if self._member.proof(quality, problem) is not None:
                where = f" on {problem} problems" if len(problems) > 1 else ""
                assumption = f"it is {quality}{where} by the usual conditions on its coefficients"
                ways.append(_goal(partial(_proof_defects, quality, problem), assumption=assumption))
        return [*ways, _NO_EQUATIONS] if ways else []

    def _ways_for_limit(self, claimed: Claimed) -> Ways:
        limit = LimitAtInfinity(self._member)
        wanted = claimed.value
        assert not isinstance(wanted, bool | str)

        def residuals(method: Method, values: Vector) -> Vector:
            return limit.defects(method, substitute(wanted, dict(zip(self._symbols, values, strict=False))))

        if not limit.implicit_parts:
            return []
        if not is_zero(claimed.slack):
            return [Goal(residuals, f"R(∞) is exactly {claimed.text}, and does not only round to that"), _NO_EQUATIONS]
        if limit.implicit_parts > 1:
            return [Goal(residuals, "each part that can be implicit is implicit"), _NO_EQUATIONS]
        return [Goal(residuals)]


def goals_of(trial: Trial, *, most: int | None = None) -> Case:
    """Return the case that a table without unknowns is in, up to its rounding."""
    claims = Claims(trial, trial.method, most=most)

    def holds(goal: Goal) -> bool:
        return next(trial.judge.sure_misses(lambda method: list(goal.residuals(method, []))), None) is None

    return next(case for case in claims.cases() if all(holds(goal) for goal in case if goal.assumption))


def ends_at_weights(method: Method) -> Vector:
    rows = method.row(DENSE).items()
    return [total(by_power(x)) - b for key, dense in rows for x, b in zip(dense, method.arrays[key], strict=True)]


def _is_the_result(stage_from_the_end: int, method: Method) -> Vector:
    return stiff_accuracy_defects(method.layout())[stage_from_the_end]


def _proof_defects(quality: str, problem: str, method: Method) -> Vector:
    return list(method.proof(quality, problem) or [])


def _is_symmetric(method: Method) -> bool:
    defects = method.proof(SYMMETRIC, method.kind.problem)
    return defects is not None and all(map(is_zero, defects))


def _sample(conditions: Iterable[Condition], most: int | None) -> list[Condition]:
    listed = list(conditions)
    return Random(0).sample(listed, most) if most and len(listed) > most else listed


def _whole(value: fmpq, claimed: Claimed) -> int:
    """The least order that meets the claim."""
    return int((value - claimed.slack).ceil())


def _stage_order_defects(order: int, method: Method) -> Iterator[Number]:
    stages = method.layout().stages
    assert stages
    for power in range(1, order + 1):
        yield from quadrature_defects(stages, power)
