"""Methods that are given as a series: the exact flow, and any list of coefficients."""

from flint import fmpq

from bseries_cli.core.methods.base import Layout, Method, Weights
from bseries_cli.core.methods.stepping import Stepper, System
from bseries_cli.core.numbers.base import ONE, Vector
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import GENERAL, highest_order
from bseries_cli.core.trees.table import TreeTable, tree_table

TIME_TERMS = "time_terms"  # the weights of the trees with leaves for time, where a series knows them


class ExactFlow(Method):
    family = "exact"
    is_product_of_flows = True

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
        if table.kind.timed and self.has_own_times():
            terms: Vector = self.arrays[TIME_TERMS]
            return lambda tree: terms[tree] if tree != table.time_leaf else ONE
        return self.series_on(table, self.truncation).coefficients.__getitem__

    def layout(self) -> Layout:
        return Layout([], {})

    def has_own_times(self) -> bool:
        return self.always_tests_time

    def series_on(self, table: TreeTable, order: int) -> Series:
        if table.kind.timed and self.has_own_times():
            known = highest_order(table.kind, len(self.arrays[TIME_TERMS]))
            return Series(table, known, ONE, list(map(self.weights(table), table.through(known)))).truncated(order)
        whole = Series(tree_table(self.kind), self.truncation, self.empty, self.arrays["terms"])
        return whole.truncated(order).on(table.kind)
