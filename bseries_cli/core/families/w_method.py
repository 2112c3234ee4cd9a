"""W-methods: Rosenbrock methods with any matrix L in the place of the Jacobian.

With f = L y + g(y) they are additive methods, in which L y is part 1.
"""

from flint import fmpq

from bseries_cli.core.families.rosenbrock import Rosenbrock
from bseries_cli.core.families.runge_kutta import StageMethod
from bseries_cli.core.methods.base import Method, Weights
from bseries_cli.core.methods.stages import Stages, StageWeights
from bseries_cli.core.notation.sums import ROW_SUMS, Spelled, Statement, stage_sum
from bseries_cli.core.numbers.base import ZERO, Matrix, Number
from bseries_cli.core.trees.kinds import SEMILINEAR
from bseries_cli.core.trees.table import TreeTable


class WMethod(StageMethod):
    family = "rosenbrock"
    takes_any_field = False
    legend = (ROW_SUMS, Spelled("γ_i = Σ γ_ij", r"\gamma_i = {\textstyle\sum_j} \gamma_{ij}"))

    def __init__(self, with_jacobian: Rosenbrock) -> None:
        super().__init__(with_jacobian.arrays, 2, SEMILINEAR)
        self._form = type(with_jacobian)

    def own_stages(self) -> Stages:
        return self._form(self.arrays).stages()

    def stages(self) -> Stages:
        own = self.own_stages()
        return _additive(own, own.with_jacobian(0))

    def has_own_times(self) -> bool:
        return False  # g is evaluated at the row sums of A, which is where part 1 takes the time

    def couplings(self) -> list[Matrix]:
        return self.own_stages().A

    def relatives(self) -> dict[str, Method]:
        return {"With the exact Jacobian": self._form(self.arrays)}

    def is_condition(self, table: TreeTable, tree: int) -> bool:
        """A leaf L y has the same weights as a leaf g."""
        return tree != 0 and all(self.is_condition(table, child) for child in table.children(tree))

    def condition_weights(self, table: TreeTable) -> Weights:
        """With γ alone below each L, a sum that has one must vanish."""
        own = self.own_stages()
        sums = StageWeights(_additive(own, own.Gamma or []), table)
        return lambda tree: sums(tree) + fmpq(int(_has_matrix(table, tree)), table.density[tree])

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        left = stage_sum(table, tree, lambda parent, child: "γ" if parent.color == 1 else None, marks=False)
        exact = fmpq(1, table.density[tree])
        return Statement(left, ZERO, found - exact) if _has_matrix(table, tree) else Statement(left, exact, found)


def _additive(own: Stages, below_matrix: Matrix) -> Stages:
    """The arguments of g come first, and then those of L."""
    rows, zeros = [*own.A[0], *below_matrix], [ZERO] * own.size
    A = [[zeros + row for row in rows], [row + zeros for row in rows]]
    return Stages(A, [zeros + own.b[0], own.b[0] + zeros], [None, None])


def _has_matrix(table: TreeTable, tree: int) -> bool:
    return table.color[tree] == 0 or any(_has_matrix(table, child) for child in table.children(tree))
