"""Forests of any sort of tree, for the sets of conditions whose trees are too few to need a table."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Protocol, TypeVar


class _Sized(Protocol):
    @property
    def order(self) -> int: ...


Tree = TypeVar("Tree", bound=_Sized)


def forests(trees: Sequence[Tree], size: int) -> Iterator[tuple[Tree, ...]]:
    """Each multiset whose orders sum to the size. The trees must be sorted by their order."""
    if not size:
        yield ()
    for k, tree in enumerate(takewhile(lambda one: one.order <= size, trees)):
        yield from ((tree, *rest) for rest in forests(trees[k:], size - tree.order))
