"""Multirate infinitesimal methods, whose stages solve the fast part exactly. Part 1 is slow, and part 2 is fast."""

from functools import cache, reduce
from itertools import cycle
from typing import NamedTuple, Self

from flint import fmpq

from bseries_cli.core.methods.base import Arrays, Method, Weights
from bseries_cli.core.notation.sums import Spelled, Statement, coefficient, index_letters, summed
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, dot, total
from bseries_cli.core.numbers.polynomials import Polynomial, coefficients_in
from bseries_cli.core.trees.level_sequences import Vertex, nested
from bseries_cli.core.trees.table import NO_TREE, TreeTable

_TIMES = ("θ", "η", "ξ", "ζ", "σ", "ρ", "μ", "ν")
_TIMES_IN_LATEX = ("theta", "eta", "xi", "zeta", "sigma", "rho", "mu", "nu")


class FastSolve(NamedTuple):
    """Z(0) = y + Σ D_j (Y_j − y), and Z' = Σ G_j (Y_j − y) + h Σ A_j(τ) f_slow(Y_j) + h speed(τ) f_fast(Z)."""

    A: list[Polynomial]
    speed: Polynomial
    D: Vector
    G: Vector


class Multirate(Method):
    family = "multirate"
    variable = "tau"
    why_no_step = "its fast part is solved exactly, so a run would first need a choice of inner method"

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays, 2)

    def solves(self) -> list[FastSolve]:
        """One for each stage. Y_i = Z(1), and the last is the result."""
        raise NotImplementedError

    def weights(self, table: TreeTable) -> Weights:
        solves = self.solves()

        @cache
        def in_slopes(tree: int) -> list[Polynomial]:
            if table.left[tree] == NO_TREE:
                return [[ONE]] * len(solves)
            paths, ends = in_stages(table.right[tree])
            factors = [[end] for end in ends] if table.color[tree] == 0 else paths
            return list(map(polynomials.multiply, in_slopes(table.left[tree]), factors))

        @cache
        def in_stages(tree: int) -> tuple[list[Polynomial], Vector]:
            """Time moves as the fast part does."""
            slopes, paths, ends = in_slopes(tree), [], list[Number]()
            for i, solve in enumerate(solves):
                rate = polynomials.trimmed([dot(solve.G, ends)])
                for factor, slope in (
                    zip(solve.A, slopes, strict=True) if table.color[tree] == 0 else [(solve.speed, slopes[i])]
                ):
                    rate = polynomials.add(rate, polynomials.multiply(factor, slope)) if factor else rate
                paths.append(polynomials.trimmed(polynomials.integral(rate, dot(solve.D, ends))))
                ends.append(total(paths[-1]))
            return paths, ends

        return lambda tree: ONE if tree == table.time_leaf else in_stages(tree)[1][-1]

    def has_own_times(self) -> bool:
        return True

    def couplings(self) -> list[Matrix]:
        return [self.arrays.get("Gamma") or self.arrays["A"]]

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        letters, times = index_letters(), cycle(map(Spelled, _TIMES, (f"\\{name}" for name in _TIMES_IN_LATEX)))

        def weight(node: Vertex, stage: str, time: Spelled | None) -> list[Spelled]:
            """In a slow stage, in the result, which is the stage "", or in the fast solution at a time."""
            if node.color == 1:
                own = coefficient("a" if stage or time else "b", stage + (index := next(letters)))
                own = Spelled(f"{own.text}({time.text})", f"{own.latex}({time.latex})") if time else own
                return [own, *(factor for child in node.children for factor in weight(child, index, None))]
            end = time or (coefficient("c", stage) if stage else Spelled("1", "1"))
            if not node.children and (stage or time):
                return [end]
            inner = next(times)
            factors = [factor for child in node.children for factor in weight(child, "", inner)]
            return [
                Spelled(f"∫[0,{end.text}]", rf"{{\textstyle\int_0^{{{end.latex}}}}}"),
                *factors,
                Spelled(f"d{inner.text}", rf"\,d{inner.latex}"),
            ]

        factors = weight(nested(table, tree), "", None)
        whole = Spelled(" ".join(one.text for one in factors), " ".join(one.latex for one in factors))
        return Statement(whole if next(letters) == "i" else summed(factors), fmpq(1, table.density[tree]), found)


def _polynomials(row: Vector) -> list[Polynomial]:
    return [coefficients_in(value, "tau") for value in row]


class MriGark(Multirate):
    """v(0) = Y_(i−1), and v' = h (c_i − c_(i−1)) f_fast(v) + h Σ Gamma_ij(τ) f_slow(Y_j)."""

    legend = (
        Spelled("a_ij = Σ_(k≤i) ∫Γ_kj", r"a_{ij} = {\textstyle\sum_{k \le i} \int_0^1} \Gamma_{kj}"),
        Spelled(
            "a_j(θ) = a_(i−1)j + ∫[0,τ] Γ_ij at θ = c_(i−1) + τ Δc_i",
            r"a_j(c_{i-1} + \tau \Delta c_i) = a_{i-1,j} + {\textstyle\int_0^\tau} \Gamma_{ij}",
        ),
        "The last row of a is b.",
    )

    def solves(self) -> list[FastSolve]:
        c = self.arrays["c"]
        return [
            FastSolve(
                _polynomials(row), polynomials.trimmed([c[i] - c[i - 1]] if i else []), [ZERO] * (i - 1) + [ONE], []
            )
            for i, row in enumerate(self.arrays["Gamma"])
        ]

    def embedded(self) -> Self | None:
        row = self.arrays.get("Gamma_embedded")
        return self.with_arrays(self.arrays | {"Gamma": [*self.arrays["Gamma"][:-1], row]}) if row else None


class MultirateInfinitesimalStep(Multirate):
    """The fast part runs at the speed Σ_j A_ij(τ). D and G are strictly lower triangular."""

    legend = (
        "Here a and b are the weights that A, D and G give the slow stages: in a stage, at a time, in the result.",
        "An integral runs along the fast solves.",
    )

    def solves(self) -> list[FastSolve]:
        rows = list(map(_polynomials, self.arrays["A"]))
        D, G = (self.arrays.get(key) or [[]] * len(rows) for key in "DG")
        return [FastSolve(row, reduce(polynomials.add, row), *pair) for row, *pair in zip(rows, D, G, strict=True)]
