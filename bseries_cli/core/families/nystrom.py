"""Runge-Kutta-Nyström methods for q'' = g(q) and q'' = g(q, v). Colour 1 moves q, and colour 2 moves v."""

from itertools import product

from bseries_cli.core.families.runge_kutta import StageMethod
from bseries_cli.core.methods.base import SYMMETRIC, SYMPLECTIC, Amplification, Layout
from bseries_cli.core.methods.conditions import Conditions, TreeConditions
from bseries_cli.core.methods.entries import MAIN, Arrays
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.formulas import Notation, Words, row
from bseries_cli.core.notation.sums import coefficient, index_letters, summed
from bseries_cli.core.numbers.base import ONE, ZERO, Vector, total
from bseries_cli.core.numbers.matrices import identity
from bseries_cli.core.trees.kinds import SECOND_ORDER, VELOCITY_DEPENDENT, TreeKind
from bseries_cli.core.trees.level_sequences import canonical_children


class _NystromSums(TreeConditions):
    legend = (row("b' = ", Words("b_velocity"), ", a' = ", Words("A_velocity")),)

    def selects(self, tree: int) -> bool:
        return tree != 0

    def left(self, key: int) -> Notation:
        table, letters, factors = self.table, index_letters(), list[Notation]()

        def visit(branch: int, letter: str, outer: str) -> None:
            is_drift = table.color[branch] == 0
            factors.append(coefficient(letter if is_drift else f"{letter}'", outer + (index := next(letters))))
            children = canonical_children(table, table.right[branch] if is_drift else branch)
            if 0 in children:
                factors.append(coefficient("c", index, children.count(0)))
            for child in filter(None, children):
                visit(child, "a", index)

        visit(key, "b", "")
        return summed(factors)


class Nystrom(StageMethod):
    """Q_i = q + c_i h v + h² Σ A_ij g(Q_j); b and b_velocity weigh g(Q_i) in q1 and v1.

    With A_velocity, g also takes V_i = v + h Σ A_velocity_ij g(Q_j, V_j).
    """

    family = "nystrom"
    takes_any_field = False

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

    def conditions(self, kind: TreeKind) -> Conditions:
        return _NystromSums(kind)

    def layout(self) -> Layout:
        arrays = self.arrays
        pairs = [
            (arrays[key], arrays[weights])
            for key, weights in (("A", "b"), ("A_velocity", "b_velocity"))
            if key in arrays
        ]
        first = [arrays["c"][0], *(value for matrix, _ in pairs for value in matrix[0])]
        last = [x - y for matrix, weights in pairs for x, y in zip(matrix[-1], weights, strict=True)]
        return Layout([matrix for matrix, _ in pairs], self.row(MAIN), None, first, [*last, arrays["c"][-1] - 1])

    def amplification(self) -> list[Amplification]:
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
