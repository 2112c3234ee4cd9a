"""General linear methods, through their underlying one-step method Φ.

There are series S, with y itself as one entry, such that a step takes S(y) to S(Φ(y)). At each tree, the unknown
coefficients of S and Φ meet one linear system, whose matrix is regular when 1 is a simple eigenvalue of V
(Hairer, Lubich and Wanner, Geometric Numerical Integration, XV.2).
"""

from collections.abc import Iterator
from itertools import count, islice
from operator import mul
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Arrays, Entry, Method, Weights
from bseries_cli.core.notation.sums import Spelled, Statement
from bseries_cli.core.numbers import matrices, polynomials
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, dot, is_zero, total
from bseries_cli.core.numbers.matrices import linear_map
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.series.flows import Logarithm, Transport
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.level_sequences import LevelSequences
from bseries_cli.core.trees.table import NO_TREE, TreeTable, tree_table

NO_ONE_STEP_METHOD = "1 is no simple eigenvalue of V, so in general there is no underlying one-step method"


class Coefficients(NamedTuple):
    """Y = h A f(Y) + U x, and x1 = h B f(Y) + V x, with an A and a B for each part."""

    A: list[Matrix]
    U: Matrix
    B: list[Matrix]
    V: Matrix


class GeneralLinear(Method):
    family = "general-linear"
    why_no_step = "it carries several values from step to step, and no starting method is given for them"
    legend: tuple[Spelled | str, ...] = (
        "A step starts from the series S(y), which the lower orders fix. Trees are named by their levels.",
    )

    def __init__(self, arrays: Arrays, solution: int = 0, colors: int = 1) -> None:
        super().__init__(arrays, colors)
        self._solution = solution

    def coefficients(self) -> Coefficients:
        return Coefficients([self.arrays["A"]], self.arrays["U"], [self.arrays["B"]], self.arrays["V"])

    def _shifted(self) -> Matrix:
        V = self.coefficients().V
        return [[e - v for e, v in zip(*rows, strict=True)] for rows in zip(matrices.identity(len(V)), V, strict=True)]

    def _weights_of_y(self) -> Vector:
        """The eigenvector of V for 1, with a 1 at the solution."""
        k = self._solution
        rows = [[*row[:k], *row[k + 1 :], -row[k]] for row in self._shifted()]
        try:
            others = [row[-1] for row in matrices.eliminated(rows, len(rows) - 1)[:-1]]
        except ZeroDivisionError:
            raise BSeriesError(
                f"either {NO_ONE_STEP_METHOD}, or entry {k + 1} of x holds no y: see `solution`"
            ) from None
        return [*others[:k], ONE, *others[k:]]

    def preconditions(self) -> list[Statement]:
        _, U, _, V = self.coefficients()
        weights = self._weights_of_y()
        determinant = Statement(Spelled("det(I − V)", r"\det(I - V)"), ZERO, total(matrices.determinant_polynomial(V)))
        lefts = (Spelled(f"(U u)_{i}, where V u = u,", rf"(Uu)_{{{i}}}\big|_{{Vu = u}}") for i in count(1))
        return [determinant, *(Statement(left, ONE, dot(row, weights)) for left, row in zip(lefts, U, strict=False))]

    def weights(self, table: TreeTable) -> Weights:
        return self.weights_by_order(table)

    def _series(self, table: TreeTable, order: int) -> Series:
        return Series(table, order, ONE, self._solved(table, order)[0])

    def _solved(self, table: TreeTable, truncation: int) -> tuple[Vector, list[Vector]]:
        """For each tree, its coefficient in Φ, and those in the stages."""
        A, U, B, V = self.coefficients()
        k, pairs = self._solution, zip(self._shifted(), self._weights_of_y(), strict=True)
        try:
            solve = linear_map(matrices.inverse([[*row[:k], weight, *row[k + 1 :]] for row, weight in pairs]))
        except ZeroDivisionError:
            raise BSeriesError(NO_ONE_STEP_METHOD) from None
        to_stages, to_outputs, from_start = list(map(linear_map, A)), list(map(linear_map, B)), linear_map(U)
        logarithm = Logarithm(table, truncation)
        carried = {j: Transport(table, truncation, logarithm.field, ZERO) for j in range(len(V)) if j != k}
        one_step: Vector = []
        slopes: list[Vector] = []
        stages: list[Vector] = []
        for order in range(1, truncation + 1):
            lower, starts = {j: transport.from_lower_orders(order) for j, transport in carried.items()}, []
            for position, tree in enumerate(table.of_order(order)):
                left, color = table.left[tree], table.color[tree] % table.kind.colors
                slopes.append(
                    [ONE] * len(U) if left == NO_TREE else list(map(mul, slopes[left], stages[table.right[tree]]))
                )
                outputs = to_outputs[color](slopes[tree])
                start = solve([value - lower[j][position] if j != k else value for j, value in enumerate(outputs)])
                one_step.append(start[k])
                start[k] = ZERO
                stages.append([a + b for a, b in zip(to_stages[color](slopes[tree]), from_start(start), strict=True)])
                if tree == table.time_leaf:
                    one_step[tree], start, stages[tree] = ONE, [ZERO] * len(V), self.arrays["c"]
                starts.append(start)
            if order < truncation:
                logarithm.accept(order, one_step[-len(starts) :])
                for j, transport in carried.items():
                    transport.accept(order, [start[j] for start in starts])
        return one_step, stages

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        name = "[" + ",".join(map(str, LevelSequences(table)(tree)[0])) + "]"
        left = Spelled(
            f"(B f(Y) + V S)_{self._solution + 1} at the tree {name}", rf"(B f(Y) + V S)_{{{self._solution + 1}}}{name}"
        )
        return Statement(left, fmpq(1, table.density[tree]), found)

    def row_sums(self) -> list[tuple[Entry, Number]]:
        times = self._solved(tree_table(self.kind), 1)[1][0] if "c" in self.arrays else []
        return [(Entry("c", (i,)), time) for i, time in enumerate(times)]

    def has_own_times(self) -> bool:
        return bool(self.time_mismatches())

    def has_unknown_start(self) -> bool:
        return True

    def couplings(self) -> list[Matrix]:
        return self.coefficients().A

    def propagation(self) -> Polynomial:
        return matrices.minimal_polynomial(self.coefficients().V)

    def stability_polynomials(self) -> list[list[Polynomial]]:
        """det(I − zA) det(wI − V − zB (I − zA)⁻¹ U), interpolated in z."""
        (A,), U, (B,), V = self.coefficients()
        determinant, values = matrices.determinant_polynomial(A), []
        points = (z for k in count() if not is_zero(polynomials.evaluate(determinant, z := fmpq(-k, 7))))
        for z in islice(points, len(A) + 1):
            resolvent = matrices.inverse(
                matrices.added(matrices.identity(len(A)), [[-z * a for a in row] for row in A])
            )
            coupled = matrices.product(matrices.product([[z * b for b in row] for row in B], resolvent), U)
            own = matrices.characteristic_polynomial(matrices.added(V, coupled))
            values.append(
                [*(z**k for k in range(len(A) + 1)), *(polynomials.evaluate(determinant, z) * c for c in own)]
            )
        by_power_of_z = [row[len(A) + 1 :] for row in matrices.eliminated(values, len(A) + 1)]
        return [matrices.transposed(by_power_of_z)]

    def other_conventions(self) -> Iterator[tuple[str, dict[Entry, Number]]]:
        if magnitude(self.preconditions()[0].found) > 1e-6:
            yield f"{NO_ONE_STEP_METHOD}.", {}
