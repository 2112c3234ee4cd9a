"""Exponential Rosenbrock and EPIRK methods, with z = h f'(y) and the remainder r(Y) = f(Y) − f(y) − f'(y) (Y − y)."""

from collections.abc import Sequence
from functools import cache
from math import prod

from bseries_cli.core.families.exponential import Exponential, of_z_power
from bseries_cli.core.methods.base import Layout, Method, Weights
from bseries_cli.core.methods.conditions import Conditions, TreeConditions
from bseries_cli.core.notation.formulas import Notation, Words
from bseries_cli.core.notation.sums import coefficient, index_letters, summed
from bseries_cli.core.numbers.base import ONE, ZERO, Vector
from bseries_cli.core.numbers.matrices import linear_map
from bseries_cli.core.numbers.taylor import TAYLOR_TERMS
from bseries_cli.core.trees.kinds import TreeKind
from bseries_cli.core.trees.table import TreeTable


class ExponentialRosenbrock(Method):
    """Y_i = y + h A_i1(z) f(y) + h Σ A_ij(z) r(Y_j), and y1 likewise with b."""

    family = "exponential-rosenbrock"
    variable = "z"
    why_no_step = Exponential.why_no_step

    def weights(self, table: TreeTable) -> Weights:
        A, b = self.arrays["A"], self.arrays["b"]
        maps = cache(lambda power: linear_map([of_z_power(line, power) for line in (*A, b)]))

        @cache
        def in_stages(tree: int) -> Vector:
            """And then in the result."""
            power, children = _stem(table, tree)
            if not children:
                return maps(power)([ONE, *[ZERO] * (len(b) - 1)])
            return maps(power)([prod(factors, start=ONE) for factors in zip(*map(in_stages, children), strict=True)])

        return lambda tree: in_stages(tree)[-1]

    def conditions(self, kind: TreeKind) -> Conditions:
        return _RemainderSums(kind)

    def layout(self) -> Layout:
        return Layout([self.arrays["A"]], {})


class _RemainderSums(TreeConditions):
    legend = (Words("An upper index k picks the coefficient of z^k in an entry of A or b."),)
    end = TAYLOR_TERMS

    def left(self, key: int) -> Notation:
        letters = index_letters()

        def factors(tree: int, letter: str, outer: str) -> list[Notation]:
            power, children = _stem(self.table, tree)
            index = next(letters) if children else "1"
            own = coefficient(letter, outer + index, mark=power)
            return [own, *(one for child in children for one in factors(child, "a", index))]

        found = factors(key, "b", "")
        return summed(found) if found[1:] else found[0]


def _stem(table: TreeTable, tree: int) -> tuple[int, Sequence[int]]:
    """The tree as z^k times f, or times a remainder with these children."""
    power = 0
    while len(children := table.children(tree)) == 1:
        power, tree = power + 1, children[0]
    return power, children
