"""Exponential Runge-Kutta methods for y' = L y + g(y), with z = hL. Colour 1 is L, and colour 2 is g."""

from functools import cache
from math import factorial
from operator import mul

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Arrays, Method, Weights
from bseries_cli.core.notation.sums import Spelled, Statement, coefficient, index_letters, summed
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, dot
from bseries_cli.core.numbers.matrices import linear_map
from bseries_cli.core.numbers.polynomials import Polynomial, coefficients_in
from bseries_cli.core.numbers.taylor import TAYLOR_TERMS
from bseries_cli.core.trees.kinds import SEMILINEAR
from bseries_cli.core.trees.table import NO_TREE, TreeTable


class Exponential(Method):
    """Y_i = exp(c_i z) y + h Σ A_ij(z) g(Y_j), and y1 likewise with b. Each entry is held as its Taylor polynomial."""

    family = "exponential"
    takes_any_field = False
    variable = "z"
    why_no_step = "it needs functions of the matrix hL, and only their Taylor series are kept"
    legend = ("An upper index k picks the coefficient of z^k in an entry of A or b.",)

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays, 2, SEMILINEAR)

    def weights(self, table: TreeTable) -> Weights:
        *A, b = ([coefficients_in(value, "z") for value in row] for row in [*self.arrays["A"], self.arrays["b"]])

        def of_power(row: list[Polynomial], power: int) -> Vector:
            if power >= TAYLOR_TERMS:
                raise BSeriesError(f"the functions of z are expanded through the power {TAYLOR_TERMS - 1} only")
            return [entry[power] if power < len(entry) else ZERO for entry in row]

        by_power = cache(lambda power: linear_map([of_power(row, power) for row in A]))

        @cache
        def in_slopes(tree: int) -> Vector:
            if table.left[tree] == NO_TREE:
                return [ONE] * len(b)
            return list(map(mul, in_slopes(table.left[tree]), in_stages(table.right[tree])))

        @cache
        def in_stages(tree: int) -> Vector:
            power, rest = _linear_stem(table, tree)
            if rest is None:
                return [time**power / factorial(power) for time in self.arrays["c"]]
            return by_power(power)(in_slopes(rest))

        def weight(tree: int) -> Number:
            power, rest = _linear_stem(table, tree)
            return fmpq(1, factorial(power)) if rest is None else dot(of_power(b, power), in_slopes(rest))

        return weight

    def is_condition(self, table: TreeTable, tree: int) -> bool:
        """A branch L^k y gives c^k, as k leaves L y do."""
        rest = _linear_stem(table, tree)[1]
        return rest is not None and all(child == 0 or self.is_condition(table, child) for child in table.children(rest))

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        letters, factors = index_letters(), list[Spelled]()

        def visit(branch: int, letter: str, outer: str) -> None:
            power, rest = _linear_stem(table, branch)
            factors.append(coefficient(letter, outer + (index := next(letters)), mark=power))
            children = table.children(rest or 0)
            if 0 in children:
                factors.append(coefficient("c", index, children.count(0)))
            for child in filter(None, reversed(children)):
                visit(child, "a", index)

        visit(tree, "b", "")
        return Statement(summed(factors), fmpq(1, table.density[tree]), found)

    def couplings(self) -> list[Matrix]:
        return [self.arrays["A"]]

    def displayed(self) -> Method:
        return self.with_arrays({})


def _linear_stem(table: TreeTable, tree: int) -> tuple[int, int | None]:
    """The tree as L^k times a tree with the root g, or times y, which is None."""
    power = 0
    while table.color[tree] == 0:
        power += 1
        if table.order[tree] == 1:
            return power, None
        tree = table.right[tree]
    return power, tree
