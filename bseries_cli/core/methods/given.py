"""Methods that are given as a series: the exact flow, and any list of coefficients."""

from flint import fmpq

from bseries_cli.core.methods.base import Method, Weights
from bseries_cli.core.methods.stepping import Stepper, System
from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import GENERAL
from bseries_cli.core.trees.table import TreeTable, tree_table


class ExactFlow(Method):
    family = "exact"

    def weights(self, table: TreeTable) -> Weights:
        return lambda tree: fmpq(1, table.density[tree])

    def proof(self, quality: str, problem: str) -> Vector:
        return []

    def stepper(self, system: System) -> Stepper:
        return lambda time, state, h: system.flow(None, time, state, h)


class GivenSeries(Method):
    family = "series"
    truncation: int

    def __init__(self, series: Series) -> None:
        kind = series.table.kind
        super().__init__({"terms": series.coefficients}, kind.colors, kind.problem)
        self.empty, self.truncation = series.empty, series.truncation
        self.takes_any_field = kind.problem == GENERAL

    def weights(self, table: TreeTable) -> Weights:
        return self._series(table, self.truncation).coefficients.__getitem__

    def _series(self, table: TreeTable, order: int) -> Series:
        whole = Series(tree_table(self.kind), self.truncation, self.empty, self.arrays["terms"])
        return whole.truncated(order).on(table.kind)
