"""Generalized additive Runge-Kutta methods, in which each part has stages of its own."""

from itertools import chain

from bseries_cli.core.families.runge_kutta import RungeKutta, StageMethod, Sums
from bseries_cli.core.methods.base import Layout, Method, part_questions
from bseries_cli.core.methods.conditions import Conditions
from bseries_cli.core.methods.entries import Arrays
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.formulas import Words
from bseries_cli.core.notation.sums import ROW_SUMS
from bseries_cli.core.numbers.base import ZERO, Vector
from bseries_cli.core.trees.kinds import TreeKind


def block_key(row: int, column: int) -> str:
    return f"A[{row + 1}][{column + 1}]"


class Gark(StageMethod):
    """With all stages stacked it is an additive method, whose part r has the blocks A[·][r] in its own columns."""

    family = "gark"

    def stages(self) -> Stages:
        parts = range(self.kind.colors)
        weights = [self.arrays[f"b[{k + 1}]"] for k in parts]

        def widened(line: Vector, part: int) -> Vector:
            return list(chain.from_iterable(line if k == part else [ZERO] * len(weights[k]) for k in parts))

        A = [[widened(line, r) for q in parts for line in self.arrays[block_key(q, r)]] for r in parts]
        return Stages(A, list(map(widened, weights, parts)), [None] * len(parts))

    def part(self, k: int) -> Method:
        return RungeKutta({"A": self.arrays[block_key(k, k)], "b": self.arrays[f"b[{k + 1}]"]})

    def conditions(self, kind: TreeKind) -> Conditions:
        legend = (
            ROW_SUMS,
            Words("An upper index is a part. An entry of a comes from the block between the parts of its two stages."),
        )
        return Sums(kind).but(legend=legend, companions=part_questions(self, Gark.part))

    def layout(self) -> Layout:
        """Stacking says nothing about which stage needs which, so no shape is told."""
        stages, shown = self.stages(), Arrays()
        for k, (A, b) in enumerate(zip(stages.A, stages.b, strict=True), 1):
            shown |= {f"parts[{k}].A": A, f"parts[{k}].b": b}
        return Layout([], shown)
