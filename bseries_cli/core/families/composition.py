"""Methods applied one after another, each over its own share of the step."""

from functools import reduce

from bseries_cli.core.conditions.words import StepsOfAnyMethod
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.splitting import Splitting
from bseries_cli.core.methods.base import (
    SYMMETRIC,
    Amplification,
    Method,
    Substep,
    Weights,
    shortest_truncation,
    tableau_of,
)
from bseries_cli.core.methods.conditions import Conditions, Equation, TreeConditions
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry, step_entry
from bseries_cli.core.methods.given import ExactFlow
from bseries_cli.core.methods.rounding import Rounding, combined
from bseries_cli.core.methods.stages import Stages, StageWeights
from bseries_cli.core.methods.stepping import Array, Stepper, System
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, is_zero, total
from bseries_cli.core.series import laws
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import GENERAL, LINEAR, TreeKind, common_kind
from bseries_cli.core.trees.table import TreeTable


def _factors(method: Method, kind: TreeKind) -> list[Substep]:
    """The one part of a plain splitting is the whole ODE."""
    return (method.kind.colors == kind.colors and method.factors()) or [(method, ONE)]


def member_key(position: int, key: str) -> str:
    """The key under which a composition holds an array of its member, counted from 1."""
    return f"steps[{position}].method.{key}"


class Composition(Method):
    family = "composition"

    def __init__(self, steps: list[tuple[Method, Number]], problem: str = GENERAL) -> None:
        # Only the last member may be a field, and then the result is one.
        for method, _ in steps[:-1]:
            laws.require_map(method.empty, "composition")
        self._members = [method.main_row() for method, _ in steps]
        arrays = {step_entry(k).key: step for k, (_, step) in enumerate(steps, 1)}
        for k, method in enumerate(self._members, 1):
            arrays |= {member_key(k, key): array for key, array in method.arrays.items()}
        kind = common_kind([TreeKind(1, problem), *(method.kind for method in self._members)])
        super().__init__(arrays, kind.colors, kind.problem)
        self.empty = self._members[-1].empty
        if reason := max(method.why_no_series for method in self._members):
            raise BSeriesError(f"a composition needs B-series, and a member has none: {reason}")
        self.truncation = shortest_truncation(self._members)
        self.takes_any_field = all(method.takes_any_field for method in self._members)
        self.takes_any_matrix = any(method.takes_any_matrix for method in self._members)
        self.is_product_of_flows = all(method.is_product_of_flows for method in self._members)

    def steps(self) -> list[tuple[Method, Number]]:
        arrays = self.arrays
        return [
            (method.with_arrays({key: arrays[member_key(k, key)] for key in method.arrays}), arrays[step_entry(k).key])
            for k, method in enumerate(self._members, 1)
        ]

    def span(self) -> Number:
        """The length of the whole step, in units of h."""
        return total(step for _, step in self.steps())

    def factors(self) -> list[Substep]:
        return [(one, share * step) for method, step in self.steps() for one, share in _factors(method, self.kind)]

    def _as_splitting(self) -> Splitting | None:
        if not self.is_product_of_flows:
            return None
        flows = [(part, step) for part, step in self.factors() if isinstance(part, int)]
        return Splitting(flows, self.kind.problem) if len(flows) == len(self.factors()) else None

    def conditions(self, kind: TreeKind) -> Conditions:
        splitting, (first, *others) = self._as_splitting(), [method for method, _ in self.steps()]
        conditions = splitting.conditions(kind).viewed(Composition._as_splitting) if splitting else TreeConditions(kind)
        if (
            conditions.sufficient
            or kind.colors == 1
            or kind.timed
            or self.truncation
            or any(one != first for one in others)
        ):
            return conditions
        if self.preconditions() or any(value != ONE for value in first.series(1).coefficients):
            return conditions
        proof = first.proof(SYMMETRIC, GENERAL)
        conditions.sufficient = StepsOfAnyMethod(proof is not None and all(map(is_zero, proof)))
        # The next order may have too many trees, and most often fails on linear problems.
        if kind.problem == GENERAL and not splitting:
            conditions.necessary = TreeConditions(kind._replace(problem=LINEAR))
        return conditions

    def stages(self) -> Stages | None:
        members = [(tableau_of(method), step) for method, step in self.steps()]
        tableaux = [(s.for_parts(self.kind.colors), step) for s, step in members if s]
        if len(tableaux) < len(members):
            return None
        size, whole = sum(stages.size for stages, _ in tableaux), Stages([], [], [])
        for part in range(self.kind.colors):
            rows, times, elapsed = [], [], ZERO
            weights: Vector = []
            for stages, step in tableaux:
                after = [ZERO] * (size - len(weights) - stages.size)
                rows += [weights + [step * value for value in row] + after for row in stages.A[part]]
                weights += [step * value for value in stages.b[part]]
                times += [elapsed + step * value for value in stages.times(part)]
                elapsed += step
            whole.A.append(rows)
            whole.b.append(weights)
            whole.c.append(times)
        return whole

    def preconditions(self) -> list[Equation]:
        return [one for method, _ in self.steps() for one in method.preconditions()]

    def has_own_times(self) -> bool:
        return any(method.has_own_times() for method, _ in self.steps())

    def weights(self, table: TreeTable) -> Weights:
        if splitting := self._as_splitting():
            return splitting.weights(table)
        if stages := self.stages():
            return StageWeights(stages, table)
        if all(isinstance(method, ExactFlow) for method in self._members):
            span = self.span()
            return lambda tree: span ** table.order[tree] / table.density[tree]
        return super().weights(table)

    def series_on(self, table: TreeTable, order: int) -> Series:
        if self._as_splitting() or self.stages():
            return super().series_on(table, order)
        return reduce(laws.compose, (m.series(order, table.kind).with_step(step) for m, step in self.steps()))

    def amplification(self) -> list[Amplification]:
        result = [[[-ONE], [ONE]]] * self.kind.colors
        for method, step in self.steps():
            own = [] if method.propagation() else method.amplification() * (self.kind.colors // method.kind.colors)
            result = [
                [
                    polynomials.multiply(before, polynomials.add([], polynomials.stretched(factor, step), sign))
                    for before, factor, sign in zip(whole, part, (-1, 1), strict=True)
                ]
                for whole, part in zip(result, own, strict=False)
            ]
        return result

    def proof(self, quality: str, problem: str) -> Vector | None:
        defects: Vector = []
        steps = self.steps()
        for (method, step), (mirror, mirror_step) in zip(steps, reversed(steps), strict=True):
            own = method.proof(quality, problem)
            if own is None:
                return None
            defects += own
            if quality == SYMMETRIC:
                if method != mirror:
                    return None
                defects.append(step - mirror_step)
        return defects

    def stepper(self, system: System) -> Stepper:
        members = [(method.stepper(system), float(system.array(step))) for method, step in self.steps()]

        def step(time: float, state: Array, h: float) -> Array:
            for stepper, share in members:
                state = stepper(time, state, share * h)
                time += share * h
            return state

        return step


def composed(
    steps: list[tuple[Definition, Number]], own_rounding: Rounding | None = None, problem: str = GENERAL
) -> Definition:
    """The composition, with the rounding of its members and of its steps."""
    roundings = [own_rounding] if own_rounding else []
    for first, (member, _) in enumerate(steps, 1):
        # The copies of one member stand for one and the same method.
        places = [k for k, (other, _) in enumerate(steps, 1) if other.method == member.method]
        if member.rounding and first == places[0]:
            moves = [
                {Entry(member_key(k, entry.key), entry.place): by for entry, by in move.items() for k in places}
                for move in member.rounding.moves
            ]
            roundings.append(member.rounding._replace(moves=moves))
    tolerances = [member.tolerance for member, _ in steps if member.tolerance is not None]
    return Definition(
        Composition([(member.method, step) for member, step in steps], problem),
        name=", then ".join(member.name for member, _ in steps),
        tolerance=max(tolerances, default=None),
        rounding=combined(roundings),
    )
