"""Measured weights as a method, whose rounding is the noise of the measurement."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.given import TIME_TERMS, GivenSeries
from bseries_cli.core.methods.rounding import uniform_rounding
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.numbers.base import ONE
from bseries_cli.core.series.truncated import Series, tree_sources
from bseries_cli.core.trees.table import TreeTable, tree_table

DOUBLE, SINGLE = 2.0**-53, 2.0**-24
ITERATION_REMARK = (
    "If the step solves its equations by iteration, an iteration that stops early lowers the order: "
    "tighten the iteration's tolerance, and allow it more steps."
)


class Measured(NamedTuple):
    value: float
    noise: float


Measurements: TypeAlias = dict[int, Measured]  # by tree of a timed table


def definition_of(rows: Mapping[str, Measurements], table: TreeTable, depth: int, timed_depth: int) -> Definition:
    """`rows` holds the weights of the result under "", and any others under their suffix, such as "_error".

    Those of trees with time are kept only where time is more than one further variable.
    """
    plain = tree_table(table.kind._replace(timed=False))
    columns = {"terms": tree_sources(plain.kind, table.kind, depth)}
    twins = [columns["terms"][tree] for tree in tree_sources(table.kind, plain.kind, timed_depth)]
    if any(
        abs(row[tree].value - row[twin].value) > row[tree].noise + row[twin].noise + 1e-11 / table.density[tree]
        for row in rows.values()
        for tree, twin in enumerate(twins)
        if tree != table.time_leaf
    ):
        columns[TIME_TERMS] = [twins[tree] if tree == table.time_leaf else tree for tree in range(len(twins))]
    listed = {
        key + suffix: [row[tree] for tree in trees] for key, trees in columns.items() for suffix, row in rows.items()
    }
    arrays = {key: [from_float(one.value) for one in values] for key, values in listed.items()}
    sizes = {Entry(key, (k,)): one.noise for key, values in listed.items() for k, one in enumerate(values) if one.noise}
    method = GivenSeries(Series(plain, depth, ONE, list(arrays["terms"]))).with_arrays(arrays)
    method.always_tests_time = TIME_TERMS in arrays
    digits = int(-math.log10(max(rows[""][0].noise, DOUBLE)))
    return Definition(method, rounding=uniform_rounding(sizes, digits) if sizes else None, remarks=(ITERATION_REMARK,))
