"""The stage form that Runge-Kutta methods and their relatives share, and its elementary weights."""

from collections.abc import Callable
from operator import add, mul, sub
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

    def defects(self, stage: int) -> Vector:
        """All are 0 if that stage is the result and no later stage has a weight, which is stiff accuracy.

        For a Rosenbrock method that is said of A + Gamma, with c = 1.
        """
        stage %= self.size
        defects: Vector = []
        for part, b in enumerate(self.b):
            row = self.A[part][stage]
            if self.Gamma:
                row = list(map(add, row, self.Gamma[stage]))
            defects += map(sub, row, b)
        if self.Gamma:
            defects.append(total(self.A[0][stage]) - 1)
        for b in self.b:
            defects += b[stage + 1 :]
        return defects

    def used(self) -> list[int]:
        """Return the stages on which the result depends. The others serve an error estimate or an interpolant."""
        couplings = [*self.A, self.Gamma] if self.Gamma else self.A
        used = [j for j in range(self.size) if not all(is_zero(b[j]) for b in self.b)]
        for i in used:  # the list grows
            others = (j for j in range(self.size) if j not in used)
            used += [j for j in others if not all(is_zero(matrix[i][j]) for matrix in couplings)]
        return sorted(used)

    def without_unused(self) -> "Stages":
        used = self.used()
        if len(used) in (0, self.size):
            return self

        def entries(vector: Vector) -> Vector:
            return [vector[j] for j in used]

        def submatrix(matrix: Matrix) -> Matrix:
            return [entries(matrix[i]) for i in used]

        return Stages(
            list(map(submatrix, self.A)),
            list(map(entries, self.b)),
            [c and entries(c) for c in self.c],
            self.Gamma and submatrix(self.Gamma),
            self.d and entries(self.d),
        )

    def moves(self, stage: int) -> bool:
        return not all(is_zero(value) for matrix in self.A for value in matrix[stage])

    def for_parts(self, parts: int) -> "Stages":
        """A plain tableau treats all parts alike."""
        copies = parts // len(self.A)
        return self._replace(A=self.A * copies, b=self.b * copies, c=self.c * copies)

    def with_jacobian(self, part: int) -> Matrix:
        """The matrix below a node with exactly one child."""
        return self.A[part] if self.Gamma is None else matrices.added(self.A[part], self.Gamma)


class _StageVector:
    """A number for each stage."""

    __slots__ = ("packed", "values")

    def __init__(self, values: Vector, rows: int) -> None:
        self.values, self.packed = values, matrices.packed(values, rows)


class _Covector(_StageVector):
    """b·(everything between the root and one node), with its continuations."""

    __slots__ = ("below", "scaled", "support")

    def __init__(self, values: Vector, within: list[int] | None = None) -> None:
        super().__init__(values, 1)
        stages = range(len(values)) if within is None else within
        self.support = [stage for stage in stages if not is_zero(values[stage])]
        self.scaled: dict[int, _Covector] = {}
        self.below: dict[tuple[int, int], _Covector] = {}

    def dot(self, other: _StageVector) -> Number:
        if self.packed is not None and other.packed is not None:
            value: Number = (self.packed * other.packed)[0, 0]
            return value
        own, theirs = self.values.__getitem__, other.values.__getitem__
        return sum(map(mul, map(own, self.support), map(theirs, self.support)), ZERO)


class StageWeights:
    """u(τ) = b·φ(τ), with φ(left ∘ right) = φ(left) · Aφ(right).

    While a child holds more than half of the nodes, A moves over to the side of b. Matrix-vector products
    are then needed for trees of half the order only, and each weight is one dot product.
    """

    def __init__(self, stages: Stages, table: TreeTable) -> None:
        self._stages, self._table = stages, table
        self._roots = list(map(_Covector, stages.b))
        self._maps: dict[tuple[int, bool, bool], Callable[[Vector], Vector]] = {}
        self._branches: dict[int, _StageVector] = {}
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
        return covector.dot(self._branch(right, table.color[left], order[left] == 1))

    def _map(self, color: int, only_child: bool, transpose: bool) -> Callable[[Vector], Vector]:
        key = color, only_child and self._stages.Gamma is not None, transpose
        if key not in self._maps:
            matrix = self._stages.with_jacobian(color) if only_child else self._stages.A[color]
            self._maps[key] = matrices.linear_map(matrices.transposed(matrix) if transpose else matrix)
        return self._maps[key]

    def _branch(self, tree: int, parent_color: int, only_child: bool) -> _StageVector:
        """Aφ(tree)."""
        table, stages = self._table, self._stages
        is_time = tree == table.time_leaf
        known, key = self._only_children if only_child else self._branches, ~parent_color if is_time else tree
        if key not in known:
            children, values = table.children(tree), [ONE] * stages.size
            for child in children:
                values = list(map(mul, values, self._branch(child, table.color[tree], len(children) == 1).values))
            if not is_time:
                values = self._map(table.color[tree], only_child, False)(values)
            elif only_child and stages.Gamma:
                values = list(map(add, stages.times(parent_color), stages.time_slopes()))
            else:
                values = stages.times(parent_color)
            known[key] = _StageVector(values, stages.size)
        return known[key]

    def _scaled(self, covector: _Covector, left: int) -> _Covector:
        """The covector times the branches of all children of `left`."""
        table = self._table
        if table.left[left] == NO_TREE:
            return covector
        if left not in covector.scaled:
            rest, values = self._scaled(covector, table.left[left]), [ZERO] * self._stages.size
            branch = self._branch(table.right[left], table.color[left], False).values
            for stage in rest.support:
                values[stage] = rest.values[stage] * branch[stage]
            covector.scaled[left] = _Covector(values, rest.support)
        return covector.scaled[left]

    def _descend(self, covector: _Covector, left: int, color: int) -> _Covector:
        values = self._map(color, self._table.order[left] == 1, True)(self._scaled(covector, left).values)
        covector.below[left, color] = _Covector(values)
        return covector.below[left, color]
