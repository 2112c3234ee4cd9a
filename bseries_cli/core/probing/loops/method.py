"""A loop as a method, of which only the order is known."""

from flint import fmpq

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions, Values
from bseries_cli.core.notation.formulas import Notation, Words
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.trees.kinds import TreeKind


class Loop(Method):
    family = "loop"
    why_no_series = "it is a loop, of which only the order of convergence is known"

    def __init__(self, problem: str, conditions: Conditions) -> None:
        super().__init__({}, 1, problem)
        self._conditions = conditions

    def conditions(self, kind: TreeKind) -> Conditions:
        return self._conditions


class Convergence(Conditions):
    """The order that was measured. One condition fails the next order for each case in which the limit was seen."""

    is_observed = True

    def __init__(self, order: int = 0, cases: tuple[str, ...] = ()) -> None:
        self._order = order
        self._cases = cases

    def keys(self, order: int) -> tuple[str, ...]:
        return self._cases if order == self._order + 1 else ()

    def values(self, method: Method) -> Values:
        return lambda case: fmpq(self._order)

    def wanted(self, key: str) -> Number:
        return fmpq(self._order + 1)

    def left(self, key: str) -> Notation:
        return Words(f"the order of convergence {key}".strip())
