"""The one tree of a formula, which text, LaTeX and MathML all print.

A `str` is a run of one-letter symbols, digits and operators. Its spaces show in text, and allow a break in print.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq

from bseries_cli.core.notation.layout import Product


class Row(NamedTuple):
    items: "tuple[Notation, ...]"


class Script(NamedTuple):
    """In text, an int is written with Unicode's lowered or raised digits."""

    base: "Notation"
    lower: "Notation | int | None" = None
    upper: "Notation | int | None" = None


class Words(NamedTuple):
    words: str


class Either(NamedTuple):
    """For what a terminal cannot show as a page does."""

    in_text: "Notation"
    in_print: "Notation"


class Sketch(NamedTuple):
    """A drawn tree: for each node its place across, its level, its colour, and its parent's place."""

    nodes: tuple[tuple[float, int, int, float], ...]


class Enclosed(NamedTuple):
    """In brackets that grow with it."""

    inner: "Notation"


class Accented(NamedTuple):
    """With a hat, as embedded weights have."""

    inner: "Notation"


Notation: TypeAlias = str | Row | Script | Words | Either | Sketch | Enclosed | Accented | Product


def row(*pieces: Notation) -> Notation:
    items: list[Any] = []
    follows_text = False
    for piece in pieces:
        for item in piece.items if type(piece) is Row else (piece,):
            if follows_text and type(item) is str:
                items[-1] += item
            else:
                items.append(item)
                follows_text = type(item) is str
    whole: Notation = items[0] if len(items) == 1 else Row(tuple(items))
    return whole


def interleaved(pieces: list[Notation], separator: str) -> list[Notation]:
    items: list[Notation] = [separator] * (2 * len(pieces) - 1)
    items[::2] = pieces
    return items


def separated(pieces: Iterable[Notation], separator: str = " ") -> Notation:
    return row(*interleaved(list(pieces), separator))


def named(name: str) -> Product:
    """A name of several letters, such as a user's."""
    return Product(fmpq(1)).times(name, 1)


def spaced(pieces: list[Notation]) -> Notation:
    """The pieces stay whole, so that a writer can reuse what it has written of them."""
    return Row(tuple(interleaved(pieces, " ")))
