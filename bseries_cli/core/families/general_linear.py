"""General linear methods, through their underlying one-step method Φ.

There are series S, with y itself as one entry, such that a step takes S(y) to S(Φ(y)). At each tree, the unknown
coefficients of S and Φ meet one linear system, whose matrix is regular when 1 is a simple eigenvalue of V
(Hairer, Lubich and Wanner, Geometric Numerical Integration, XV.2).
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from operator import mul
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.conditions.conjugates import AfterStartingMethod
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Amplification, Layout, Method
from bseries_cli.core.methods.conditions import Conditions, Equation, Question, TreeConditions
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.notation.formulas import Notation, Script, Words, row
from bseries_cli.core.numbers import matrices, polynomials
from bseries_cli.core.numbers.approximation import magnitude, negligible
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, dot, is_zero, total
from bseries_cli.core.numbers.matrices import linear_map
from bseries_cli.core.series.flows import Logarithm, Transport
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import TreeKind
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

    def __init__(self, arrays: Arrays, solution: int | None = None, colors: int = 1) -> None:
        """Without a `solution`, the series is that of the first entry, and the order allows a starting method."""
        super().__init__(arrays, colors)
        self._solution = solution or 0
        self._has_unknown_start = solution is None

    def coefficients(self) -> Coefficients:
        return Coefficients([self.arrays["A"]], self.arrays["U"], [self.arrays["B"]], self.arrays["V"])

    def _shifted(self) -> Matrix:
        V = self.coefficients().V
        return [[e - v for e, v in zip(*rows, strict=True)] for rows in zip(matrices.identity(len(V)), V, strict=True)]

    def _weights_of_y(self) -> Vector:
        """The eigenvector of V for 1, with a 1 at the solution."""
        k = self._solution
        rows = [[*line[:k], *line[k + 1 :], -line[k]] for line in self._shifted()]
        try:
            others = [line[-1] for line in matrices.eliminated(rows, len(rows) - 1)[:-1]]
        except ZeroDivisionError:
            raise BSeriesError(
                f"either {NO_ONE_STEP_METHOD}, or entry {k + 1} of x holds no y: see `solution`"
            ) from None
        return [*others[:k], ONE, *others[k:]]

    def preconditions(self) -> list[Equation]:
        _, U, _, V = self.coefficients()
        weights = self._weights_of_y()
        determinant = Equation(row(Words("det"), "(I − V)"), ZERO, total(matrices.determinant_polynomial(V)))
        lefts = (row(Script("(U u)", str(i)), Words(", where "), "V u = u,") for i in count(1))
        return [determinant, *(Equation(left, ONE, dot(line, weights)) for left, line in zip(lefts, U, strict=False))]

    def series_on(self, table: TreeTable, order: int) -> Series:
        return Series(table, order, ONE, self._solved(table, order)[0])

    def _solved(self, table: TreeTable, truncation: int) -> tuple[Vector, list[Vector]]:
        """For each tree, its coefficient in Φ, and those in the stages."""
        A, U, B, V = self.coefficients()
        k, pairs = self._solution, zip(self._shifted(), self._weights_of_y(), strict=True)
        try:
            solve = linear_map(matrices.inverse([[*line[:k], weight, *line[k + 1 :]] for line, weight in pairs]))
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

    def conditions(self, kind: TreeKind) -> Conditions:
        own = _Outputs(kind, self._solution)
        if not self._has_unknown_start:
            return own
        remark = "The file names no `solution`, so the order is Butcher's, relative to a starting method."
        alone = Question("first_entry_order", "Without one, the first entry of x has {}", own)
        return AfterStartingMethod(kind).but(remark=remark + self._hint_at_solution(), companions=[alone])

    def _hint_at_solution(self) -> str:
        """Names the entry of x that is y at the given times, if the first is not."""
        if "c" not in self.arrays or self.parameters():
            return ""
        for k in range(len(self.arrays["V"])):
            with suppress(BSeriesError):
                misses = [self[entry] - time for entry, time in GeneralLinear(self.arrays, k).row_sums().items()]
                if negligible(misses, 1e-6):
                    return f" With `solution: {k + 1}`, the stages would be at the times c." if k else ""
        return ""

    def row_sums(self) -> dict[Entry, Number]:
        """A starting method may move all times alike."""
        if "c" not in self.arrays:
            return {}
        times = self._solved(tree_table(self.kind), 1)[1][0]
        shift = self.arrays["c"][0] - times[0] if self._has_unknown_start else ZERO
        return {Entry("c", (i,)): time + shift for i, time in enumerate(times)}

    def has_own_times(self) -> bool:
        return any(self[entry] != time for entry, time in self.row_sums().items())

    def layout(self) -> Layout:
        return Layout(self.coefficients().A, self.arrays)

    def propagation(self) -> Matrix | None:
        return self.coefficients().V

    def amplification(self) -> list[Amplification]:
        """det(I − zA) det(wI − V − zB (I − zA)⁻¹ U), interpolated in z."""
        (A,), U, (B,), V = self.coefficients()
        determinant, values = matrices.determinant_polynomial(A), []
        points = (z for k in count() if not is_zero(polynomials.evaluate(determinant, z := fmpq(-k, 7))))
        for z in islice(points, len(A) + 1):
            resolvent = matrices.inverse(
                matrices.added(matrices.identity(len(A)), [[-z * a for a in line] for line in A])
            )
            coupled = matrices.product(matrices.product([[z * b for b in line] for line in B], resolvent), U)
            own = matrices.characteristic_polynomial(matrices.added(V, coupled))
            values.append(
                [*(z**k for k in range(len(A) + 1)), *(polynomials.evaluate(determinant, z) * c for c in own)]
            )
        by_power_of_z = [line[len(A) + 1 :] for line in matrices.eliminated(values, len(A) + 1)]
        return [matrices.transposed(by_power_of_z)]

    def observations(self) -> Iterator[str]:
        if magnitude(self.preconditions()[0].found) > 1e-6:
            yield f"{NO_ONE_STEP_METHOD}."


class _Outputs(TreeConditions):
    legend = (
        Words("A step starts from the series S(y), which the lower orders fix. Trees are named by their levels."),
    )

    def __init__(self, kind: TreeKind, solution: int) -> None:
        super().__init__(kind)
        self._output = Script("(B f(Y) + V S)", str(solution + 1))

    def left(self, key: int) -> Notation:
        return row(self._output, Words(" at the tree "), f"[{','.join(map(str, self.name(key)['levels']))}]")
