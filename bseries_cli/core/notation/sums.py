"""Order conditions as sums over a method's coefficients."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import TypeAlias

from bseries_cli.core.notation.formulas import Notation, Script, row, separated
from bseries_cli.core.trees.level_sequences import canonical_children
from bseries_cli.core.trees.table import TreeTable

_LETTERS = "ijklmnpqrstuvw"
Legend: TypeAlias = tuple[Notation, ...]  # equations that define symbols, and sentences as Words


def index_letters(first: int = 0) -> Iterator[str]:
    for n in count(first):
        yield _LETTERS[n % len(_LETTERS)] + "'" * (n // len(_LETTERS))


def coefficient(letter: str, indices: str, power: int = 1, mark: int | None = None) -> Notation:
    """Such as c_i², or with the `mark` 2, a⁽²⁾_ij."""
    base = letter if mark is None else Script(letter, upper=f"({mark})")
    return Script(base, indices or None, None if power == 1 else power)


def summed(factors: Iterable[Notation]) -> Notation:
    return separated(["Σ", *factors])


def sum_of(letter: str, index: str, term: str, indices: str) -> Notation:
    """Such as c_i = Σ a_ij."""
    return row(coefficient(letter, index), " = ", summed([coefficient(term, indices)]))


ROW_SUMS = sum_of("c", "i", "a", "ij")


def stage_sum(
    table: TreeTable, tree: int, link: Callable[[int, int], str | None] | None = None, marks: bool | None = None
) -> Notation:
    """A Runge-Kutta method's elementary weight, such as Σ b_i c_i² a_ij c_j.

    `link(parent, child)` may give an edge another letter than a. With `marks`, each letter carries its part.
    """
    letters, marks = index_letters(), table.kind.colors > 1 if marks is None else marks
    factors: list[Notation] = []

    def add(letter: str, node: int, indices: str, power: int = 1) -> None:
        factors.append(coefficient(letter, indices, power, table.color[node] + 1 if marks else None))

    def visit(node: int, index: str) -> None:
        children = canonical_children(table, node)
        for leaf, power in sorted(Counter(child for child in children if table.order[child] == 1).items()):
            letter = link(node, leaf) if link else None
            if leaf == table.time_leaf:
                add(f"(c+{letter})" if letter else "c", node, index, power)
            elif table.kind.timed:
                for _ in range(power):
                    add(letter or "a", leaf, index + next(letters))
            else:
                add(letter or "c", leaf, index, power)
        for child in children:
            if table.order[child] > 1:
                add((link and link(node, child)) or "a", child, index + (inner := next(letters)))
                visit(child, inner)

    add("b", tree, first := next(letters))
    visit(tree, first)
    return summed(factors)
