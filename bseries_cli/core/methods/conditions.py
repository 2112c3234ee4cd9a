"""What a set of conditions is. Whatever judges, prints or fits conditions knows only this."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cache, reduce
from itertools import chain
from typing import Any, NamedTuple, Self, TypeAlias

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.entries import Numbers
from bseries_cli.core.notation.formulas import Notation, row
from bseries_cli.core.notation.sums import Legend
from bseries_cli.core.notation.trees import EMPTY_TREE, TreeNotation
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Number
from bseries_cli.core.numbers.complex import real_part
from bseries_cli.core.progress import tracked
from bseries_cli.core.trees.kinds import DEEPEST, TreeKind, highest_order
from bseries_cli.core.trees.table import tree_table

View: TypeAlias = Callable[[Any], Any]  # from a method as it was typed to a row of weights, a part or another form
Values: TypeAlias = Callable[[Any], Number]  # by key


class Conditions:
    """Equations on a method's numbers, by order. A subclass gives `keys`, `values`, `left`, and mostly `wanted`.

    A set holds no numbers, so it serves the typed method, its disturbed copies and a fit's candidates alike.
    """

    legend: Legend = ()
    ceiling: int | None = None  # the order that no choice of the numbers can exceed
    end: int | None = None  # the last order that is known, as of a stored series
    why_it_ends = ""  # if nothing can be done about that, so that a higher claim fails, and is no error
    is_observed = False  # rather than computed
    obstacle = ""  # why the order is 0, whichever equations hold
    provisos: tuple[str, ...] = ()  # the order holds only where these do, such as "|R(∞)| < 1"
    caveat = ""  # why a computation may not show the order
    remark = ""  # how to read the order
    before: "Conditions | None" = None  # what must hold for the others to have a meaning
    sufficient: "Conditions | None" = None  # far fewer conditions, whose order is no higher
    necessary: "Conditions | None" = None  # far fewer conditions, whose order is no lower
    companions: "Sequence[Question]" = ()  # orders that are reported beside this one
    facts: "Sequence[Fact]" = ()
    span: Number = ONE  # the length of the step, in units of h
    views: tuple[View, ...] = ()
    powers = 1  # how many coefficients a left-hand side has, if it is a function

    def keys(self, order: int) -> Iterable[Hashable]:
        return ()

    def values(self, method: Any) -> Values:
        """The left-hand sides. They use only + − * / and whole powers, so that any kind of number serves."""
        raise NotImplementedError

    def wanted(self, key: Any) -> Number:
        """The right-hand side, for a whole step."""
        return ZERO

    def scale(self, key: Any) -> Number | int:
        """The factor that makes a miss relative."""
        return 1

    def left(self, key: Any) -> Notation:
        raise NotImplementedError

    def shown(self, method: Any, key: Any, found: Number) -> Number:
        """What a report gives as the left-hand side of a condition that fails."""
        return found

    def name(self, key: Any) -> Mapping[str, Any]:
        """The JSON keys that name a condition."""
        return EMPTY_TREE

    def reach(self, most: int) -> int:
        """The highest order through which there are about so many conditions."""
        return DEEPEST

    def require_reach(self, order: int, max_trees: int) -> None:
        if order > (reach := self.reach(max_trees)):
            raise BSeriesError(
                f"order {order} needs more trees than the limit of {max_trees:,}. "
                f"Ask for order {reach} or less, or raise the limit with --max-trees"
            )

    def of_order(self, order: int) -> "Iterator[Condition]":
        """The order 0 is that of the conditions that come `before`."""
        if order:
            return (Condition(self, key, order) for key in self.keys(order))
        return (Condition(before, key, 0) for before in filter(None, [self.before]) for key in before.keys(1))

    def through(self, order: int) -> "Iterator[Condition]":
        return chain.from_iterable(map(self.of_order, range(order + 1)))

    def but(self, **changes: Any) -> Self:
        changed = copy(self)
        vars(changed).update(changes)
        return changed

    def viewed(self, view: View | None, span: Number | None = None) -> Self:
        """The same conditions, on what the view makes of a method."""
        related = {
            key: one.viewed(view, span) for key in ("before", "sufficient", "necessary") if (one := getattr(self, key))
        }
        companions = [one._replace(conditions=one.conditions.viewed(view, span)) for one in self.companions]
        views = (view, *self.views) if view else self.views
        return self.but(views=views, span=self.span if span is None else span, companions=companions, **related)

    def subject(self, method: Numbers) -> Any:
        return reduce(lambda one, view: view(one), self.views, method)


class Question(NamedTuple):
    """An order that a report gives."""

    key: str  # in JSON
    sentence: str  # with {} for "order 3 (exact)"
    conditions: Conditions
    part: int | None = None  # if it is one in a list, with one for each part


class Fact(NamedTuple):
    """A number that a report gives beside an order."""

    key: str
    symbol: Notation
    value: Callable[[Any], Number]


class Condition(NamedTuple):
    owner: Conditions
    key: Hashable
    order: int

    @property
    def wanted(self) -> Number:
        wanted, span = self.owner.wanted(self.key), self.owner.span
        return wanted if span is ONE else wanted * span**self.order

    @property
    def left(self) -> Notation:
        return self.owner.left(self.key)


class Residuals:
    """By how much one method misses any condition, relative to that condition's size."""

    def __init__(self, method: Numbers) -> None:
        self._values = cache(lambda owner: owner.values(owner.subject(method)))

    def found(self, condition: Condition) -> Number:
        value: Number = self._values(condition.owner)(condition.key)
        return value

    def __call__(self, condition: Condition) -> Number:
        return self.of_value(condition, self.found(condition))

    @staticmethod
    def of_value(condition: Condition, found: Number) -> Number:
        owner, key, order = condition
        residual: Number = (found - condition.wanted) * owner.scale(key)
        if owner.span is not ONE and (size := magnitude(owner.span**order)) not in (0, 1):
            residual /= from_float(size)
        return residual


class Joined(Conditions):
    """Several sets at once. Each has a delay: with 1, its conditions of order n are needed for the order n + 1."""

    def __init__(self, *members: tuple[Conditions, int]) -> None:
        self._members, self.legend = members, members[0][0].legend

    def of_order(self, order: int) -> Iterator[Condition]:
        if not order:
            return super().of_order(order)
        due = (member.of_order(order - delay) for member, delay in self._members if order > delay)
        return (one._replace(order=order) for one in chain.from_iterable(due))

    def reach(self, most: int) -> int:
        return min(member.reach(most) for member, _ in self._members)

    def viewed(self, view: View | None, span: Number | None = None) -> Self:
        members = tuple((member.viewed(view, span), delay) for member, delay in self._members)
        return super().viewed(view, span).but(_members=members)


class Equation(NamedTuple):
    left: Notation
    wanted: Number
    found: Number


class Equations(Conditions):
    """A plain list, all of the first order. `listed` gives it for any method that is built like this one."""

    ceiling = 1

    def __init__(self, listed: Callable[[Any], Sequence[Equation]], method: Numbers) -> None:
        self._listed, self._typed = listed, listed(method)

    def keys(self, order: int) -> range:
        return range(len(self._typed) if order == 1 else 0)

    def values(self, method: Any) -> Values:
        return [one.found for one in self._listed(method)].__getitem__

    def wanted(self, key: int) -> Number:
        return self._typed[key].wanted

    def left(self, key: int) -> Notation:
        return self._typed[key].left


class TreeConditions(Conditions):
    """u(τ) = 1/γ(τ), for the trees of one kind."""

    def __init__(self, kind: TreeKind) -> None:
        self.table = tree_table(kind)
        self.notation = TreeNotation(self.table)

    def selects(self, tree: int) -> bool:
        """False for a tree whose condition follows from others, and for time itself, which no method computes."""
        return tree != self.table.time_leaf

    def keys(self, order: int) -> Iterable[Hashable]:
        return filter(self.selects, tracked(self.table.of_order(order), f"order {order}"))

    def values(self, method: Any) -> Values:
        weights: Values = method.weights(self.table)
        return weights

    def wanted(self, key: int) -> Number:
        return fmpq(1, self.table.density[key])

    def scale(self, key: int) -> int:
        return self.table.density[key]

    def left(self, key: int) -> Notation:
        return row("u(", self.notation.differential(key), ")")

    def name(self, key: int) -> Mapping[str, Any]:
        return self.notation.data(key)

    def reach(self, most: int) -> int:
        return highest_order(self.table.kind, most)


class RealParts(TreeConditions):
    """Of y ↦ Re Φ(y) on a real ODE, whose series has the real parts of Φ's coefficients."""

    def values(self, method: Any) -> Values:
        weights = super().values(method)
        return lambda tree: real_part(weights(tree))
