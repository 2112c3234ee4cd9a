"""What a report for people is made of. Each format's templates know these pieces, and nothing about methods."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from bseries_cli.core.notation.formulas import Either, Notation, row
from bseries_cli.core.notation.layout import Product, tidy
from bseries_cli.core.notation.text import SYMPY, TEXT, Writer
from bseries_cli.core.notation.trees import TreeNotation
from bseries_cli.core.numbers.base import Number
from bseries_cli.typeset.formulas.latex import LATEX


class Math:
    """Mathematics, written only when a format asks."""

    def __init__(self, *pieces: Notation) -> None:
        self._pieces = pieces

    @property
    def notation(self) -> Notation:
        return row(*self._pieces)

    def written(self, writer: Writer) -> str:
        return writer.write(self.notation)

    @property
    def text(self) -> str:
        return self.written(TEXT)

    @property
    def latex(self) -> str:
        return self.written(LATEX)

    is_tree = False


class Formula(Math):
    """A number or an expression. As a `factor`, a sum is in brackets."""

    def __init__(self, product: Product, *, factor: bool = False) -> None:
        self.product, self._factor, self._pieces = product, factor, (product,)

    def written(self, writer: Writer) -> str:
        return writer.product(self.product) if self._factor else writer.formula(self.product)

    @property
    def sympy(self) -> str:
        return SYMPY.formula(self.product)


class Picture(Math):
    """Mathematics with a tree in it, which only a page can draw."""

    is_tree = True


class Drawing(Picture):
    """A tree. A page draws it, and the other formats show its differential."""

    def __init__(self, trees: TreeNotation, tree: int) -> None:
        self._trees, self._tree = trees, tree

    @property
    def notation(self) -> Notation:
        return Either(self.differential, self._trees.sketch(self._tree))

    @property
    def text(self) -> str:
        return TEXT.write(self.differential)

    @property
    def differential(self) -> Notation:
        return self._trees.differential(self._tree)

    @property
    def outline(self) -> str:
        return TEXT.write(self._trees.levels(self._tree))


def formula(number: Number, digits: int | None = None) -> Formula:
    return Formula(tidy(number, digits))


def equation(left: Math, right: Math) -> Math:
    return Math(left.notation, " = ", right.notation)


class Flagged(str):
    """Words that must stand out."""


class Code(NamedTuple):
    """A file name, a key, or anything else that is typed."""

    code: str


Run: TypeAlias = str | Math | Code
Line: TypeAlias = Run | Sequence[Run]


class Heading(NamedTuple):
    line: Line


class Paragraph(NamedTuple):
    """Sentences. Plain text gives each a line of its own."""

    lines: Sequence[Line]


class Items(NamedTuple):
    lines: Sequence[Line]


class Listing(NamedTuple):
    """The lines of a file. A format that can typeset shows the blocks `typeset` in their place, if there are any."""

    lines: Sequence[str]
    typeset: "Sequence[Block]" = ()


class Table(NamedTuple):
    header: Sequence[Line]
    rows: Sequence[Sequence[Line]]


class Tableau(NamedTuple):
    """Labelled rows of numbers, in bands that rules separate."""

    caption: str
    bands: Sequence[Sequence[tuple[Math | None, Sequence[Math | None]]]]
    entries: Sequence[Math]  # the non-zero numbers as equations, for when the array is too wide


class Term(NamedTuple):
    product: Product
    power: Formula  # of h
    tree: Math | None = None

    @property
    def negative(self) -> bool:
        return self.product.coefficient < 0

    @property
    def signed(self) -> Formula:
        return Formula(self.product)

    @property
    def factor(self) -> Formula:
        return Formula(self.product.unsigned(), factor=True)

    @property
    def scaled(self) -> Formula:
        """The factor with the power of h in it."""
        factors = self.power.product.factors + self.product.factors
        return Formula(self.product.unsigned()._replace(factors=factors), factor=True)


class Group(NamedTuple):
    """The terms with one power of h."""

    power: Math
    terms: Sequence[Term]


class Expansion(NamedTuple):
    """An equation: left = Σ groups + remainder. Its terms either all have trees, or none has."""

    left: Math
    groups: Sequence[Group]
    remainder: Math
    has_trees: bool
    tree_name: str = ""  # for terms that are no trees, but are listed like them

    @property
    def opening(self) -> Math:
        return Math(self.left.notation, " = ", "" if self.groups else "0")

    @property
    def closing(self) -> Math:
        return Math(" + ", self.remainder.notation)


Block: TypeAlias = Heading | Paragraph | Items | Listing | Table | Tableau | Expansion


class Rows(NamedTuple):
    """A long list in a report's data, made while it is written."""

    rows: Callable[[], Iterable[dict[str, Any]]]
    as_json: Callable[[], Iterable[str]] | None = None  # a faster way to their texts


class Plot(NamedTuple):
    description: str
    image: bytes
    media_type: str

    @property
    def address(self) -> str:
        from base64 import b64encode

        return f"data:{self.media_type};base64,{b64encode(self.image).decode()}"


class Report(NamedTuple):
    title: str
    data: Callable[[], dict[str, Any]]  # the JSON
    blocks: Callable[[], list[Block]]
    figures: Callable[[], list[Plot]] = list  # for a format that can hold them

    def whole_data(self) -> dict[str, Any]:
        return {key: list(value.rows()) if isinstance(value, Rows) else value for key, value in self.data().items()}

    def __reduce__(self) -> tuple[Any, ...]:
        """Its functions cannot be pickled, but what they give can."""
        made: tuple[Any, ...] = (
            partial(dict, self.whole_data()),
            partial(list, self.blocks()),
            partial(list, self.figures()),
        )
        return Report, (self.title, *made)


def report_data(command: str, **values: Any) -> dict[str, Any]:
    return {"schema": 1, "command": command, **values}


def joined(runs: Iterable[Run], separator: str = ", ") -> list[Run]:
    return [piece for run in runs for piece in (separator, run)][1:]


def runs_of(line: Line) -> Sequence[Run]:
    return [line] if isinstance(line, str | Math | Code) else line


def plain_text(line: Line) -> str:
    return "".join(
        run if isinstance(run, str) else run.code if isinstance(run, Code) else run.text for run in runs_of(line)
    )
