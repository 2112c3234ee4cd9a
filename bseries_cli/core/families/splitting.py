"""Splitting methods: the exact flows of the parts, one after another."""

from collections.abc import Iterator

from flint import fmpq

from bseries_cli.core.conditions.words import Commutators
from bseries_cli.core.methods.base import PARTITIONED, SYMMETRIC, SYMPLECTIC, Convention, Method, Substep, Weights
from bseries_cli.core.methods.conditions import Conditions, Question, TreeConditions
from bseries_cli.core.methods.entries import step_entry
from bseries_cli.core.methods.stepping import Array, Stepper, System
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.series.commutators import on_trees, word_weights
from bseries_cli.core.trees.kinds import DESCRIPTIONS, GENERAL, SECOND_ORDER, SEPARABLE, TreeKind
from bseries_cli.core.trees.table import TreeTable


class Splitting(Method):
    family = "splitting"
    is_product_of_flows = True

    def __init__(self, steps: list[tuple[int, Number]], problem: str = GENERAL) -> None:
        """Each step is a part, counted from 0, and the share of h that it flows for."""
        self.sequence = [part for part, _ in steps]
        arrays = {step_entry(k).key: step for k, (_, step) in enumerate(steps, 1)}
        super().__init__(arrays, max(self.sequence) + 1, problem)

    def factors(self) -> list[Substep]:
        return list(zip(self.sequence, self.arrays.values(), strict=True))

    def weights(self, table: TreeTable) -> Weights:
        of_word = word_weights(list(zip(self.sequence, self.arrays.values(), strict=True)))
        return on_trees(of_word, table)

    def conditions(self, kind: TreeKind) -> Conditions:
        """No commutator vanishes on all separable problems, but some do on second-order ones."""
        commutators = Commutators(kind.colors)
        if kind.problem not in (GENERAL, SEPARABLE):
            return TreeConditions(kind).but(sufficient=commutators)
        if kind.colors != 2:
            return commutators
        narrower = self.conditions(kind._replace(problem=SECOND_ORDER))
        sentence = f"On {DESCRIPTIONS[SECOND_ORDER]}, it has {{}}"
        return commutators.but(companions=[Question("second_order_problem_order", sentence, narrower)])

    def conventions(self) -> Iterator[Convention]:
        if self.kind.colors == 2 and self.kind.problem != GENERAL:
            exchanged = {step_entry(k, "part"): fmpq(2 - part) for k, part in enumerate(self.sequence, 1)}
            steps = zip(self.sequence, self.arrays.values(), strict=True)
            undone = Splitting([(1 - part, step) for part, step in steps], self.kind.problem)
            sentence = "Parts 1 and 2 are exchanged: part 1 must move q, and part 2 is the kick."
            yield Convention(sentence, exchanged, undone)  # the parts are no entries of `arrays`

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
