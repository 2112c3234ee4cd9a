"""Rosenbrock methods: k_i = h f(y + Σ A_ij k_j) + h J Σ Gamma_ij k_j, and y1 = y + Σ b_i k_i."""

from bseries_cli.core.families.runge_kutta import StageMethod
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.base import Matrix, dot


class Rosenbrock(StageMethod):
    family = "rosenbrock"
    has_sums = True

    def stages(self) -> Stages:
        return Stages([self.arrays["A"]], [self.arrays["b"]], [None], self.arrays["Gamma"])


class TransformedRosenbrock(Rosenbrock):
    """The form that solvers code: with Γ = (I/gamma − C)⁻¹ it is (AΓ, Γ, bΓ). C is strictly lower."""

    def stages(self) -> Stages:
        gamma, lower = self.arrays["gamma"], self.arrays["C"]
        inverse: Matrix = []
        for row, unit in zip(lower, matrices.identity(len(lower)), strict=True):
            inverse.append([gamma * (e + dot(row, [above[j] for above in inverse])) for j, e in enumerate(unit)])
        *A, b = matrices.product([*self.arrays["A"], self.arrays["b"]], inverse)
        return Stages([A], [b], [None], inverse)
