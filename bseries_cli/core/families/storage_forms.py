"""Explicit Runge-Kutta methods as solvers store them. Each keeps its numbers as typed, and runs its step on weights."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Self

from bseries_cli.core.families.runge_kutta import RungeKutta
from bseries_cli.core.methods.base import Convention
from bseries_cli.core.methods.conditions import Conditions, Equation
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.formulas import Notation, Script, Words, separated
from bseries_cli.core.notation.sums import ROW_SUMS, coefficient, summed
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, is_zero, total
from bseries_cli.core.numbers.matrices import identity
from bseries_cli.core.trees.kinds import TreeKind


class StoredRungeKutta(RungeKutta):
    def states(self) -> Matrix:
        """For each stage and then the result: the weight of y, and those of the slopes."""
        raise NotImplementedError

    def stages(self) -> Stages:
        *A, b = (state[1:] for state in self.states())
        return Stages([A], [b], [self.arrays.get("c")])

    def conditions(self, kind: TreeKind) -> Conditions:
        legend = (ROW_SUMS, Words("Here a and b are those of the equivalent Butcher tableau."))
        return super().conditions(kind).but(legend=legend)


def _combined(*terms: tuple[Number, Vector]) -> Vector:
    used = [(factor, vector) for factor, vector in terms if not is_zero(factor)]
    return [
        total(factor * vector[k] for factor, vector in used if not is_zero(vector[k])) for k in range(len(terms[0][1]))
    ]


class ShuOsher(StoredRungeKutta):
    """u_i = Σ_j (alpha_ij u_j + h beta_ij f(u_j)). Each row ends before its own stage, and the first may be empty."""

    def states(self) -> Matrix:
        rows = [pair for pair in zip(self.arrays["alpha"], self.arrays["beta"], strict=True) if pair[0]]
        start, *slopes = identity(len(rows) + 1)
        states = [start]
        for alpha, beta in rows:
            states.append(_combined(*zip(alpha, states, strict=True), *zip(beta, slopes, strict=False)))
        return states

    def preconditions(self) -> list[Equation]:
        rows = enumerate(self.arrays["alpha"], 1)
        return [Equation(summed([coefficient("α", f"{i},j")]), ONE, total(row)) for i, row in rows if row]

    def conventions(self) -> Iterator[Convention]:
        rows = enumerate(self.arrays["alpha"])
        changes = {Entry("alpha", (i, 0)): 1 - total(row[1:]) for i, row in rows if row and is_zero(row[0])}
        if any(magnitude(value) > 1e-3 for value in changes.values()):
            sentence = (
                "The weight of y is left implied, as NodePy stores it: the first column of alpha needs 1 − Σ alpha."
            )
            yield Convention(sentence, {entry: value for entry, value in changes.items() if magnitude(value) > 1e-3})


class Williamson(StoredRungeKutta):
    """2N: d = A_i d + h f(u), and u = u + B_i d. The leading 0 of A may be left out."""

    def states(self) -> Matrix:
        A, B = self.arrays["A"], self.arrays["B"]
        start, *slopes = identity(len(B) + 1)
        states, register = [start], [ZERO] * len(start)
        for a, b, slope in zip([ZERO, *A][-len(B) :], B, slopes, strict=True):
            register = _combined((a, register), (ONE, slope))
            states.append(_combined((ONE, states[-1]), (b, register)))
        return states

    def conventions(self) -> Iterator[Convention]:
        negated = {entry: -value for entry, value in self.entries() if entry.key == "A"}
        yield Convention("The list A has the opposite sign, as Trixi.jl stores it.", negated)


class VanDerHouwen(StoredRungeKutta):
    """2R: a_i stands at [i + 1, i], and b_j in column j below that."""

    def states(self) -> Matrix:
        a, b = self.arrays["a"], self.arrays["b"]
        rows: Matrix = [[], *([*b[:i], value] for i, value in enumerate(a)), self.arrays.get("result") or b]
        return [[ONE, *row] + [ZERO] * (len(b) - len(row)) for row in rows]

    def embedded(self) -> Self | None:
        other = super().embedded()  # b is also part of the stages, which stay
        return other and self.with_arrays(self.arrays | {"result": other.arrays["b"]})


class ThreeRegisters(StoredRungeKutta):
    """3S*: S2 = S2 + delta_i S1, and S1 = gamma1_i S1 + gamma2_i S2 + gamma3_i y + beta_i h f(S1)."""

    def states(self) -> Matrix:
        start, *slopes = identity(len(self.arrays["beta"]) + 1)
        states, second = [start], [ZERO] * len(start)
        columns = (self.arrays[key] for key in ("gamma1", "gamma2", "gamma3", "delta", "beta"))
        for gamma1, gamma2, gamma3, delta, beta, slope in zip(*columns, slopes, strict=True):
            second = _combined((ONE, second), (delta, states[-1]))
            states.append(_combined((gamma1, states[-1]), (gamma2, second), (gamma3, start), (beta, slope)))
        return states

    def preconditions(self) -> list[Equation]:
        gamma1, gamma2, gamma3, delta = (self.arrays[key] for key in ("gamma1", "gamma2", "gamma3", "delta"))
        rows = enumerate(zip(gamma1, gamma2, gamma3, accumulate(delta), strict=True), 1)
        return [Equation(_weight_of_y(i), ONE, a + b * held + c) for i, (a, b, c, held) in rows]

    def conventions(self) -> Iterator[Convention]:
        sentence = (
            "The first entry of each list is left out, as OrdinaryDiffEq.jl stores them. Put back "
            "gamma1 = 0, gamma2 = 1, gamma3 = 0, delta = 1, c = 0, and its beta1 as the first beta."
        )
        # The file does not hold the first beta. The sum of the weights is linear in it, and must be 1.
        at_zero, at_one = (total(self._with_first_stage(beta).stages().b[0]) for beta in (ZERO, ONE))
        if at_one != at_zero:
            yield Convention(sentence, {}, self._with_first_stage((1 - at_zero) / (at_one - at_zero)))

    def _with_first_stage(self, beta: Number) -> "ThreeRegisters":
        first = {"gamma1": ZERO, "gamma2": ONE, "gamma3": ZERO, "delta": ONE, "beta": beta}
        return ThreeRegisters({key: [value, *self.arrays[key]] for key, value in first.items()})


def _weight_of_y(stage: int) -> Notation:
    first, second, third = (coefficient("γ", f"{k},{stage}") for k in (1, 2, 3))
    return separated([first, "+", second, Script("Σ", f"j≤{stage}"), coefficient("δ", "j"), "+", third])
