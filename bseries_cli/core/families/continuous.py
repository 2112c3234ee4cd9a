"""Continuous-stage Runge-Kutta methods, of which the average vector field method is the simplest."""

from functools import cache
from itertools import product

from flint import fmpq

from bseries_cli.core.methods.base import ENERGY, SYMMETRIC, Amplification, Method, Weights
from bseries_cli.core.methods.stepping import Array, Stepper, System
from bseries_cli.core.numbers import matrices, polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, dot, total
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.trees.table import NO_TREE, TreeTable


class ContinuousStage(Method):
    """Y(τ) = y + h ∫ A(τ,ζ) f(Y(ζ)) dζ, with A(τ,ζ) = Σ (τ^i / i) M_ij ζ^(j−1), and y1 = Y(1)."""

    family = "csrk"

    def matrix(self) -> Matrix:
        matrix: Matrix = self.arrays["M"]
        return matrix

    def _integrated(self, polynomial: Polynomial) -> Polynomial:
        """∫ A(τ,ζ) p(ζ) dζ, as a polynomial in τ."""
        moments = [polynomials.moment(polynomial, j) for j in range(len(self.matrix()))]
        return [ZERO, *(dot(row, moments) / i for i, row in enumerate(self.matrix(), 1))]

    def weights(self, table: TreeTable) -> Weights:
        @cache
        def in_slope(tree: int) -> Polynomial:
            if table.left[tree] == NO_TREE:
                return [ONE]
            return polynomials.multiply(in_slope(table.left[tree]), in_stage(table.right[tree]))

        @cache
        def in_stage(tree: int) -> Polynomial:
            return self._integrated(in_slope(tree))

        return lambda tree: total(in_stage(tree))

    def amplification(self) -> list[Amplification]:
        monomials = matrices.identity(len(self.matrix()) + 1)
        columns = [self._integrated(monomial) for monomial in monomials]
        return [matrices.growth_factor(matrices.transposed(columns), list(map(total, columns)), monomials[0])]

    def proof(self, quality: str, problem: str) -> Vector | None:
        M = self.matrix()
        if quality == ENERGY:  # Miyatake and Butcher 2016
            return [M[i][j] - M[j][i] for i in range(len(M)) for j in range(i)]
        if quality != SYMMETRIC:
            return None

        def kernel(tau: Number, zeta: Number) -> Number:
            return total(tau**i / i * polynomials.evaluate(row, zeta) for i, row in enumerate(M, 1))

        # A polynomial vanishes if it does so on a grid with more points than its degree in each variable.
        grid = product((fmpq(k, len(M)) for k in range(len(M) + 1)), repeat=2)
        return [kernel(tau, zeta) + kernel(1 - tau, 1 - zeta) - kernel(ONE, zeta) for tau, zeta in grid]

    def stepper(self, system: System) -> Stepper:
        nodes, weights = system.quadrature()
        M = system.array(self.matrix())
        powers = system.array([fmpq(i + 1) for i in range(len(M))])
        basis, moments = nodes[:, None] ** powers / powers, weights * nodes ** (powers[:, None] - 1)
        times = basis @ M @ moments.sum(axis=1)

        def step(time: float, state: Array, h: float) -> Array:
            def update(moved: Array, share: float) -> Array:
                stages = zip(time + share * h * times, state + basis @ (moved - state), strict=True)
                return state + share * h * M @ moments @ [system.slope(*stage) for stage in stages]

            return state + (1 / powers) @ (system.implicit(update, [state] * len(M)) - state)

        return step


class AverageVectorField(ContinuousStage):
    """y1 = y + h ∫ f(y + ξ (y1 − y)) dξ."""

    family = "avf"

    def matrix(self) -> Matrix:
        return [[ONE]]
