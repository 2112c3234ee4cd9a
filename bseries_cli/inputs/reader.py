"""What a family's reader works with: vectors, matrices and included methods."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import THETA
from bseries_cli.core.methods.definition import DENSE_ORDER, ORDER, Definition, Written
from bseries_cli.core.methods.entries import Arrays, Entry, entries_of
from bseries_cli.core.numbers.base import ZERO, Matrix, Number, Vector, is_zero
from bseries_cli.core.numbers.polynomials import coefficients_in, is_polynomial_in
from bseries_cli.core.numbers.power_series import PowerSeries, power_series
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.inputs import layouts, rows
from bseries_cli.inputs.entries import Entries
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.layouts import Doubt, Layout, Lines
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.scope import Scope


class Member(NamedTuple):
    definition: Definition
    inherited: set[str]  # its parameters that were given no value by `set`


Include = Callable[[Node, Mapping[str, Value]], Member]


_SHORT_LIST = ". OrdinaryDiffEq.jl leaves out the first entry, so a short list is not filled up: put that entry back"
_STRAY_SEPARATOR = "Remove that &, or write 0 in the blank cell"
_FLAT_LIST = (
    "The lists A and B of a low-storage method need `form: 2N`, and its lists a and b need `form: 2R`. "
    "Numbers below the diagonal need their zeros, as in [[], [a], [0, b]]"
)


class Reader(Entries):
    def __init__(self, scope: Scope, include: Include, max_trees: int) -> None:
        """`include` loads another method, with values for some of its parameters."""
        super().__init__(scope)
        self.include, self.max_trees = include, max_trees
        self.part_names: list[str] = []
        self.doubts: list[Doubt] = []
        self._excluded_meanings: set[str] = set()
        self.members: list[tuple[Definition, Number]] = []
        self.inherited: list[set[str]] = []  # for each member

    def _lines(self, row_nodes: list[Node], what: str, usual: list[Layout]) -> Lines:
        lines, doubts = layouts.cells_in(row_nodes, what, usual, self._excluded_meanings)
        self.doubts += doubts
        return lines

    def stage_count(self, section: Section, prefix: str = "") -> int:
        """Return the number of weights of a tableau."""
        row_nodes = rows.rows(section["A"], prefix + "A") if "A" in section else []
        count, doubts = layouts.count_weights(section["b"], row_nodes)
        self.doubts += doubts
        self._excluded_meanings = layouts.excluded_meanings(section["b"], len(row_nodes))
        return count

    def vector(self, section: Section, key: str, size: int | None = None, prefix: str = "") -> Vector:
        """`size` is the number of stages, if that is known already."""
        cells = rows.cells(section[key], prefix + key)
        (cells,) = self._lines([section[key]], prefix + key, [[size or len(cells)]])
        if size is not None and len(cells) != size:
            _refuse_misplaced_cut(section[key], len(cells) - size)
            cause = (
                _SHORT_LIST if len(cells) == size - 1 and key in ("c", "gamma1", "gamma2", "gamma3", "delta") else ""
            )
            section[key].fail(f"{prefix}{key} has {len(cells)} entries, but the method has {size} stages{cause}")
        if not cells:
            section[key].fail(f"{prefix}{key} is empty: it needs one entry for each stage")
        return [self.number(cell, Entry(prefix + key, (i,))) for i, cell in enumerate(cells)]

    def row(self, node: Node, entry: Entry, size: int, rule: str) -> Vector:
        """A row that may leave out its trailing zeros, or have too many. `rule` says why it has this size."""
        (cells,) = self._lines([node], str(entry), [[size]])
        return self._filled_row(node, cells, entry, size, rule)

    def _filled_row(self, node: Node, cells: list[Node], entry: Entry, size: int, rule: str) -> Vector:
        _refuse_decimal_comma(cells if re.search(r"[0-9], ", node.source.text) else [])
        values = [self.number(cell, Entry(entry.key, (*entry.place, j))) for j, cell in enumerate(cells)]
        for j in range(size, len(values)):
            if not is_zero(self.fixed_zero(Entry(entry.key, (*entry.place, j)), values[j])):
                _refuse_misplaced_cut(node, len(cells) - size)
                cells[j].fail(f"{Entry(entry.key, (*entry.place, j))} is not 0, but {rule}")
            self.written.pop(Entry(entry.key, (*entry.place, j)), None)
        self.written.setdefault(entry, Written("", node.location()))
        return (values + [ZERO] * size)[:size]

    def whole_rows(self, node: Node, key: str, sizes: Sequence[int], rule: str) -> Matrix:
        """A matrix with all its rows, of these sizes."""
        nodes = rows.rows(node, key)
        if len(nodes) != len(sizes):
            node.fail(f"{key} has {len(nodes)} rows, and needs {len(sizes)}: {rule}")
        self.written.setdefault(Entry(key), Written("", node.location()))
        lines = self._lines(nodes, f"a row of {key}", [[max(sizes, default=0)] * len(sizes), sizes])
        return [self._filled_row(nodes[i], lines[i], Entry(key, (i,)), size, rule) for i, size in enumerate(sizes)]

    def require_constants(self, name: str, section: Section, arrays: Arrays, *keys: str) -> None:
        for entry, value in entries_of({key: arrays[key] for key in keys if key in arrays}):
            if isinstance(value, PowerSeries):
                section[entry.key].fail(f"{entry} must not depend on {name}")

    def read_polynomials_in(self, name: str) -> None:
        """From here on, entries may be polynomials in this name."""

        def expand(number: Number) -> Number:
            if not is_polynomial_in(number, name):
                raise BSeriesError(f"it must be a polynomial in {name}")
            return power_series(coefficients_in(number, name), name)

        self.expand = expand

    def polynomials_in_theta(self, section: Section, key: str, size: int) -> Vector:
        if self.scope.names.keys() & {THETA, "θ"}:
            section[key].fail(f"{key} is written in '{THETA}', so no parameter or constant may have that name")
        self.scope.names[THETA] = self.scope.names["θ"] = Value(variable(THETA))
        self.read_polynomials_in(THETA)
        claim = next((section[claim] for claim in (DENSE_ORDER, ORDER) if claim in section), None)
        self.dense_degree = claim.integer("the claim", 0, 1000) if claim else 1
        return self.vector(section, key, size)

    def matrix(self, section: Section, key: str, size: int | None, prefix: str = "", *, whole: bool = False) -> Matrix:
        """Trailing zeros may be left out, and so may an empty first row unless the matrix must be `whole`."""
        node, name = section[key], prefix + key
        row_nodes = rows.rows(node, name)
        size = len(row_nodes) if size is None else size
        lines = self._lines(row_nodes, f"a row of {name}", layouts.matrix_layouts(len(row_nodes), size))
        skipped = size - len(lines)
        if re.search(r"[0-9], ", node.source.text):
            for line in lines:
                _refuse_decimal_comma(line)
        matrix = [[ZERO] * size for _ in range(size)]
        mismatch = f"{name} has {len(lines)} rows, but the weights say that there are {size} stages"
        if not size or skipped not in (0, 0 if whole else 1):
            if "b" in section:
                _refuse_misplaced_cut(section["b"], skipped)
            node.fail(mismatch if size else f"{name} is empty")
        for i, line in enumerate(lines, skipped):
            if len(line) > size:
                _refuse_misplaced_cut(row_nodes[i - skipped], len(line) - size)
                cause = ". If the first is the node, move it to `c`" if len(line) == size + 1 else ""
                line[size].fail(
                    f"row {i + 1} of {name} has {len(line)} entries, but the method has {size} stages{cause}"
                )
            matrix[i][: len(line)] = [self.number(cell, Entry(name, (i, j))) for j, cell in enumerate(line)]
            # Without its first row, a tableau is explicit, and its rows are cut short or filled to the end.
            if skipped and (not all(map(is_zero, matrix[i][i:])) or i < len(line) < size - 1):
                node.fail(f"{mismatch}. Only an explicit method may leave out its first row")
            if len(line) < size:
                self.written.setdefault(Entry(name, (i,)), Written("", row_nodes[i - skipped].location()))
        is_flat = all(
            len(line) == 1 and not isinstance(row.value, list) for row, line in zip(row_nodes, lines, strict=True)
        )
        if is_flat and size > 2 and not all(is_zero(row[0]) for row in matrix):
            self.doubts.append(Doubt(node, f"{name} is a flat list, and must be a list of rows. {_FLAT_LIST}"))
        if skipped and "b" in section and rows.blank_cells(section["b"]):
            self.doubts.append(
                Doubt(section["b"], f"{mismatch}, since an & in b leaves a cell blank. {_STRAY_SEPARATOR}")
            )
        if size > 1 and all(0 in rows.blank_cells(row) for row in row_nodes):
            self.doubts.append(Doubt(node, f"each row of {name} starts with &. {_STRAY_SEPARATOR}"))
        if skipped and rows.has_gap(node):
            self.doubts.append(Doubt(node, f"{mismatch}. A blank line is no row: write 0 for a row of zeros"))
        if skipped and "b" in section and all(map(is_zero, matrix[min(1, size - 1)])):
            # A has its row of zeros after all, so b may have been cut once too often.
            self.doubts += [gap.doubt for gap in layouts.gaps_in(section["b"])]
        self.written.setdefault(Entry(name), Written("", node.location()))
        return matrix


def _refuse_decimal_comma(cells: list[Node]) -> None:
    if cell := rows.decimal_comma(cells):
        cell.fail(layouts.DECIMAL_COMMA)


def _refuse_misplaced_cut(row: Node, excess: int) -> None:
    """Name the spaces or commas of a row that is too long, if it has the right length without them."""
    _refuse_decimal_comma(rows.cells(row, "a row"))
    gaps = [gap for gap in layouts.gaps_in(row) if gap.meaning != layouts.SUM]
    if 0 < excess == len(gaps):
        gaps[0].doubt.node.fail(gaps[0].doubt.message)
