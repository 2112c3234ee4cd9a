"""Exponential Runge-Kutta methods for y' = L y + g(y), with z = hL. Colour 1 is L, and colour 2 is g."""

from collections.abc import Mapping
from functools import cache
from math import factorial
from operator import mul

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.w_method import with_exact_jacobian
from bseries_cli.core.methods.base import Layout, Method, Weights
from bseries_cli.core.methods.conditions import Conditions, TreeConditions
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.formulas import Notation, Words
from bseries_cli.core.notation.sums import coefficient, index_letters, summed
from bseries_cli.core.numbers.base import ONE, Number, Vector, dot, raised
from bseries_cli.core.numbers.matrices import linear_map
from bseries_cli.core.numbers.power_series import PowerSeries, of_power
from bseries_cli.core.numbers.taylor import TAYLOR_TERMS
from bseries_cli.core.trees.kinds import SEMILINEAR, TreeKind
from bseries_cli.core.trees.table import NO_TREE, TreeTable


class Exponential(Method):
    """Y_i = exp(c_i z) y + h Σ A_ij(z) g(Y_j), and y1 likewise with b. Each entry is held as its Taylor polynomial."""

    family = "exponential"
    takes_any_field = False
    variable = "z"
    why_no_step = "it needs functions of the matrix hL, and only their Taylor series are kept"

    def __init__(self, arrays: Arrays, closed_forms: Mapping[Number, Number] = {}) -> None:
        """`closed_forms` gives the functions as they were typed, by their Taylor polynomials."""
        super().__init__(arrays, 2, SEMILINEAR)
        self._closed_forms = closed_forms

    def functions(self) -> tuple[dict[Entry, Number], dict[Entry, Number | None]]:
        """The nodes and the functions of z that the result depends on. A function is None if it was not typed."""
        A, b, c = (self.arrays[key] for key in ("A", "b", "c"))
        used = Stages([A], [b], []).used()
        entries = [Entry("A", (i, j)) for i in used for j in used] + [Entry("b", (j,)) for j in used]
        functions = {one: self._closed_forms.get(self[one]) for one in entries if isinstance(self[one], PowerSeries)}
        return {Entry("c", (i,)): c[i] for i in used}, functions

    def weights(self, table: TreeTable) -> Weights:
        A, b = self.arrays["A"], self.arrays["b"]
        maps = cache(lambda power: linear_map([of_z_power(line, power) for line in A]))

        @cache
        def in_slopes(tree: int) -> Vector:
            if table.left[tree] == NO_TREE:
                return [ONE] * len(b)
            return list(map(mul, in_slopes(table.left[tree]), in_stages(table.right[tree])))

        @cache
        def in_stages(tree: int) -> Vector:
            power, rest = _linear_stem(table, tree)
            if rest is None:
                return [raised(time, power) / factorial(power) for time in self.arrays["c"]]
            return maps(power)(in_slopes(rest))

        def weight(tree: int) -> Number:
            power, rest = _linear_stem(table, tree)
            return fmpq(1, factorial(power)) if rest is None else dot(of_z_power(b, power), in_slopes(rest))

        return weight

    def conditions(self, kind: TreeKind) -> Conditions:
        exact = with_exact_jacobian(_AtTheJacobian(kind))
        sentence = "With the exact Jacobian as L, as in `kind: exponential-rosenbrock`, it has {}"
        return _TaylorSums(kind).but(companions=[exact._replace(sentence=sentence)])

    def layout(self) -> Layout:
        return Layout([self.arrays["A"]], {})


class _TaylorSums(TreeConditions):
    legend = (Words("An upper index k picks the coefficient of z^k in an entry of A or b."),)
    end = TAYLOR_TERMS

    def selects(self, tree: int) -> bool:
        """A branch L^k y gives c^k, as k leaves L y do."""
        rest = _linear_stem(self.table, tree)[1]
        return rest is not None and all(child == 0 or self.selects(child) for child in self.table.children(rest))

    def left(self, key: int) -> Notation:
        letters, factors = index_letters(), list[Notation]()

        def visit(branch: int, letter: str, outer: str) -> None:
            power, rest = _linear_stem(self.table, branch)
            factors.append(coefficient(letter, outer + (index := next(letters)), mark=power))
            children = self.table.children(rest or 0)
            if 0 in children:
                factors.append(coefficient("c", index, children.count(0)))
            for child in filter(None, reversed(children)):
                visit(child, "a", index)

        visit(key, "b", "")
        return summed(factors)


class _AtTheJacobian(_TaylorSums):
    """There g' is 0, so no vertex g has exactly one child."""

    def selects(self, tree: int) -> bool:
        rest = _linear_stem(self.table, tree)[1]
        return super().selects(tree) and len(self.table.children(rest or 0)) != 1


def of_z_power(line: Vector, power: int) -> Vector:
    if power >= TAYLOR_TERMS:
        raise BSeriesError(f"the functions of z are expanded through the power {TAYLOR_TERMS - 1} only")
    return [of_power(entry, power) for entry in line]


def _linear_stem(table: TreeTable, tree: int) -> tuple[int, int | None]:
    """The tree as L^k times a tree with the root g, or times y, which is None."""
    power = 0
    while table.color[tree] == 0:
        power += 1
        if table.order[tree] == 1:
            return power, None
        tree = table.right[tree]
    return power, tree
