"""Splitting methods: the exact flows of the parts, one after another."""

from collections.abc import Callable
from functools import cache
from itertools import groupby
from math import factorial
from operator import itemgetter

from flint import fmpq

from bseries_cli.core.methods.base import PARTITIONED, SYMMETRIC, SYMPLECTIC, Method, Substep, Weights
from bseries_cli.core.methods.stepping import Array, Stepper, System
from bseries_cli.core.notation.sums import Spelled, Statement
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, total
from bseries_cli.core.series.commutators import Word, bracket, in_brackets, is_lyndon, on_trees, word_of
from bseries_cli.core.trees.kinds import GENERAL, LINEAR, SECOND_ORDER, SEPARABLE, TreeKind
from bseries_cli.core.trees.table import TreeTable


class Splitting(Method):
    family = "splitting"

    def __init__(self, steps: list[tuple[int, Number]], problem: str = GENERAL) -> None:
        """Each step is a part, counted from 0, and the share of h that it flows for."""
        self.sequence = [part for part, _ in steps]
        arrays = {f"steps[{k}].step": step for k, (_, step) in enumerate(steps, 1)}
        super().__init__(arrays, max(self.sequence) + 1, problem)

    def factors(self) -> list[Substep]:
        return list(zip(self.sequence, self.arrays.values(), strict=True))

    def is_product_of_flows(self) -> bool:
        return True

    def _word_weights(self) -> Callable[[Word], Number]:
        steps = [(part + 1, total(step for _, step in run)) for part, run in groupby(self.factors(), itemgetter(0))]
        powers = cache(lambda k, n: steps[k][1] ** n * fmpq(1, factorial(n)))

        @cache
        def reached(word: Word) -> Vector:
            """The word's coefficient before each step, and after the last."""
            if not word:
                return [ONE] * (len(steps) + 1)
            run = len(word) - len(word.rstrip(word[-1:]))
            shorter, values = [(n, reached(word[:-n])) for n in range(1, run + 1)], [ZERO]
            for k, (letter, _) in enumerate(steps):
                values.append(
                    sum([powers(k, n) * before[k] for n, before in shorter], values[-1])
                    if letter == word[-1]
                    else values[-1]
                )
            return values

        return lambda word: reached(word)[-1]

    def weights(self, table: TreeTable) -> Weights:
        of_word = self._word_weights()
        return (
            (lambda tree: of_word(word_of(table, tree))) if table.kind.problem == LINEAR else on_trees(of_word, table)
        )

    @property
    def condition_kind(self) -> TreeKind:
        """No commutator vanishes on all separable problems, but some do on second-order ones."""
        return self.kind._replace(problem=LINEAR) if self.kind.problem in (GENERAL, SEPARABLE) else self.kind

    def stand_in(self, kind: TreeKind) -> Method | None:
        return (
            None if kind.problem == LINEAR else Splitting(list(zip(self.sequence, self.arrays.values(), strict=True)))
        )

    def is_condition(self, table: TreeTable, tree: int) -> bool:
        return table.kind.problem != LINEAR or is_lyndon(word_of(table, tree))

    def condition_weights(self, table: TreeTable) -> Weights:
        """Once the lower orders hold, the error is a sum of commutators, and each of them must vanish."""
        if table.kind.problem != LINEAR:
            return self.weights(table)
        of_word = self._word_weights()
        error = in_brackets(lambda word: of_word(word) - fmpq(1, factorial(len(word))), self.kind.colors)
        return lambda tree: error(word_of(table, tree)) + fmpq(1, table.density[tree])

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        if table.kind.problem != LINEAR:
            return super().statement(table, tree, found)
        word = word_of(table, tree)
        if len(word) == 1:
            return Statement(
                Spelled(text := f"the sum of the steps of part {word[0]}", rf"\text{{{text}}}"), ONE, found, word
            )
        left = Spelled(f"the coefficient of {bracket(word)}", rf"\text{{the coefficient of }}{bracket(word)}")
        return Statement(left, ZERO, found - fmpq(1, table.density[tree]), word)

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
