"""The sums that large orders take in NumPy, against the cuts of each tree one by one."""

from random import Random

import pytest
from flint import fmpq

from bseries_cli.core.series.bulk_sums import bulk_cut_sums
from bseries_cli.core.trees.kinds import TreeKind
from bseries_cli.core.trees.table import tree_table


def check(table, order, trunk_values, branch_values):
    wanted = [
        sum(trunk_values[trunk] * branch_values[branch] for trunk, branch in zip(*cuts, strict=True))
        for cuts in table.cuts(order)
    ]
    assert bulk_cut_sums(table, order, trunk_values, branch_values) == wanted


def random_values(table, order, bits, denominator=1):
    random = Random(bits)
    return [fmpq(random.randint(-(2**bits), 2**bits), denominator) for _ in table.through(order)]


@pytest.mark.parametrize("kind", [TreeKind(), TreeKind(2), TreeKind(2, "second-order"), TreeKind(1, timed=True)])
@pytest.mark.parametrize("denominator", [360, 3**500], ids=["short", "long"])
def test_on_each_kind_of_tree(kind, denominator):
    table = tree_table(kind)
    check(table, 7, random_values(table, 7, 9, denominator), random_values(table, 7, 10, 7))


@pytest.mark.parametrize("first", [0, 30, 31, 52, 53, 54, 62, 63, 64, 200])
@pytest.mark.parametrize("second", [1, 31, 32, 45, 53, 55, 62, 63])
def test_on_both_sides_of_a_machine_word(first, second):
    table = tree_table(TreeKind())
    check(table, 9, random_values(table, 9, first), random_values(table, 9, second))
    largest = [[fmpq(sign * (2**bits - 1))] * len(table.through(9)) for sign, bits in ((-1, first), (1, second))]
    check(table, 9, *largest)
