"""What a family's reader works with: vectors, matrices and included methods."""

import re
from collections.abc import Callable, Mapping, Sequence

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import THETA
from bseries_cli.core.methods.definition import DENSE_ORDER, ORDER, Definition, Written
from bseries_cli.core.methods.entries import Arrays, Entry, entries_of
from bseries_cli.core.numbers.base import ZERO, Matrix, Number, Vector, is_zero
from bseries_cli.core.numbers.polynomials import coefficients_in, is_polynomial_in
from bseries_cli.core.numbers.power_series import PowerSeries, power_series
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.inputs import rows
from bseries_cli.inputs.entries import Entries
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.scope import Scope

Include = Callable[[Node, Mapping[str, Value]], Definition]


_SHORT_LIST = ". OrdinaryDiffEq.jl leaves out the first entry, so a short list is not filled up: put that entry back"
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
        self.doubts: list[tuple[Node, str]] = []  # readings that stand only if the file's claim then holds
        self.members: list[tuple[Definition, Number]] = []

    def vector(self, section: Section, key: str, size: int | None = None, prefix: str = "") -> Vector:
        """`size` is the number of stages, if that is known already."""
        cells = rows.cells(section[key], prefix + key)
        if size is not None and len(cells) != size:
            _refuse_decimal_comma(cells)
            cause = (
                _SHORT_LIST if len(cells) == size - 1 and key in ("c", "gamma1", "gamma2", "gamma3", "delta") else ""
            )
            section[key].fail(f"{prefix}{key} has {len(cells)} entries, but the method has {size} stages{cause}")
        if not cells:
            section[key].fail(f"{prefix}{key} is empty: it needs one entry for each stage")
        return [self.number(cell, Entry(prefix + key, (i,))) for i, cell in enumerate(cells)]

    def row(self, node: Node, entry: Entry, size: int, rule: str) -> Vector:
        """A row that may leave out its trailing zeros, or have too many. `rule` says why it has this size."""
        cells = rows.cells(node, str(entry))
        _refuse_decimal_comma(cells if re.search(r"[0-9], ", node.source.text) else [])
        values = [self.number(cell, Entry(entry.key, (*entry.place, j))) for j, cell in enumerate(cells)]
        for j in range(size, len(values)):
            if not is_zero(self.fixed_zero(Entry(entry.key, (*entry.place, j)), values[j])):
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
        return [
            self.row(line, Entry(key, (i,)), size, rule)
            for i, (line, size) in enumerate(zip(nodes, sizes, strict=True))
        ]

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
        lines = [rows.cells(row, f"a row of {name}") for row in row_nodes]
        size = len(lines) if size is None else size
        skipped = size - len(lines)
        if re.search(r"[0-9], ", node.source.text):
            for line in lines:
                _refuse_decimal_comma(line)
        matrix = [[ZERO] * size for _ in range(size)]
        mismatch = f"{name} has {len(lines)} rows, but the weights say that there are {size} stages"
        if not size or skipped not in (0, 0 if whole else 1):
            _refuse_decimal_comma(rows.cells(section["b"], "b") if "b" in section else [])
            node.fail(mismatch if size else f"{name} is empty")
        for i, line in enumerate(lines, skipped):
            if len(line) > size:
                _refuse_decimal_comma(line)
                line[size].fail(f"row {i + 1} of {name} has {len(line)} entries, but the method has {size} stages")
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
            self.doubts.append((node, f"{name} is a flat list, and must be a list of rows. {_FLAT_LIST}"))
        if skipped and rows.has_gap(node):
            self.doubts.append((node, f"{mismatch}. A blank line is no row: write 0 for a row of zeros"))
        self.written.setdefault(Entry(name), Written("", node.location()))
        return matrix


def _refuse_decimal_comma(cells: list[Node]) -> None:
    if cell := rows.decimal_comma(cells):
        cell.fail("this looks like a decimal comma. Write decimals with a point (0.5), and a space after each comma")
