"""Two-derivative methods: Y_i = y + h Σ A_ij f(Y_j) + h² Σ A2_ij (f'f)(Y_j), and y1 likewise with b, b2."""

from functools import cache

from bseries_cli.core.methods.base import SYMMETRIC, Amplification, Layout, Method, Weights
from bseries_cli.core.methods.entries import MAIN
from bseries_cli.core.methods.stepping import Array, Stepper, System
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Vector, dot
from bseries_cli.core.trees.table import NO_TREE, TreeTable


class TwoDerivative(Method):
    family = "two-derivative"

    def _side_by_side(self) -> tuple[Matrix, Vector]:
        rows = [first + second for first, second in zip(self.arrays["A"], self.arrays["A2"], strict=True)]
        return rows, self.arrays["b"] + self.arrays["b2"]

    def weights(self, table: TreeTable) -> Weights:
        rows, b = self._side_by_side()
        size, apply = len(rows), matrices.linear_map(rows)

        @cache
        def derivatives(tree: int) -> Vector:
            """The tree's coefficient in each h f(Y_j), and then in each h² (f'f)(Y_j), by the product rule."""
            if table.left[tree] == NO_TREE:
                return [ONE] * size + [ZERO] * size
            left, right = derivatives(table.left[tree]), derivatives(table.right[tree])
            stage = in_stages(table.right[tree])
            first = [left[j] * stage[j] for j in range(size)]
            return first + [left[size + j] * stage[j] + left[j] * right[j] for j in range(size)]

        @cache
        def in_stages(tree: int) -> Vector:
            return apply(derivatives(tree))

        return lambda tree: dot(b, derivatives(tree))

    def amplification(self) -> list[Amplification]:
        # On y' = λy the values z Y_j are as many further stages.
        rows, b = self._side_by_side()
        size = len(rows)
        return [matrices.growth_factor(rows + matrices.identity(2 * size)[:size], b, [ONE] * size + [ZERO] * size)]

    def proof(self, quality: str, problem: str) -> Vector | None:
        if quality != SYMMETRIC:
            return None
        A, A2, b, b2 = (self.arrays[key] for key in ("A", "A2", "b", "b2"))
        pairs = [(i, j) for i in range(len(b)) for j in range(len(b))]
        return [A[i][j] + A[~i][~j] - b[j] for i, j in pairs] + [A2[i][j] - A2[~i][~j] - b2[j] for i, j in pairs]

    def stepper(self, system: System) -> Stepper:
        A, A2, b, b2 = (system.array(self.arrays[key]) for key in ("A", "A2", "b", "b2"))

        def step(time: float, state: Array, h: float) -> Array:
            def advance(first: Array, second: Array, stages: Array, h: float) -> Array:
                points = list(zip(time + h * A.sum(axis=1), stages, strict=True))
                slopes = [system.slope(*point) for point in points]
                return state + h * first @ slopes + h**2 * second @ [system.second_derivative(*p) for p in points]

            stages = system.implicit(lambda stages, share: advance(A, A2, stages, share * h), [state] * len(b))
            return advance(b, b2, stages, h)

        return step

    def layout(self) -> Layout:
        return Layout([self.arrays["A"], self.arrays["A2"]], self.row(MAIN))
