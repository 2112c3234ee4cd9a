"""Linear multistep methods: Σ alpha_j y(t_j) = h Σ beta_j f(y(t_j)), oldest first, with a beta for each part."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, starmap
from operator import mul, sub
from typing import Any

from flint import fmpq

from bseries_cli.core.conditions.words import chain_name
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.general_linear import NO_ONE_STEP_METHOD, Coefficients, GeneralLinear
from bseries_cli.core.methods.base import SYMMETRIC, Amplification, Barrier, Convention, Method, part_questions
from bseries_cli.core.methods.conditions import Conditions, Equation, Values
from bseries_cli.core.methods.entries import Arrays, role_of
from bseries_cli.core.notation.formulas import Notation, Words, row
from bseries_cli.core.notation.sums import coefficient, summed
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, dot, is_zero, raised, total
from bseries_cli.core.trees.kinds import TreeKind

_NO_ROOT = f"1 is no simple root of Σ alpha_j w^j. That is, {NO_ONE_STEP_METHOD}"


class Multistep(GeneralLinear):
    family = "multistep"

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays, 0, sum(role_of(key).name == "beta" for key in arrays))
        if self.times() != list(map(fmpq, range(len(arrays["alpha"])))):
            self.why_no_series = "its steps are unequal, so no one-step method lies under it"

    def betas(self) -> Matrix:
        return [beta for key, beta in self.arrays.items() if role_of(key).name == "beta"]

    def times(self) -> Vector:
        """From the oldest value on."""
        given = self.arrays.get("times") or list(map(fmpq, range(len(self.arrays["alpha"]))))
        return [time - given[0] for time in given]

    def part(self, k: int) -> Method:
        shared = {key: array for key, array in self.arrays.items() if role_of(key).name != "beta"}
        return Multistep(shared | {"beta": self.betas()[k]})

    def coefficients(self) -> Coefficients:
        """Each of the old values is a stage, and so is the new one."""
        *alpha, last = self.arrays["alpha"]
        U = [*matrices.identity(len(alpha)), [-value / last for value in alpha]]
        A = [[[ZERO] * len(U)] * len(alpha) + [[value / last for value in beta]] for beta in self.betas()]
        return Coefficients(A, U, [matrix[1:] for matrix in A], U[1:])

    def _weights_of_y(self) -> Vector:
        return [ONE] * (len(self.arrays["alpha"]) - 1)

    def preconditions(self) -> list[Equation]:
        return [Equation(summed([coefficient("α", "j")]), ZERO, total(self.arrays["alpha"]))]

    def divisors(self) -> Vector:
        alpha, times = self.arrays["alpha"], self.times()
        slope = [dot(alpha, times)] if is_zero(total(alpha)) else []  # 1 must be a simple root
        return [alpha[-1], *slope, *starmap(sub, combinations(times, 2))]

    def conditions(self, kind: TreeKind) -> Conditions:
        return _Moments(self).but(companions=part_questions(self, Multistep.part) if kind.colors > 1 else [])

    def propagation(self) -> Matrix | None:
        return None if self.why_no_series else super().propagation()

    def order_barrier(self) -> Barrier | None:
        """Dahlquist's first barrier (Hairer, Nørsett and Wanner I, Theorem III.3.5)."""
        if "times" in self.arrays or self.is_complex():
            return None
        steps = len(self.arrays["alpha"]) - 1
        is_explicit = any(is_zero(beta[-1]) for beta in self.betas())
        order = steps if is_explicit else steps + 2 - steps % 2
        method = f"{'explicit ' * is_explicit}{steps}-step method"
        return Barrier(order, f"By Dahlquist's first barrier, no zero-stable {method} has an order above {order}.")

    def amplification(self) -> list[Amplification]:
        return [[[a, -b] for a, b in zip(self.arrays["alpha"], beta, strict=True)] for beta in self.betas()]

    def proof(self, quality: str, problem: str) -> Vector | None:
        """Values that have no weight at all, before the others, do not count."""
        if quality != SYMMETRIC:
            return None
        lists = [self.arrays["alpha"], *self.betas()]
        first = next(j for j, column in enumerate(zip(*lists, strict=True)) if not all(map(is_zero, column)))
        alpha, *betas = (one[first:] for one in lists)
        return [a + b for a, b in zip(alpha, alpha[::-1], strict=True)] + [
            a - b for beta in betas for a, b in zip(beta, beta[::-1], strict=True)
        ]

    def conventions(self) -> Iterator[Convention]:
        reverse = {
            entry: self.arrays[entry.key][~entry.place[0]] for entry, _ in self.entries() if entry.key != "times"
        }
        yield Convention("The coefficients are listed newest first, as Dedalus and Nektar++ store them.", reverse)
        # At equal steps this restores the same order as the reversal does. Only zero-stability tells them apart.
        negated = {entry: -value for entry, value in self.entries() if entry.role.name == "beta"}
        sentence = "The sign of beta against alpha is wrong, as when all terms stand on one side."
        yield Convention(sentence, {}, self.replaced(negated))  # the diagnosis tries signs by itself

    def observations(self) -> Iterator[str]:
        if magnitude(total(self.arrays["alpha"])) > 1e-6:
            yield f"{_NO_ROOT}."
        if self.parameters() and "times" not in self.arrays:
            yield "The steps are taken to be equal, since the file gives no `times`."


class _Moments(Conditions):
    """The formula is exact for the powers of t. A key is a power and a part."""

    def __init__(self, method: Multistep) -> None:
        alpha = method.arrays["alpha"]
        slope = dot(alpha, method.times())
        if is_zero(slope) and is_zero(total(alpha)):
            raise BSeriesError(_NO_ROOT)
        self._parts, self._time = method.kind.colors, ("t", "j") if "times" in method.arrays else ("j", "")
        self._scale = 1 / from_float(size) if 0 < (size := magnitude(slope)) < math.inf else ONE
        self.ceiling = None if "times" in method.arrays else 2 * (len(alpha) - 1)
        self.legend = (Words(f"The oldest value has {self._time[0]} = 0."),)

    def keys(self, order: int) -> list[tuple[int, int]]:
        return [(order, part) for part in range(self._parts)]

    def values(self, method: Multistep) -> Values:
        alpha, betas, times = method.arrays["alpha"], method.betas(), method.times()

        def moment(key: tuple[int, int]) -> Number:
            power, part = key
            lower = [raised(time, power - 1) for time in times]
            value: Number = dot(alpha, map(mul, lower, times)) - dot(betas[part], lower) * power
            return value

        return moment

    def scale(self, key: tuple[int, int]) -> Number:
        return self._scale

    def left(self, key: tuple[int, int]) -> Notation:
        power, part = key
        first = summed([coefficient("α", "j"), coefficient(*self._time, power)])
        beta = coefficient("β", "j", mark=part + 1 if self._parts > 1 else None)
        if power == 1:
            return row(first, " − ", summed([beta]))
        return row(first, f" − {power} ", summed([beta, coefficient(*self._time, power - 1)]))

    def name(self, key: tuple[int, int]) -> Mapping[str, Any]:
        return chain_name(bytes([key[1] + 1] * key[0]), self._parts)
