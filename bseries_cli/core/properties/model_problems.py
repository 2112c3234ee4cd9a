"""The kinds of problem that an error estimate must see, each with the few trees that occur on it.

On y' = Ly only the trees without branches have a differential that is not 0. On y' = g(t) only the bushy trees do.
On y' = Ly + g(t) a stem of L carries a bushy tree. All stay few at any order, so they are grown in tables of
their own.
"""

from collections.abc import Iterator

from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers.taylor import TAYLOR_TERMS
from bseries_cli.core.trees.kinds import (
    DEEPEST,
    GENERAL,
    LINEAR,
    SECOND_ORDER,
    SEMILINEAR,
    VELOCITY_DEPENDENT,
    TreeKind,
    rules,
)
from bseries_cli.core.trees.table import TreeTable

_MOST_TREES = 6000  # with several parts, the trees without branches double with each order


class ModelProblem(TreeTable):
    """The trees of one problem. A subclass says by `may_graft` which they are."""

    def __init__(self, kind: TreeKind, method: Method) -> None:
        super().__init__(kind)
        self.is_unrestricted = False
        self.stages = max(map(len, method.layout().couplings), default=8)
        # Two stability functions, or two quadrature rules on the same nodes, that agree this far are the same.
        self._depth = min(4 * self.stages + 2, method.truncation or DEEPEST)

    def trees(self, through: int = DEEPEST) -> Iterator[int]:
        """Those with more than one node, by order."""
        for order in range(2, min(through, self._depth) + 1):
            trees = self.of_order(order)
            if trees.stop > _MOST_TREES:
                return
            yield from trees


class LinearProblem(ModelProblem):
    """Each part is linear, with constant coefficients."""

    def __init__(self, method: Method) -> None:
        super().__init__(method.kind, method)

    def may_graft(self, left: int, right: int) -> bool:
        return self.order[left] == 1 and super().may_graft(left, right)


class LinearPart(LinearProblem):
    """One part is linear, with constant coefficients, and the others are 0."""

    def __init__(self, method: Method, part: int) -> None:
        super().__init__(method)
        self.part = part

    def may_graft(self, left: int, right: int) -> bool:
        return self.color[left] == self.color[right] == self.part and super().may_graft(left, right)


class Quadrature(ModelProblem):
    """One part is g(t), and the others are 0. For a method for second-order problems, that is q'' = g(t)."""

    def __init__(self, method: Method, part: int) -> None:
        super().__init__(method.kind._replace(timed=method.has_own_times()), method)
        self.part = part
        self._is_second_order = method.kind.problem in (SECOND_ORDER, VELOCITY_DEPENDENT)
        # A method without times of its own carries t as one more variable, which the first possible part moves.
        leaves = [*range(self.kind.colors)] if self.time_leaf is None else [self.time_leaf, *range(self.kind.colors)]
        self._time = next(leaf for leaf in leaves if TreeTable.may_graft(self, part, leaf))

    def may_graft(self, left: int, right: int) -> bool:
        if self.color[left] == self.part:
            return right == self._time
        is_position = self._is_second_order and left == 0
        return is_position and self.color[right] == self.part


class ForcedLinearProblem(Quadrature):
    """y' = L y + g(t), for an exponential method. Its estimate may see g(t) here, though it does not for L = 0."""

    def __init__(self, method: Method) -> None:
        super().__init__(method, 1)
        self._depth = min(self._depth, TAYLOR_TERMS - 1)

    def may_graft(self, left: int, right: int) -> bool:
        is_stem = left == 0 and (self.color[right] == self.part or self.order[right] > 1)
        return is_stem or super().may_graft(left, right)


def forced_linear_problems(method: Method) -> list[ForcedLinearProblem]:
    return [ForcedLinearProblem(method)] if method.kind.problem == SEMILINEAR and method.variable == "z" else []


def linear_parts(method: Method) -> list[LinearPart]:
    """One for each part, if there are several and each can act alone."""
    kind = method.kind
    if kind.colors == 1 or kind.problem not in (GENERAL, LINEAR):
        return []
    return [LinearPart(method, part) for part in range(kind.colors)]


def quadratures(method: Method) -> list[Quadrature]:
    """One for each part that may be any function, unlike L y or the velocity."""
    return [Quadrature(method, part) for part, rule in enumerate(rules(method.kind)) if not rule.only_one]
