"""A method is its numbers and its weights. What only some families have, it hands out."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from operator import sub
from typing import NamedTuple, Self, TypeAlias

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.conditions import Conditions, Equation, Equations, Question, TreeConditions
from bseries_cli.core.methods.entries import DENSE, EMBEDDED, ERROR, MAIN, Arrays, Entry, Numbers
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.methods.stepping import Stepper, System
from bseries_cli.core.notation.formulas import Words
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.progress import tracked
from bseries_cli.core.series import laws
from bseries_cli.core.series.truncated import Series, require_general_problem
from bseries_cli.core.trees.kinds import GENERAL, LINEAR, TreeKind
from bseries_cli.core.trees.table import TreeTable, tree_table

Weights: TypeAlias = Callable[[int], Number]
Substep: TypeAlias = "tuple[int | Method, Number]"  # the exact flow of a part, or a method, with its share of h
Amplification: TypeAlias = list[Polynomial]  # π(w, z) by powers of w. For a one-step method it is Q(z) w − P(z)

SYMPLECTIC, SYMMETRIC, ENERGY = "symplectic", "symmetric", "energy"
PARTITIONED = "partitioned"  # the class of problems whose first part moves q and whose second moves p
THETA = "theta"


class Layout(NamedTuple):
    """A method's stages as its literature speaks of them."""

    couplings: list[Matrix]  # how the stages depend on one another
    shown: Arrays  # what a report prints
    stages: Stages | None = None
    first_stage: Vector | None = None  # all 0 if that stage is y
    last_stage: Vector | None = None  # all 0 if that stage is the result


class Convention(NamedTuple):
    """Another way to store a family, and how to undo it. A report names it only if undoing it helps."""

    sentence: str
    changes: Mapping[Entry, Number]
    undone: "Method | None" = None  # where no change of entries undoes it, as when a stage is missing


class Barrier(NamedTuple):
    order: int
    sentence: str


class Method(Numbers):
    family = ""
    empty: Number = ONE
    truncation: int | None = None  # the last order that is known, if there is one
    takes_any_field = True  # False if only its class of problems gives it a meaning
    takes_any_matrix = False  # True if part 1 is a matrix of the caller's choice, and no part of the ODE
    is_product_of_flows = False  # then its modified equation is a series of commutators
    always_tests_time = False  # also where no node differs from its row sum
    variable = ""  # the name that its entries are functions of, such as tau
    why_no_step = "it has no rule for a step"
    why_no_series = ""
    own_problems: tuple[str, ...] = ()  # classes on which `conditions` knows better than the trees do
    probed_on: TreeKind | None = None  # for a solver's code: the problems that it ran on. Of others nothing is known

    def __init__(self, arrays: Arrays, colors: int = 1, problem: str = GENERAL) -> None:
        super().__init__(arrays)
        self.kind = TreeKind(colors, problem)

    def weights(self, table: TreeTable) -> Weights:
        """u(τ) on demand, for a table with this method's colours. A family gives this or `series_on`."""
        through = cache(lambda order: self.series_on(table, order).coefficients)
        return lambda tree: through(table.order[tree])[tree]

    def series_on(self, table: TreeTable, order: int) -> Series:
        trees = tracked(table.through(order), "weights")
        return Series(table, order, self.empty, list(map(self.weights(table), trees)))

    def series(self, order: int, kind: TreeKind | None = None) -> Series:
        """The B-series, on the method's own kind of trees or on one that it shares with other methods."""
        kind = kind or self.kind
        if kind.problem == GENERAL and not self.takes_any_field:
            require_general_problem(self.kind)
        problem = kind.problem if self.kind.colors > 1 or kind.problem == LINEAR else GENERAL
        table = tree_table(TreeKind(self.kind.colors, problem, kind.timed and self.has_own_times()))
        return self.series_on(table, order).on(kind)

    def conditions(self, kind: TreeKind) -> Conditions:
        """Those that decide the order on this kind of trees."""
        return TreeConditions(kind)

    def preconditions(self) -> list[Equation]:
        """What must hold for the step to be a B-series at all, such as a weight of y that is 1."""
        return []

    def divisors(self) -> Vector:
        """Numbers that must not be 0, or else there is no step."""
        return []

    def embedded(self) -> Self | None:
        """The method with its embedded weights in the place of the main ones."""
        errors = {key: list(map(sub, self.arrays[key], error)) for key, error in self.row(ERROR).items()}
        weights = self.row(EMBEDDED) | errors
        return self.with_arrays(self.row(MAIN) | weights) if weights else None

    def where_flows_commute(self) -> "Method":
        """What a Lie-group method is on problems whose exponentials commute. Any other method stays as it is."""
        return self

    def row_sums(self) -> dict[Entry, Number]:
        """The given nodes that the other numbers determine, each with that value."""
        return {}

    def has_own_times(self) -> bool:
        """Whether time is anything else than one more variable that moves with the first part."""
        stages = self.stages()
        return stages is not None and stages.has_own_times()

    def stages(self) -> Stages | None:
        """An equivalent stage form, which opens the faster routes."""
        return None

    def factors(self) -> list[Substep]:
        """What it applies one after another, if it is such a product."""
        return []

    def layout(self) -> Layout:
        stages = self.stages()
        return layout_of(stages, self.row(MAIN)) if stages and self.takes_any_field else Layout([], self.row(MAIN))

    def amplification(self) -> list[Amplification]:
        """For each part, where y' = λy makes sense for it."""
        return []

    def propagation(self) -> Matrix | None:
        """For a method that carries several values: what a step does to them on y' = 0."""
        return None

    def order_barrier(self) -> Barrier | None:
        """The order above which no real method with this pattern of zeros is zero-stable, if a theorem gives one."""
        return None

    def proof(self, quality: str, problem: str) -> Iterable[Number] | None:
        """Numbers that prove the quality at every order, on this class of problems, if all of them vanish."""
        return None

    def stepper(self, system: System) -> Stepper:
        raise BSeriesError(f"a method of kind {self.family} cannot be simulated: {self.why_no_step}")

    def conventions(self) -> Iterable[Convention]:
        return ()

    def observations(self) -> Iterable[str]:
        """What is true of its numbers and worth knowing when a claim fails. They name no cause."""
        return ()


def layout_of(stages: Stages, shown: Arrays) -> Layout:
    first = None if stages.Gamma else [value for matrix in stages.A for value in matrix[0]]
    return Layout(stages.A, shown, stages, first, stages.defects(-1))


def tableau_of(method: Method) -> Stages | None:
    """Its stages, unless they need a Jacobian as Rosenbrock's do."""
    stages = method.stages()
    return stages if stages and stages.Gamma is None else None


def embedded_row(method: Method) -> Method:
    return method.embedded() or method


def dense_row(method: Method) -> Method:
    """The interpolant, whose weights are polynomials in theta."""
    return method.with_arrays(method.row(MAIN) | method.row(DENSE))


def order_conditions_of(method: Method, own: Conditions | None = None) -> Conditions:
    """The method's own conditions, or these, after its preconditions."""
    laws.require_map(method.empty, "the order")
    own = own or method.conditions(method.kind)
    before = Equations(type(method).preconditions, method)
    return own.but(before=before, end=method.truncation if own.end is None else own.end)


def shortest_truncation(methods: Iterable[Method]) -> int | None:
    """The last order that all of them know, if any has an end."""
    return min((method.truncation for method in methods if method.truncation is not None), default=None)


def part_questions(method: Method, part: Callable[..., Method]) -> list[Question]:
    """The order of each part alone. `part(method, k)` gives part k, counted from 0."""
    views = [partial(part, k=k) for k in range(method.kind.colors)]
    return [
        Question("part_orders", "alone has {}", order_conditions_of(view(method)).viewed(view), k)
        for k, view in enumerate(views)
    ]


def node_conditions(method: Method) -> Conditions:
    """Return the conditions that the given nodes are the row sums."""

    def equations(typed: Method) -> list[Equation]:
        return [Equation(Words(str(entry)), ZERO, typed[entry] - value) for entry, value in typed.row_sums().items()]

    return Equations(equations, method)


def node_defects(method: Method) -> Vector:
    return [method[entry] - value for entry, value in method.row_sums().items()]
