"""Splitting methods: the exact flows of the parts, one after another."""

from functools import cache

from bseries_cli.core.methods.base import PARTITIONED, SYMMETRIC, SYMPLECTIC, Method, Weights
from bseries_cli.core.methods.stepping import Array, Stepper, System
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ZERO, Number, Vector, total
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.trees.kinds import GENERAL, SECOND_ORDER
from bseries_cli.core.trees.table import NO_TREE, TreeTable


class Splitting(Method):
    family = "splitting"

    def __init__(self, steps: list[tuple[int, Number]], problem: str = GENERAL) -> None:
        """Each step is a part, counted from 0, and the share of h that it flows for."""
        self.sequence = [part for part, _ in steps]
        arrays = {f"steps[{k}].step": step for k, (_, step) in enumerate(steps, 1)}
        super().__init__(arrays, max(self.sequence) + 1, problem)

    def weights(self, table: TreeTable) -> Weights:
        steps: Vector = list(self.arrays.values())
        places = [[k for k, part in enumerate(self.sequence) if part == color] for color in range(self.kind.colors)]

        @cache
        def in_slope(tree: int) -> list[Polynomial]:
            """The tree's coefficient in the slope during each step of its colour, by the share elapsed."""
            own = places[table.color[tree]]
            if table.left[tree] == NO_TREE:
                return [[steps[k]] for k in own]
            state = in_state(table.right[tree])
            return [polynomials.multiply(p, state[k]) for p, k in zip(in_slope(table.left[tree]), own, strict=True)]

        @cache
        def in_state(tree: int) -> list[Polynomial]:
            slopes = dict(zip(places[table.color[tree]], in_slope(tree), strict=True))
            reached, pieces = ZERO, []
            for k in range(len(steps)):
                pieces.append([reached, *(value / power for power, value in enumerate(slopes.get(k, []), 1))])
                reached = total(pieces[-1])
            return pieces

        return lambda tree: total(map(polynomials.moment, in_slope(tree)))

    def narrower_problems(self) -> list[str]:
        return [SECOND_ORDER] if self.kind.colors == 2 and self.kind.problem != SECOND_ORDER else []

    def proof(self, quality: str, problem: str) -> Vector | None:
        if quality == SYMPLECTIC and problem != PARTITIONED:
            return []
        if quality == SYMMETRIC and self.sequence == self.sequence[::-1]:
            steps = list(self.arrays.values())
            return [a - b for a, b in zip(steps, reversed(steps), strict=True)]
        return None

    def stepper(self, system: System) -> Stepper:
        shares = system.array(list(self.arrays.values()))

        def step(time: float, state: Array, h: float) -> Array:
            for part, share in zip(self.sequence, shares, strict=True):
                state = system.flow(part if self.kind.colors > 1 else None, time, state, share * h)
                time += share * h if part == 0 else 0
            return state

        return step
