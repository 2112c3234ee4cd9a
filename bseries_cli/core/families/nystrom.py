"""Runge-Kutta-Nyström methods for q'' = g(q) and q'' = g(q, v). Colour 1 moves q, and colour 2 moves v."""

from itertools import product

from flint import fmpq

from bseries_cli.core.families.runge_kutta import StageMethod
from bseries_cli.core.methods.base import SYMMETRIC, SYMPLECTIC, Arrays, StabilityFunction
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.sums import Spelled, Statement, coefficient, index_letters, summed
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, total
from bseries_cli.core.numbers.matrices import identity
from bseries_cli.core.trees.kinds import SECOND_ORDER, VELOCITY_DEPENDENT
from bseries_cli.core.trees.level_sequences import Vertex, nested
from bseries_cli.core.trees.table import TreeTable


class Nystrom(StageMethod):
    """Q_i = q + c_i h v + h² Σ A_ij g(Q_j); b and b_velocity weigh g(Q_i) in q1 and v1.

    With A_velocity, g also takes V_i = v + h Σ A_velocity_ij g(Q_j, V_j).
    """

    family = "nystrom"
    takes_any_field = False
    legend = (Spelled("b' = b_velocity, a' = A_velocity", r"b' = \texttt{b\_velocity},\ a' = \texttt{A\_velocity}"),)

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays, 2, VELOCITY_DEPENDENT if "A_velocity" in arrays else SECOND_ORDER)

    def stages(self) -> Stages:
        # The velocities V_0 = v and V_j = v + h g(Q_j) make it an additive method with one more stage.
        A, b, c, velocity = (self.arrays[key] for key in ("A", "b", "c", "b_velocity"))
        *drifts, last = ([time - total(row), *row] for time, row in zip([*c, ONE], [*A, b], strict=True))
        start = [ZERO] * len(last)
        kicks = [start, *identity(len(last))[1:]]
        times = [ZERO, *c]
        if "A_velocity" not in self.arrays:
            return Stages([[start, *drifts], kicks], [last, [ZERO, *velocity]], [times, times])
        # Then g needs its own stages, and those velocities follow them.
        zeros = start[1:]
        by_drift = [zeros + row for row in [*drifts, *[start] * len(start)]]
        by_kick = [row + start for row in [*self.arrays["A_velocity"], *(kick[1:] for kick in kicks)]]
        return Stages([by_drift, by_kick], [zeros + last, velocity + start], [c + times, c + times])

    def has_own_times(self) -> bool:
        return False  # time moves as the positions do

    def couplings(self) -> list[Matrix]:
        return [self.arrays[key] for key in ("A", "A_velocity") if key in self.arrays]

    def is_condition(self, table: TreeTable, tree: int) -> bool:
        return tree != 0

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        letters, factors = index_letters(), list[Spelled]()

        def visit(force: Vertex, index: str) -> None:
            if drifts := sum(child.color == 1 and not child.children for child in force.children):
                factors.append(coefficient("c", index, drifts))
            for child in force.children:
                if child.color == 2 or child.children:
                    factors.append(coefficient("a" if child.color == 1 else "a'", index + (inner := next(letters))))
                    visit(child.children[0] if child.color == 1 else child, inner)

        root = nested(table, tree)
        factors.append(coefficient("b" if root.color == 1 else "b'", first := next(letters)))
        visit(root.children[0] if root.color == 1 else root, first)
        return Statement(summed(factors), fmpq(1, table.density[tree]), found)

    def stability_functions(self) -> list[StabilityFunction]:
        return []

    def proof(self, quality: str, problem: str) -> Vector | None:
        A, b, c, v = (self.arrays[key] for key in ("A", "b", "c", "b_velocity"))
        stages, pairs = range(len(b)), list(product(range(len(b)), repeat=2))
        weights = [b[i] - v[i] * (1 - c[i]) for i in stages]
        if quality == SYMPLECTIC:
            return weights + [v[i] * (b[j] - A[i][j]) - v[j] * (b[i] - A[j][i]) for i, j in pairs]
        if quality == SYMMETRIC and "A_velocity" not in self.arrays:
            mirrored = [c[i] + c[~i] - 1 for i in stages] + [v[i] - v[~i] for i in stages]
            return weights + mirrored + [(1 - c[i]) * v[j] - b[j] + A[i][j] - A[~i][~j] for i, j in pairs]
        return None
