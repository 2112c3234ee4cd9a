"""Rosenbrock methods: k_i = h f(y + Σ A_ij k_j) + h J Σ Gamma_ij k_j, and y1 = y + Σ b_i k_i."""

from bseries_cli.core.families.runge_kutta import StageMethod, Sums
from bseries_cli.core.methods.conditions import Conditions
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.formulas import Notation, row
from bseries_cli.core.notation.sums import ROW_SUMS, coefficient, stage_sum, sum_of
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.base import Matrix, Number, Vector, dot, total
from bseries_cli.core.trees.kinds import TreeKind


class _SumsWithJacobian(Sums):
    legend = (
        ROW_SUMS,
        row(
            coefficient("β", "ij"),
            " = ",
            coefficient("a", "ij"),
            " + ",
            coefficient("γ", "ij"),
            ", ",
            sum_of("β", "i", "β", "ij"),
        ),
    )

    def left(self, key: int) -> Notation:
        def link(parent: int, child: int) -> str | None:
            if len(self.table.children(parent)) > 1:
                return None
            return "d" if child == self.table.time_leaf else "β"

        return stage_sum(self.table, key, link)


class Rosenbrock(StageMethod):
    family = "rosenbrock"

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        self.always_tests_time = "c" in arrays or "d" in arrays

    def matrices(self) -> tuple[Matrix, Vector, Matrix]:
        """A, b and Gamma."""
        return self.arrays["A"], self.arrays["b"], self.arrays["Gamma"]

    def stages(self) -> Stages:
        A, b, Gamma = self.matrices()
        return Stages([A], [b], [self.arrays.get("c")], Gamma, self.arrays.get("d"))

    def conditions(self, kind: TreeKind) -> Conditions:
        return _SumsWithJacobian(kind)

    def row_sums(self) -> dict[Entry, Number]:
        if not self.always_tests_time:
            return {}
        A, _, Gamma = self.matrices()
        given = {key: matrix for key, matrix in (("c", A), ("d", Gamma)) if key in self.arrays}
        return {Entry(key, (i,)): total(line) for key, matrix in given.items() for i, line in enumerate(matrix)}


class TransformedRosenbrock(Rosenbrock):
    """The form that solvers code: with Γ = (I/gamma − C)⁻¹ it is (AΓ, Γ, bΓ). C is strictly lower."""

    def matrices(self) -> tuple[Matrix, Vector, Matrix]:
        gamma, lower = self.arrays["gamma"], self.arrays["C"]
        inverse: Matrix = []  # by forward substitution, which needs no pivots
        for line, unit in zip(lower, matrices.identity(len(lower)), strict=True):
            inverse.append(
                [gamma * (e + dot(line[j:], [above[j] for above in inverse[j:]])) for j, e in enumerate(unit)]
            )
        *A, b = matrices.product([*self.arrays["A"], self.arrays["b"]], inverse)
        return A, b, inverse
