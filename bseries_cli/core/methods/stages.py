"""The stage form that Runge-Kutta methods and their relatives share, and its elementary weights."""

from collections.abc import Callable
from operator import add, mul
from typing import NamedTuple

from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, is_zero, total
from bseries_cli.core.trees.table import NO_TREE, TreeTable


class Stages(NamedTuple):
    """Y_i = y + h Σ_k Σ_j A[k]_ij f_k(Y_j), with one A, b and c for each part k.

    `c` holds the times at which a part is evaluated, or None for its row sums. `Gamma` makes it Rosenbrock's.
    """

    A: list[Matrix]
    b: list[Vector]
    c: list[Vector | None]
    Gamma: Matrix | None = None
    d: Vector | None = None  # with Gamma, the factors of ∂f/∂t, or None for its row sums

    @property
    def size(self) -> int:
        return len(self.b[0])

    def row_sums(self, part: int) -> Vector:
        return [total(row) for row in self.A[part]]

    def times(self, part: int) -> Vector:
        return self.c[part] or self.row_sums(part)

    def time_slopes(self) -> Vector:
        return self.d or [total(row) for row in self.Gamma or []]

    def has_own_times(self) -> bool:
        is_shifted = any(self.times(part) != self.row_sums(0) for part in range(len(self.A)))
        return is_shifted or self.time_slopes() != self._replace(d=None).time_slopes()

    def last_stage_defects(self) -> Vector:
        """Zero if the last stage is the result. For a Rosenbrock method that is said of A + Gamma, with c = 1."""
        defects = [x - y for k, b in enumerate(self.b) for x, y in zip(self.with_jacobian(k)[-1], b, strict=True)]
        return [*defects, self.row_sums(0)[-1] - 1] if self.Gamma else defects

    def moves(self, stage: int) -> bool:
        return not all(is_zero(value) for matrix in self.A for value in matrix[stage])

    def for_parts(self, parts: int) -> "Stages":
        """A plain tableau treats all parts alike."""
        copies = parts // len(self.A)
        return self._replace(A=self.A * copies, b=self.b * copies, c=self.c * copies)

    def with_jacobian(self, part: int) -> Matrix:
        """The matrix below a node with exactly one child."""
        return self.A[part] if self.Gamma is None else matrices.added(self.A[part], self.Gamma)


class _Covector:
    """The non-zero entries of b·(everything between the root and one node), with its continuations."""

    __slots__ = ("below", "scaled", "support", "values")

    def __init__(self, entries: list[tuple[int, Number]]) -> None:
        self.support = [stage for stage, value in entries if not is_zero(value)]
        self.values = [value for _, value in entries if not is_zero(value)]
        self.scaled: dict[int, _Covector] = {}
        self.below: dict[tuple[int, int], _Covector] = {}


class StageWeights:
    """u(τ) = b·φ(τ), with φ(left ∘ right) = φ(left) · Aφ(right).

    While a child holds more than half of the nodes, A moves over to the side of b. Matrix-vector products
    are then needed for trees of half the order only, and each weight is one dot product.
    """

    def __init__(self, stages: Stages, table: TreeTable) -> None:
        self._stages, self._table = stages, table
        self._roots = [_Covector(list(enumerate(b))) for b in stages.b]
        self._maps: dict[tuple[int, bool, bool], Callable[[Vector], Vector]] = {}
        self._branches: dict[int, Vector] = {}
        self._only_children = self._branches if stages.Gamma is None else {}

    def __call__(self, tree: int) -> Number:
        table = self._table
        order, lefts, rights = table.order, table.left, table.right
        if order[tree] == 1:
            return ONE if tree == table.time_leaf else total(self._roots[tree].values)
        half, covector = order[tree] // 2, self._roots[table.color[tree]]
        while order[right := rights[tree]] > half:
            step = lefts[tree], table.color[right]
            covector = covector.below.get(step) or self._descend(covector, *step)
            if not covector.support:
                return ZERO
            tree = right
        left = lefts[tree]
        covector = covector.scaled.get(left) or self._scaled(covector, left)
        branch = self._branch(right, table.color[left], order[left] == 1)
        return sum(map(mul, covector.values, map(branch.__getitem__, covector.support)), ZERO)

    def _map(self, color: int, only_child: bool, transpose: bool) -> Callable[[Vector], Vector]:
        key = color, only_child and self._stages.Gamma is not None, transpose
        if key not in self._maps:
            matrix = self._stages.with_jacobian(color) if only_child else self._stages.A[color]
            self._maps[key] = matrices.linear_map(matrices.transposed(matrix) if transpose else matrix)
        return self._maps[key]

    def _branch(self, tree: int, parent_color: int, only_child: bool) -> Vector:
        """Aφ(tree)."""
        table = self._table
        is_time = tree == table.time_leaf
        known, key = self._only_children if only_child else self._branches, ~parent_color if is_time else tree
        if key not in known:
            children, values = table.children(tree), [ONE] * self._stages.size
            for child in children:
                values = list(map(mul, values, self._branch(child, table.color[tree], len(children) == 1)))
            if is_time:
                known[key] = self._stages.times(parent_color)
                if only_child and self._stages.Gamma:
                    known[key] = list(map(add, known[key], self._stages.time_slopes()))
            else:
                known[key] = self._map(table.color[tree], only_child, False)(values)
        return known[key]

    def _scaled(self, covector: _Covector, left: int) -> _Covector:
        """The covector times the branches of all children of `left`."""
        table = self._table
        if table.left[left] == NO_TREE:
            return covector
        if left not in covector.scaled:
            rest = self._scaled(covector, table.left[left])
            branch = self._branch(table.right[left], table.color[left], False)
            entries = [(i, value * branch[i]) for i, value in zip(rest.support, rest.values, strict=True)]
            covector.scaled[left] = _Covector(entries)
        return covector.scaled[left]

    def _descend(self, covector: _Covector, left: int, color: int) -> _Covector:
        scaled, dense = self._scaled(covector, left), [ZERO] * self._stages.size
        for stage, value in zip(scaled.support, scaled.values, strict=True):
            dense[stage] = value
        values = self._map(color, self._table.order[left] == 1, True)(dense)
        covector.below[left, color] = _Covector(list(enumerate(values)))
        return covector.below[left, color]
