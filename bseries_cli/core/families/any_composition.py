"""The conditions that make a composition of one consistent method reach an order, whatever that method is.

Its step is exp(h Y_1 + h² Y_2 + ...), so the composition has a coefficient for each word in the Y_k. These words
borrow the table of two letters: Y_k is written as k − 1 ones and a two, so that a word's length is its power of h.
"""

from functools import cache
from math import factorial

from flint import fmpq

from bseries_cli.core.methods.base import Method, Weights
from bseries_cli.core.numbers.base import ONE, ZERO, Vector, total
from bseries_cli.core.series.commutators import Word, is_lyndon, word_of
from bseries_cli.core.trees.kinds import LINEAR
from bseries_cli.core.trees.table import TreeTable


class AnyComposition(Method):
    def __init__(self, steps: Vector, is_symmetric: bool) -> None:
        super().__init__({"steps": steps}, 2, LINEAR)
        self._is_symmetric = is_symmetric  # then it has no Y_k with an even k

    def is_condition(self, table: TreeTable, tree: int) -> bool:
        powers = _powers(table, tree)
        return (
            sum(powers) == table.order[tree]
            and is_lyndon(powers)
            and not (self._is_symmetric and any(k % 2 == 0 for k in powers))
        )

    def weights(self, table: TreeTable) -> Weights:
        @cache
        def reached(powers: Word) -> Vector:
            values = [ZERO if powers else ONE]
            for k, step in enumerate(self.arrays["steps"]):
                tails = range(1, len(powers) + 1)
                own = (reached(powers[:-n])[k] * step ** sum(powers[-n:]) * fmpq(1, factorial(n)) for n in tails)
                values.append(values[-1] + total(own))
            return values

        # The exact flow has no other Lyndon word than Y_1.
        return lambda tree: reached(_powers(table, tree))[-1] + fmpq(int(table.order[tree] > 1), table.density[tree])


def _powers(table: TreeTable, tree: int) -> Word:
    return bytes(len(ones) + 1 for ones in word_of(table, tree).split(b"\2")[:-1])
