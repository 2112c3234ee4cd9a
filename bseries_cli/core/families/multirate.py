"""Multirate infinitesimal methods, whose stages solve the fast part exactly. Part 1 is slow, and part 2 is fast."""

from functools import cache, reduce
from itertools import cycle
from typing import NamedTuple, Self

from bseries_cli.core.methods.base import Layout, Method, Weights
from bseries_cli.core.methods.conditions import Conditions, TreeConditions
from bseries_cli.core.methods.entries import MAIN, Arrays
from bseries_cli.core.notation.formulas import Either, Notation, Script, Words, row, separated
from bseries_cli.core.notation.sums import Legend, coefficient, index_letters, summed
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, dot, total
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.trees.kinds import TreeKind
from bseries_cli.core.trees.level_sequences import canonical_children
from bseries_cli.core.trees.table import NO_TREE, TreeTable


class FastSolve(NamedTuple):
    """Z(0) = y + Σ D_j (Y_j − y), and Z' = Σ G_j (Y_j − y) + h Σ A_j(τ) f_slow(Y_j) + h speed(τ) f_fast(Z)."""

    A: list[Polynomial]
    speed: Polynomial
    D: Vector
    G: Vector


class Multirate(Method):
    family = "multirate"
    variable = "tau"
    legend: Legend = ()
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

    def layout(self) -> Layout:
        return Layout([self.arrays.get("Gamma") or self.arrays["A"]], self.row(MAIN))

    def conditions(self, kind: TreeKind) -> Conditions:
        return _Integrals(kind).but(legend=self.legend)


class _Integrals(TreeConditions):
    def left(self, key: int) -> Notation:
        table, letters, times = self.table, index_letters(), cycle("θηξζσρμν")

        def weight(node: int, stage: str, time: str) -> list[Notation]:
            """In a slow stage, in the result, which is the stage "", or in the fast solution at a time."""
            children = canonical_children(table, node)
            if table.color[node] == 0:
                own = coefficient("a" if stage or time else "b", stage + (index := next(letters)))
                below = [factor for child in children for factor in weight(child, index, "")]
                return [row(own, f"({time})") if time else own, *below]
            end = time or (coefficient("c", stage) if stage else "1")
            if not children and (stage or time):
                return [end]
            inner = next(times)
            return [_integral(end), *(factor for child in children for factor in weight(child, "", inner)), f"d{inner}"]

        factors = weight(key, "", "")
        return separated(factors) if next(letters) == "i" else summed(factors)


def _integral(end: Notation) -> Notation:
    return Either(row("∫[0,", end, "]"), Script("∫", "0", end))


class MriGark(Multirate):
    """v(0) = Y_(i−1), and v' = h (c_i − c_(i−1)) f_fast(v) + h Σ Gamma_ij(τ) f_slow(Y_j)."""

    legend = (
        separated([coefficient("a", "ij"), "=", Script("Σ", "k≤i"), _integral("1"), coefficient("Γ", "kj")]),
        row(Script("a", "j"), "(θ) = ", Script("a", "i−1,j"), " + ", _integral("τ"), " ", coefficient("Γ", "ij")),
        row("θ = ", Script("c", "i−1"), " + τ Δ", Script("c", "i")),
        Words("The last row of a is b."),
    )

    def solves(self) -> list[FastSolve]:
        c = self.arrays["c"]
        return [
            FastSolve(
                list(map(by_power, line)),
                polynomials.trimmed([c[i] - c[i - 1]] if i else []),
                [ZERO] * (i - 1) + [ONE],
                [],
            )
            for i, line in enumerate(self.arrays["Gamma"])
        ]

    def embedded(self) -> Self | None:
        last = self.arrays.get("Gamma_embedded")
        return self.with_arrays(self.row(MAIN) | {"Gamma": [*self.arrays["Gamma"][:-1], last]}) if last else None


class MultirateInfinitesimalStep(Multirate):
    """The fast part runs at the speed Σ_j A_ij(τ). D and G are strictly lower triangular."""

    legend = (
        Words("Here a and b are the weights that A, D and G give the slow stages."),
        Words("They stand in a stage, at a time, or in the result. An integral runs along the fast solves."),
    )

    def solves(self) -> list[FastSolve]:
        rows = [list(map(by_power, line)) for line in self.arrays["A"]]
        D, G = (self.arrays.get(key) or [[]] * len(rows) for key in "DG")
        return [FastSolve(line, reduce(polynomials.add, line), *pair) for line, *pair in zip(rows, D, G, strict=True)]
