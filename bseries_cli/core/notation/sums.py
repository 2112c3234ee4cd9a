"""How a family writes its order conditions: as sums over its coefficients, in plain text and in LaTeX."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from bseries_cli.core.numbers.base import Number
from bseries_cli.core.trees.level_sequences import Vertex, nested
from bseries_cli.core.trees.table import TreeTable

_LETTERS = "ijklmnpqrstuvw"
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_LATEX = {"α": r"\alpha", "β": r"\beta", "γ": r"\gamma", "θ": r"\theta", "Γ": r"\Gamma", "b'": "{b'}", "a'": "{a'}"}


class Spelled(NamedTuple):
    text: str
    latex: str


class Statement(NamedTuple):
    """A condition: `left` must be `wanted`, and is `found`. Without `left`, it is about the tree's u(τ) as such."""

    left: Spelled | None
    wanted: Number
    found: Number
    word: bytes = b""  # if it is about a commutator


ROW_SUMS = Spelled("c_i = Σ a_ij", r"c_i = {\textstyle\sum_j} a_{ij}")


def superscript(number: object) -> str:
    return str(number).translate(_SUPERSCRIPTS)


def index_letters(first: int = 0) -> Iterator[str]:
    for n in count(first):
        yield _LETTERS[n % len(_LETTERS)] + "'" * (n // len(_LETTERS))


def coefficient(letter: str, indices: str, power: int = 1, mark: int | None = None) -> Spelled:
    """Such as c_i², or with the `mark` 2, a⁽²⁾_ij."""
    text, latex = letter, _LATEX.get(letter, letter)
    if mark is not None:
        text, latex = f"{text}⁽{superscript(mark)}⁾", f"{latex}^{{({mark})}}"
    if indices:
        text, latex = f"{text}_{indices}", f"{latex}_{{{indices}}}"
    if power == 1:
        return Spelled(text, latex)
    return Spelled(text + superscript(power), (latex if mark is None else f"({latex})") + f"^{{{power}}}")


def summed(factors: Sequence[Spelled]) -> Spelled:
    latex = r"{\textstyle\sum}\, " + r"\allowbreak ".join(factor.latex for factor in factors)
    return Spelled("Σ " + " ".join(factor.text for factor in factors), latex)


def stage_sum(
    table: TreeTable, tree: int, link: Callable[[Vertex, Vertex], str | None] | None = None, marks: bool | None = None
) -> Spelled:
    """A Runge-Kutta method's elementary weight, such as Σ b_i c_i² a_ij c_j.

    `link(parent, child)` may give an edge another letter than a. With `marks`, each letter carries its part.
    """
    letters, marks = index_letters(), table.kind.colors > 1 if marks is None else marks
    factors: list[Spelled] = []

    def add(letter: str, color: int, indices: str, power: int = 1) -> None:
        factors.append(coefficient(letter, indices, power, color if marks else None))

    def visit(node: Vertex, index: str) -> None:
        leaves = Counter((child.color, link and link(node, child)) for child in node.children if not child.children)
        for (color, letter), power in sorted(leaves.items(), key=lambda pair: pair[0][0]):
            if color > table.kind.colors:
                add("c", node.color, index, power)
            elif table.kind.timed:
                for _ in range(power):
                    add("a", color, index + next(letters))
            else:
                add(letter or "c", color, index, power)
        for child in node.children:
            if child.children:
                add((link and link(node, child)) or "a", child.color, index + (inner := next(letters)))
                visit(child, inner)

    root = nested(table, tree)
    add("b", root.color, first := next(letters))
    visit(root, first)
    return summed(factors)
