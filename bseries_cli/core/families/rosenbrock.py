"""Rosenbrock methods: k_i = h f(y + Σ A_ij k_j) + h J Σ Gamma_ij k_j, and y1 = y + Σ b_i k_i."""

from flint import fmpq

from bseries_cli.core.families.runge_kutta import StageMethod
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.sums import ROW_SUMS, Spelled, Statement, stage_sum
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.base import Matrix, Number, dot
from bseries_cli.core.trees.table import TreeTable

_BETA = Spelled(
    "β_ij = a_ij + γ_ij, β_i = Σ β_ij", r"\beta_{ij} = a_{ij} + \gamma_{ij},\ \beta_i = {\textstyle\sum_j} \beta_{ij}"
)


class Rosenbrock(StageMethod):
    family = "rosenbrock"
    legend: tuple[Spelled | str, ...] = (ROW_SUMS, _BETA)

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        left = stage_sum(table, tree, lambda parent, child: "β" if len(parent.children) == 1 else None)
        return Statement(left, fmpq(1, table.density[tree]), found)

    def stages(self) -> Stages:
        return Stages([self.arrays["A"]], [self.arrays["b"]], [None], self.arrays["Gamma"])


class TransformedRosenbrock(Rosenbrock):
    """The form that solvers code: with Γ = (I/gamma − C)⁻¹ it is (AΓ, Γ, bΓ). C is strictly lower."""

    def stages(self) -> Stages:
        gamma, lower = self.arrays["gamma"], self.arrays["C"]
        inverse: Matrix = []  # by forward substitution, which needs no pivots
        for row, unit in zip(lower, matrices.identity(len(lower)), strict=True):
            inverse.append(
                [gamma * (e + dot(row[j:], [above[j] for above in inverse[j:]])) for j, e in enumerate(unit)]
            )
        *A, b = matrices.product([*self.arrays["A"], self.arrays["b"]], inverse)
        return Stages([A], [b], [None], inverse)
