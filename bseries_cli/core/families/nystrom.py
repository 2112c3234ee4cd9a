"""Runge-Kutta-Nyström methods for q'' = g(q). Colour 1 moves q, and colour 2 moves v."""

from itertools import product

from bseries_cli.core.families.runge_kutta import StageMethod
from bseries_cli.core.methods.base import SYMMETRIC, SYMPLECTIC, Arrays, StabilityFunction
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers.base import ONE, ZERO, Vector, total
from bseries_cli.core.numbers.matrices import identity
from bseries_cli.core.trees.kinds import SECOND_ORDER


class Nystrom(StageMethod):
    """Q_i = q + c_i h v + h² Σ A_ij g(Q_j); b and b_velocity weigh g(Q_i) in q1 and v1."""

    family = "nystrom"
    takes_any_field = False

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays, 2, SECOND_ORDER)

    def stages(self) -> Stages:
        # The velocities V_0 = v and V_j = v + h g(Q_j) make it an additive method with one more stage.
        A, b, c, velocity = (self.arrays[key] for key in ("A", "b", "c", "b_velocity"))
        *drifts, last = ([time - total(row), *row] for time, row in zip([*c, ONE], [*A, b], strict=True))
        start = [ZERO] * len(last)
        kicks = [start, *identity(len(last))[1:]]
        times = [ZERO, *c]
        return Stages([[start, *drifts], kicks], [last, [ZERO, *velocity]], [times, times])

    def stability_functions(self) -> list[StabilityFunction]:
        return []

    def proof(self, quality: str, problem: str) -> Vector | None:
        A, b, c, v = (self.arrays[key] for key in ("A", "b", "c", "b_velocity"))
        stages, pairs = range(len(b)), list(product(range(len(b)), repeat=2))
        weights = [b[i] - v[i] * (1 - c[i]) for i in stages]
        if quality == SYMPLECTIC:
            return weights + [v[i] * (b[j] - A[i][j]) - v[j] * (b[i] - A[j][i]) for i, j in pairs]
        if quality == SYMMETRIC:
            mirrored = [c[i] + c[~i] - 1 for i in stages] + [v[i] - v[~i] for i in stages]
            return weights + mirrored + [(1 - c[i]) * v[j] - b[j] + A[i][j] - A[~i][~j] for i, j in pairs]
        return None
