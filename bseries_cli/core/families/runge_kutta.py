"""Runge-Kutta methods, plain and additive."""

from collections.abc import Iterable
from itertools import chain, product
from operator import sub

from bseries_cli.core.methods.base import (
    PARTITIONED,
    SYMMETRIC,
    SYMPLECTIC,
    Amplification,
    Layout,
    Method,
    Weights,
    layout_of,
    part_questions,
)
from bseries_cli.core.methods.conditions import Conditions, TreeConditions
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.methods.stages import Stages, StageWeights
from bseries_cli.core.methods.stepping import Stepper, System
from bseries_cli.core.notation.formulas import Notation
from bseries_cli.core.notation.sums import ROW_SUMS, Legend, stage_sum
from bseries_cli.core.numbers.base import ONE, Number
from bseries_cli.core.numbers.matrices import growth_factor, is_lower
from bseries_cli.core.trees.kinds import GENERAL, TreeKind
from bseries_cli.core.trees.table import TreeTable


class Sums(TreeConditions):
    """Written as sums over a tableau."""

    legend: Legend = (ROW_SUMS,)

    def left(self, key: int) -> Notation:
        return stage_sum(self.table, key)


class StageMethod(Method):
    """A method that is defined by its stage form."""

    def stages(self) -> Stages:
        raise NotImplementedError

    def weights(self, table: TreeTable) -> Weights:
        return StageWeights(self.stages(), table)

    def amplification(self) -> list[Amplification]:
        stages = self.stages()
        return [growth_factor(stages.with_jacobian(k), b, [ONE] * len(b)) for k, b in enumerate(stages.b)]

    def stepper(self, system: System) -> Stepper:
        return system.stage_stepper(self.stages())


class RungeKutta(StageMethod):
    """Has the arrays A, b and perhaps c, b_embedded or b_error, and b_dense."""

    family = "rk"
    prefixes = [""]  # of each part's keys

    def stages(self) -> Stages:
        arrays, prefixes = self.arrays, self.prefixes
        return Stages(
            [arrays[f"{prefix}A"] for prefix in prefixes],
            [arrays[f"{prefix}b"] for prefix in prefixes],
            [arrays.get(f"{prefix}c") for prefix in prefixes],
        )

    def conditions(self, kind: TreeKind) -> Conditions:
        stages = self.stages()
        is_explicit = kind.problem == GENERAL and any(is_lower(A, strictly=True) for A in stages.A)
        return Sums(kind).but(ceiling=stages.size if is_explicit else 2 * stages.size)

    def row_sums(self) -> dict[Entry, Number]:
        stages = self.stages()
        return {
            Entry(f"{prefix}c", (i,)): row_sum
            for part, prefix in enumerate(self.prefixes)
            if stages.c[part]
            for i, row_sum in enumerate(stages.row_sums(part))
        }

    def layout(self) -> Layout:
        stages, shown = self.stages(), Arrays()
        for k, prefix in enumerate(self.prefixes):
            shown |= {f"{prefix}A": stages.A[k], f"{prefix}b": stages.b[k], f"{prefix}c": stages.times(k)}
        return layout_of(stages, shown)

    def proof(self, quality: str, problem: str) -> Iterable[Number] | None:
        A, b, *_ = self.stages()
        parts, pairs = range(len(b)), list(product(range(len(b[0])), repeat=2))
        if quality == SYMMETRIC:
            return (A[k][i][j] + A[k][~i][~j] - b[k][j] for k in parts for i, j in pairs)
        if quality != SYMPLECTIC:
            return None
        couples = list(product(parts, repeat=2)) if problem == GENERAL or len(b) == 1 else [(0, 1)]
        defects = (
            b[k][i] * A[m][i][j] + b[m][j] * A[k][j][i] - b[k][i] * b[m][j] for k, m in couples for i, j in pairs
        )
        return chain(defects, map(sub, b[0], b[-1])) if problem == PARTITIONED else defects


class AdditiveRungeKutta(RungeKutta):
    """Part k has the arrays of a Runge-Kutta method, under the keys `parts[k].A` and so on."""

    family = "ark"

    def __init__(self, parts: list[Arrays], problem: str = GENERAL) -> None:
        self.prefixes = [f"parts[{k}]." for k in range(1, len(parts) + 1)]
        named = zip(self.prefixes, parts, strict=True)
        arrays = {prefix + key: array for prefix, part in named for key, array in part.items()}
        super().__init__(arrays, len(parts), problem)

    def part(self, k: int) -> Method:
        A, b, c, *_ = self.stages()
        return RungeKutta({"A": A[k], "b": b[k]} | ({"c": c[k]} if c[k] else {}))

    def conditions(self, kind: TreeKind) -> Conditions:
        return super().conditions(kind).but(companions=part_questions(self, AdditiveRungeKutta.part))
