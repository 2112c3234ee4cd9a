"""W-methods: Rosenbrock methods with any matrix L in the place of the Jacobian.

With f = L y + g(y) they are additive methods, in which L y is part 1.
"""

from operator import add

from bseries_cli.core.families.rosenbrock import Rosenbrock
from bseries_cli.core.families.runge_kutta import StageMethod, Sums
from bseries_cli.core.methods.base import Layout, order_conditions_of
from bseries_cli.core.methods.conditions import Conditions, Question, TreeConditions, Values
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.stages import Stages, StageWeights
from bseries_cli.core.notation.formulas import Notation
from bseries_cli.core.notation.sums import ROW_SUMS, stage_sum, sum_of
from bseries_cli.core.numbers.base import ZERO, Matrix, Number, Vector
from bseries_cli.core.trees.kinds import SEMILINEAR, TreeKind


class _SumsWithAnyMatrix(Sums):
    """With γ alone below each L, a sum that has one must vanish."""

    legend = (ROW_SUMS, sum_of("γ", "i", "γ", "ij"))

    def selects(self, tree: int) -> bool:
        """A leaf L y has the same weights as a leaf g."""
        return tree != 0 and all(map(self.selects, self.table.children(tree)))

    def _has_matrix(self, tree: int) -> bool:
        return self.table.color[tree] == 0 or any(map(self._has_matrix, self.table.children(tree)))

    def values(self, method: "WMethod") -> Values:
        own = method.with_jacobian().stages()
        return StageWeights(_additive(own, own.Gamma or [], own.time_slopes()), self.table)

    def wanted(self, key: int) -> Number:
        return ZERO if self._has_matrix(key) else super().wanted(key)

    def left(self, key: int) -> Notation:
        return stage_sum(self.table, key, lambda parent, _: None if self.table.color[parent] else "γ", marks=False)


class WMethod(StageMethod):
    family = "rosenbrock"
    takes_any_field = False
    takes_any_matrix = True

    def __init__(self, with_jacobian: Rosenbrock) -> None:
        super().__init__(with_jacobian.arrays, 2, SEMILINEAR)
        self._form = type(with_jacobian)

    def with_jacobian(self) -> Rosenbrock:
        return self._form(self.arrays)

    def stages(self) -> Stages:
        own = self.with_jacobian().stages()
        return _additive(own, own.with_jacobian(0), list(map(add, own.times(0), own.time_slopes())))

    def conditions(self, kind: TreeKind) -> Conditions:
        if kind.problem != SEMILINEAR:  # the sums below combine trees that a narrower class tells apart
            return TreeConditions(kind)
        exact = order_conditions_of(self.with_jacobian()).viewed(WMethod.with_jacobian)
        return _SumsWithAnyMatrix(kind).but(companions=[with_exact_jacobian(exact)])

    def row_sums(self) -> dict[Entry, Number]:
        return self.with_jacobian().row_sums()

    def layout(self) -> Layout:
        return self.with_jacobian().layout()


def with_exact_jacobian(conditions: Conditions) -> Question:
    return Question("order_with_the_exact_jacobian", "With the exact Jacobian, it has {}", conditions)


def _additive(own: Stages, below_matrix: Matrix, times_below_matrix: Vector) -> Stages:
    """The arguments of g come first, and then those of L."""
    lines, zeros = [*own.A[0], *below_matrix], [ZERO] * own.size
    A = [[zeros + line for line in lines], [line + zeros for line in lines]]
    times = own.times(0) + times_below_matrix
    return Stages(A, [zeros + own.b[0], own.b[0] + zeros], [times, times])
