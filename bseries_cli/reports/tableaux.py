"""Shows a method's numbers. It goes by the roles of the arrays, so it serves every family."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from bseries_cli.core.methods.base import THETA, Method
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import DENSE, EMBEDDED, MAIN, Arrays, Entry, Role, entries_of, role_of, row_key
from bseries_cli.core.notation.formulas import Accented, Either, Notation, Script, Words, named, row
from bseries_cli.core.notation.layout import series_in, tidy
from bseries_cli.core.numbers.base import Number, Vector, is_zero
from bseries_cli.core.numbers.power_series import PowerSeries, by_power
from bseries_cli.reports.precision import typed_digits
from bseries_cli.typeset.document import Block, Formula, Items, Math, Paragraph, Tableau, equation, formula

_SYMBOLS: dict[str, Notation] = {
    "Gamma": "Γ",
    "gamma": "γ",
    "alpha": "α",
    "beta": "β",
    "b_velocity": "b'",
    "A_velocity": "A'",
    "A2": Script("A", upper="(2)"),
    "b2": Script("b", upper="(2)"),
}
_EMBEDDED_SYMBOLS: dict[str, Notation] = {
    "b_velocity": row(Accented("b"), "'"),
    "b2": Script(Accented("b"), upper="(2)"),
    "Gamma": Accented("Γ"),
}
_STAGE_MATRICES = ("A", "A2", "Gamma")  # these have a row for each stage
_WEIGHTS = {"A": ("b", "b_velocity"), "A2": ("b2",)}  # the rows under a matrix
_TYPED_PIECE = re.compile(r"(?:phi|φ) *\((?P<index>[0-9]+), *|(?P<name>[a-zA-Z]\w*)|[0-9.]+(?:[eEdD][-+]?[0-9]+)?|\S")
_Row: TypeAlias = tuple[Math | None, Sequence[Math | None]]


def tableau_blocks(definition: Definition, most_stages: int | None = None) -> list[Block]:
    """The method as its literature prints it, with its nodes, embedded weights and interpolant."""
    arrays = printed_arrays(definition.method)
    if most_stages and any(isinstance(array, list) and len(array) > most_stages for array in arrays.values()):
        return []
    return ArrayPrinter(definition, arrays, typed_digits(definition.rounding)).blocks()


def printed_arrays(method: Method) -> Arrays:
    """The arrays of the method's layout, and its further rows of weights. A list of steps has none."""
    arrays = {key: array for key, array in method.layout().shown.items() if not role_of(key).step}
    if not arrays:
        return {}
    if embedded := method.embedded():
        for key, array in embedded.layout().shown.items():
            is_weights = any(role_of(key).name in names for names in _WEIGHTS.values())
            if is_weights or array != arrays[key]:
                arrays[row_key(key, EMBEDDED)] = array
    return arrays | {row_key(key, DENSE): array for key, array in method.row(DENSE).items()}


class ArrayPrinter:
    """Lays out arrays as tableaux. Numbers that are rounded in the method are shown with `digits` digits."""

    def __init__(self, definition: Definition, arrays: Arrays, digits: int | None) -> None:
        self._definition = definition
        self._arrays = arrays
        self._digits = digits
        self._rounded = definition.rounding.entries() if definition.rounding else set()
        self._typed = dict(definition.method.entries()) if self._rounded else {}

    def blocks(self) -> list[Block]:
        """Each matrix with its nodes and weights, then the lists that belong to no matrix, then the interpolant."""
        blocks: list[Block] = []
        lists = [key for key, array in self._arrays.items() if _is_vector(array)]
        for key, array in self._arrays.items():
            if not isinstance(array, list):
                blocks.append(Paragraph([equation(_label(key), self.number(Entry(key), array))]))
            elif not _is_vector(array):
                nodes, weights = self._beside(key, lists)
                blocks.append(self._tableau(key, nodes, weights))
                lists = [other for other in lists if other != nodes and other not in weights]
        if loose := [key for key in lists if role_of(key).row != DENSE]:
            rows = [(_label(key), self._cells(key, self._arrays[key])) for key in loose]
            blocks.append(Tableau("", [_padded(rows)], self._equations(loose, with_part=True)))
        for key in lists:
            if role_of(key).row == DENSE:
                blocks += self._interpolant(key)
        return blocks

    def number(self, entry: Entry, value: Number) -> Math:
        written = self._definition.written.get(entry)
        may_hold_phi = isinstance(value, PowerSeries) or entry.role.is_constant
        if written and may_hold_phi and self._definition.method.variable == "z":
            return _as_typed(written.text)  # of such a function, the method keeps only a Taylor polynomial
        return formula(value, self._digits_of(entry, value))

    def _digits_of(self, entry: Entry, value: Number) -> int | None:
        is_decimal = self._rounded and (entry in self._rounded or self._typed.get(entry) != value)
        return self._digits if is_decimal else None

    def _beside(self, matrix: str, lists: list[str]) -> tuple[str | None, list[str]]:
        """Among these lists: the nodes to the left of the matrix, and the weights below it."""
        role = role_of(matrix)
        size = len(self._arrays[matrix])
        if role.name not in _STAGE_MATRICES or matrix.endswith("]"):  # A[2] is one block, or one stage's exponentials
            return None, []
        own = [key for key in lists if role_of(key).part == role.part and len(self._arrays[key]) == size]
        nodes = next((key for key in own if role_of(key).name == "c"), None)
        weights = [
            key
            for wanted_row in (MAIN, EMBEDDED)
            for name in _WEIGHTS.get(role.name, ())
            for key in own
            if (role_of(key).name, role_of(key).row) == (name, wanted_row)
        ]
        return nodes, weights

    def _tableau(self, matrix: str, nodes: str | None, weights: list[str]) -> Tableau:
        lines = self._arrays[matrix]
        labels = self._cells(nodes, self._arrays[nodes]) if nodes else [None] * len(lines)
        stages: list[_Row] = [(labels[i], self._cells(matrix, line, i)) for i, line in enumerate(lines)]
        below: list[_Row] = [(_label(key, with_part=False), self._cells(key, self._arrays[key])) for key in weights]
        bands = [_padded(band) for band in (stages, below) if band]
        keys = [nodes, matrix, *weights] if nodes else [matrix, *weights]
        return Tableau(self._caption(matrix), bands, self._equations(keys))

    def _caption(self, matrix: str) -> str:
        part = role_of(matrix).part
        if not part:
            return "" if matrix == "A" else matrix
        own = self._definition.part_names[part - 1] if self._definition.part_names else ""
        return f"Part {part} ({own})" if own else f"Part {part}"

    def _cells(self, key: str, values: Vector, *place: int) -> list[Math | None]:
        """A row of a matrix leaves its trailing zeros blank."""
        last = max((j for j, value in enumerate(values) if not is_zero(value)), default=0) if place else len(values)
        return [self.number(Entry(key, (*place, j)), value) if j <= last else None for j, value in enumerate(values)]

    def _equations(self, keys: Iterable[str], with_part: bool = False) -> list[Math]:
        return [
            equation(_entry_name(entry, with_part), self.number(entry, value))
            for entry, value in entries_of({key: self._arrays[key] for key in keys})
            if not is_zero(value)
        ]

    def _interpolant(self, key: str) -> list[Block]:
        lines = []
        for stage, weight in enumerate(self._arrays[key]):
            entry = Entry(key, (stage,))
            terms = [tidy(value, self._digits_of(entry, weight)) for value in by_power(weight)]
            polynomial = Formula(series_in(THETA, terms)) if terms else Math("0")
            lines.append(equation(Math(_entry_name(entry).notation, Either("", "(θ)")), polynomial))
        part = role_of(key).part
        heading = f"The weights of the interpolant, in part {part}:" if part else "The weights of the interpolant:"
        return [Paragraph([heading]), Items(lines)]


def _is_vector(array: object) -> bool:
    return isinstance(array, list) and not any(isinstance(item, list) for item in array)


def _padded(rows: Sequence[_Row]) -> list[_Row]:
    width = max(len(cells) for _, cells in rows)
    return [(label, [*cells, *[None] * (width - len(cells))]) for label, cells in rows]


def _symbol(role: Role) -> Notation:
    symbol = _SYMBOLS.get(role.name, named(role.name))
    if role.row == EMBEDDED:
        return _EMBEDDED_SYMBOLS.get(role.name, Accented(symbol))
    return symbol if role.row in (MAIN, DENSE) else Words(row_key(role.name, role.row).replace("_", " "))


def _name(key: str, with_part: bool) -> tuple[str, Notation]:
    """The name of an array in text and in print. An upper index tells the part, or the block as in b[2]."""
    role = role_of(key)
    name = row_key(role.name, role.row)
    blocks = re.findall(r"\[([0-9]+)\](?=[][0-9]*$)", key)
    if blocks:
        return name + "".join(f"[{block}]" for block in blocks), Script(_symbol(role), upper=f"({','.join(blocks)})")
    if role.part and with_part:
        return f"{name}{role.part}", Script(_symbol(role), upper=f"({role.part})")
    return name, _symbol(role)


def _label(key: str, with_part: bool = True) -> Math:
    return Math(Either(*_name(key, with_part)))


def _entry_name(entry: Entry, with_part: bool = False) -> Math:
    name, symbol = _name(entry.key, with_part)
    indices = ",".join(str(i + 1) for i in entry.place)
    return Math(Either(f"{name}[{indices}]", Script(symbol, indices)))


def _as_typed(text: str) -> Math:
    """An expression as its file has it, with φ_k(z) for phi(k, z)."""
    pieces: list[Notation] = []
    for piece in _TYPED_PIECE.finditer(text.replace("**", "^")):
        if piece["index"]:
            pieces += [Script("φ", int(piece["index"])), "("]
        elif piece["name"]:
            pieces.append(named(piece["name"]))
        elif piece[0] in "+-":
            pieces.append(f" {piece[0]} " if pieces and pieces[-1] != "(" else piece[0])
        elif re.fullmatch(r"[0-9.]+|[*/(),]", piece[0]):
            pieces.append(piece[0].replace("*", "·"))
        else:
            pieces.append(Words(piece[0]))
    return Math(*pieces)
