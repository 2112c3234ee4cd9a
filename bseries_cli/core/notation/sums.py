"""Order conditions as sums over a method's coefficients."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from itertools import count
from typing import Any, TypeAlias

from bseries_cli.core.notation.formulas import Notation, Script, row, separated, spaced
from bseries_cli.core.trees.level_sequences import canonical_children
from bseries_cli.core.trees.table import TreeTable

_LETTERS = "ijklmnpqrstuvw"
Legend: TypeAlias = tuple[Notation, ...]  # equations that define symbols, and sentences as Words


@cache
def index_letter(number: int) -> str:
    return _LETTERS[number % len(_LETTERS)] + "'" * (number // len(_LETTERS))


def index_letters() -> Iterator[str]:
    return map(index_letter, count())


@cache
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
    marks = table.kind.colors > 1 if marks is None else marks
    root = coefficient("b", index_letter(0), 1, table.color[tree] + 1 if marks else None)
    return spaced(["Σ", root, *_factors_above(table, tree, 0, link, marks)[0]])


def _factors_above(
    table: TreeTable, node: int, own: int, link: Callable[[int, int], str | None] | None, marks: bool
) -> tuple[list[Notation], int]:
    """For a node whose index has the number `own`; and the number of the next free index."""
    children, index, free = canonical_children(table, node), index_letter(own), own + 1
    factors: list[Notation] = []
    inner = [child for child in children if table.order[child] > 1]

    def mark(tree: int) -> int | None:
        return table.color[tree] + 1 if marks else None

    for leaf in dict.fromkeys(reversed(children[len(inner) :])):  # the leaves come last
        letter, power = link(node, leaf) if link else None, children.count(leaf)
        if leaf == table.time_leaf:
            factors.append(coefficient(f"(c+{letter})" if letter else "c", index, power, mark(node)))
        elif table.kind.timed:
            for number in range(free, free + power):
                factors.append(coefficient(letter or "a", index + index_letter(number), 1, mark(leaf)))
            free += power
        else:
            factors.append(coefficient(letter or "c", index, power, mark(leaf)))
    for child in inner:
        edge = coefficient((link and link(node, child)) or "a", index + index_letter(free), 1, mark(child))
        above, free = _branch(table, child, free, link, marks)
        factors += edge, above
    return factors, free


@lru_cache(100_000)
def _branch(*arguments: Any) -> tuple[Notation, int]:
    factors, free = _factors_above(*arguments)
    return spaced(factors), free
