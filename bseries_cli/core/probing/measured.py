"""Measurements as a method, whose rounding is their noise."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions, Values
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry, row_key
from bseries_cli.core.methods.given import TIME_TERMS, GivenSeries
from bseries_cli.core.methods.rounding import uniform_rounding
from bseries_cli.core.notation.formulas import Notation, Words, row
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.numbers.base import ONE, Number, Vector
from bseries_cli.core.series.truncated import Series, tree_sources
from bseries_cli.core.trees.kinds import LINEAR_VARYING, TreeKind
from bseries_cli.core.trees.table import TreeTable, tree_table

if TYPE_CHECKING:
    from bseries_cli.core.probing.benches import Bench

DOUBLE, SINGLE = 2.0**-53, 2.0**-24
Measurements: TypeAlias = Mapping[Any, tuple[Any, float]]  # by key: the ratio to the exact value, and its radius


def _rounded(method: Method, columns: Mapping[str, list[tuple[Any, float]]]) -> Definition:
    arrays = {key: [from_float(value) for value, _ in column] for key, column in columns.items()}
    radii = {
        Entry(key, (k,)): radius for key, column in columns.items() for k, (_, radius) in enumerate(column) if radius
    }
    digits = int(-math.log10(max(columns["terms"][0][1], 1e-16)))
    return Definition(method.with_arrays(arrays), rounding=uniform_rounding(radii, digits) if radii else None)


def measured_series(rows: Mapping[str, Measurements], table: TreeTable, depth: int, timed_depth: int) -> Definition:
    """The weights of trees with time are kept only where time is more than one further variable."""
    plain = tree_table(table.kind._replace(timed=False))
    trees = {"terms": tree_sources(plain.kind, table.kind, depth)}
    twins = [trees["terms"][tree] for tree in tree_sources(table.kind, plain.kind, timed_depth)]
    if any(
        abs(found[tree][0] - found[twin][0]) > found[tree][1] + found[twin][1] + 1e-11
        for found in rows.values()
        for tree, twin in enumerate(twins)
        if tree != table.time_leaf
    ):
        trees[TIME_TERMS] = [twins[tree] if tree == table.time_leaf else tree for tree in range(len(twins))]
    columns = {
        row_key(key, name): [
            (found[tree][0] / table.density[tree], found[tree][1] / table.density[tree]) for tree in own
        ]
        for key, own in trees.items()
        for name, found in rows.items()
    }
    method = GivenSeries(Series(plain, depth, ONE, []))
    method.always_tests_time = TIME_TERMS in trees
    return _rounded(method, columns)


class Observed(Method):
    """Code of which only some ratios are known, and no whole series."""

    family = "code"

    def __init__(self, problem: str, lefts: Sequence[tuple[Notation, int, bool]], end: int) -> None:
        """Each ratio has a name, an order, and whether it needs time."""
        super().__init__({}, 1, problem)
        self._lefts, self.truncation = lefts, end
        self.why_no_series = f"it was measured on {problem} problems only"
        self.always_tests_time = problem != LINEAR_VARYING and any(has_time for _, _, has_time in lefts)

    def conditions(self, kind: TreeKind) -> Conditions:
        return _Ratios(self._lefts, kind.timed or not self.always_tests_time)


class _Ratios(Conditions):
    legend = (Words("Each ratio is a term of the code's step over that of the exact flow."),)

    def __init__(self, lefts: Sequence[tuple[Notation, int, bool]], with_time: bool) -> None:
        self._lefts, self._with_time = lefts, with_time

    def keys(self, order: int) -> list[int]:
        return [k for k, (_, own, has_time) in enumerate(self._lefts) if own == order and has_time <= self._with_time]

    def values(self, method: Method) -> Values:
        terms: Vector = method.arrays["terms"]
        return terms.__getitem__

    def wanted(self, key: int) -> Number:
        return ONE

    def left(self, key: int) -> Notation:
        return row(Words("the ratio for "), self._lefts[key][0])


def observed(rows: Mapping[str, Measurements], bench: "Bench", depth: int) -> Definition:
    keys = [key for order in range(1, depth + 1) for key in bench.keys(order, True)]
    method = Observed(bench.problem, [(bench.name(key), bench.order(key), bench.has_time(key)) for key in keys], depth)
    return _rounded(method, {row_key("terms", name): [found[key] for key in keys] for name, found in rows.items()})
