"""The interface of a method. A family gives `weights`; the other hooks are optional."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import cache, reduce
from itertools import chain
from operator import getitem
from typing import Any, NamedTuple, Self, TypeAlias

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.methods.stepping import Stepper, System
from bseries_cli.core.notation.sums import Spelled, Statement
from bseries_cli.core.numbers.approximation import ball
from bseries_cli.core.numbers.base import ONE, Matrix, Number, Vector, is_zero
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.numbers.symbols import free_names, symbols_of
from bseries_cli.core.progress import tracked
from bseries_cli.core.series.truncated import Series, require_general_problem
from bseries_cli.core.trees.kinds import GENERAL, LINEAR, TreeKind
from bseries_cli.core.trees.table import TreeTable, tree_table

Arrays: TypeAlias = dict[str, Any]  # numbers, vectors and matrices, by their key in a method file
Weights: TypeAlias = Callable[[int], Number]
Substep: TypeAlias = "tuple[int | Method, Number]"  # the exact flow of a part, or a method, with its share of h
StabilityFunction: TypeAlias = tuple[Polynomial, Polynomial]

SYMPLECTIC, SYMMETRIC, ENERGY = "symplectic", "symmetric", "energy"
PARTITIONED = "partitioned"  # the class of problems whose first part moves q and whose second moves p
DENSE_KEY, THETA = "b_dense", "theta"


class Entry(NamedTuple):
    """The place of one number in a method. `place` counts from 0."""

    key: str
    place: tuple[int, ...] = ()

    def __str__(self) -> str:
        return f"{self.key}[{','.join(str(i + 1) for i in self.place)}]" if self.place else self.key


class Method:
    family = ""
    empty: Number = ONE
    truncation: int | None = None  # the last order that is known, if there is one
    takes_any_field = True  # False if only its class of problems gives it a meaning
    legend: tuple[Spelled | str, ...] = ()  # defines the symbols in its conditions
    variable = ""  # the name that its entries are functions of, such as tau
    why_no_step = "it has no rule for a step"
    shows_row_sums = False  # beside the matrix A, where there is no c

    def __init__(self, arrays: Arrays, colors: int = 1, problem: str = GENERAL) -> None:
        self.arrays = arrays
        self.kind = TreeKind(colors, problem)

    def weights(self, table: TreeTable) -> Weights:
        """u(τ) on demand, for a table with this method's colours."""
        raise NotImplementedError

    @property
    def condition_kind(self) -> TreeKind:
        """The trees whose conditions decide the order, which may be far fewer than those of the series."""
        return self.kind

    def stand_in(self, kind: TreeKind) -> "Method | None":
        """A method with far fewer conditions than this one has on these trees, and an order that is no higher."""
        return None

    def is_condition(self, table: TreeTable, tree: int) -> bool:
        """False for a tree whose condition follows from others."""
        return True

    def condition_weights(self, table: TreeTable) -> Weights:
        """What must be 1/γ for each of those trees."""
        return self.weights(table)

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        """A tree's condition as the family's literature writes it, given the tree's condition weight."""
        return Statement(None, fmpq(1, table.density[tree]), found)

    def preconditions(self) -> list[Statement]:
        """What must hold for the step to be a B-series at all, such as a weight of y that is 1."""
        return []

    def condition_denominator(self) -> Number:
        """What the residuals of all trees are divided by. A fit clears it, since it could not cross the pole."""
        return ONE

    def residuals(self, table: TreeTable, span: Number = ONE) -> Weights:
        """γ(τ) u(τ) − span^|τ| for each tree's condition. Precondition k stands at ~k."""
        weights, density, order = cache(lambda: self.condition_weights(table)), table.density, table.order
        before, powers = cache(self.preconditions), cache(lambda n: span**n)

        def residual(tree: int) -> Number:
            value: Number = (
                before()[~tree].found - before()[~tree].wanted
                if tree < 0
                else weights()(tree) * density[tree] - powers(order[tree])
            )
            return value

        return residual

    def conditions_of(self, table: TreeTable, order: int) -> Iterator[int]:
        """The first order has the preconditions too."""
        before = [~k for k in range(len(self.preconditions()))] if order == 1 else []
        trees = tracked(table.of_order(order), f"order {order}")
        return chain(before, (tree for tree in trees if self.is_condition(table, tree)))

    def stages(self) -> Stages | None:
        """An equivalent stage form, which opens the faster routes."""
        return None

    def tableau(self) -> Stages | None:
        """The stages, unless they need a Jacobian as Rosenbrock's do."""
        stages = self.stages()
        return stages if stages and stages.Gamma is None else None

    def parts(self) -> "list[Method]":
        """Each part's own method, where the parts are methods."""
        return []

    def factors(self) -> list[Substep]:
        """What it applies one after another, if it is such a product."""
        return []

    def is_product_of_flows(self) -> bool:
        """Whether its modified equation is a series of commutators."""
        return False

    def relatives(self) -> "dict[str, Method]":
        """Methods whose orders are reported beside this one's, by the words that introduce each."""
        return {}

    def couplings(self) -> list[Matrix]:
        """How the stages depend on one another."""
        stages = self.stages()
        return stages.A if stages else []

    def own_stages(self) -> Stages | None:
        """The stages that its literature speaks of, as in stage order."""
        return self.stages() if self.takes_any_field else None

    def displayed(self) -> "Method":
        """The method in the form that reports show."""
        return self.without_extras()

    def highest_possible_order(self) -> int | None:
        """What no choice of the numbers can exceed."""
        return None

    def narrower_problems(self) -> list[str]:
        """The classes of problems for which `order` should report an order of their own."""
        return []

    def stability_functions(self) -> list[StabilityFunction]:
        """R(z) for each part, where y' = λy makes sense for it."""
        return []

    def stability_polynomials(self) -> list[list[Polynomial]]:
        """For a method that carries several values: for each part, π(w, z) by powers of w, whose roots w amplify."""
        return []

    def propagation(self) -> Polynomial | None:
        """For such a method, the polynomial whose roots decide zero-stability."""
        return None

    def has_unknown_start(self) -> bool:
        """Whether its published order may be that of a conjugate, as a starting method would give it."""
        return False

    def other_conventions(self) -> Iterator[tuple[str, dict[Entry, Number]]]:
        """How libraries store this family otherwise: a sentence, and the changes that would undo it, if any can."""
        return iter(())

    def proof(self, quality: str, problem: str) -> Vector | None:
        """Numbers that prove the quality at every order, on this class of problems, if all of them vanish."""
        return None

    def depends_on_time(self) -> bool:
        """Whether the order on non-autonomous problems may be lower, for another reason than a given `c`."""
        return False

    def row_sums(self) -> list[tuple[Entry, Number]]:
        """The entries of a given `c` that the other numbers determine, each with that value."""
        return []

    def time_mismatches(self) -> list[tuple[Entry, Number]]:
        return [(entry, row_sum) for entry, row_sum in self.row_sums() if self[entry] != row_sum]

    def stepper(self, system: System) -> Stepper:
        raise BSeriesError(f"a method of kind {self.family} cannot be simulated: {self.why_no_step}")

    def series(self, order: int, kind: TreeKind | None = None) -> Series:
        """The B-series, on the method's own kind of trees or on one that it shares with other methods."""
        kind = kind or self.kind
        if kind.problem == GENERAL and not self.takes_any_field:
            require_general_problem(self.kind)
        problem = kind.problem if self.kind.colors > 1 or kind.problem == LINEAR else GENERAL
        table = tree_table(TreeKind(self.kind.colors, problem, kind.timed and self.has_own_times()))
        return self._series(table, order).on(kind)

    def weights_by_order(self, table: TreeTable) -> Weights:
        """For a family whose `_series` is computed as a whole."""
        through = cache(lambda order: self._series(table, order).coefficients)
        return lambda tree: through(table.order[tree])[tree]

    def _series(self, table: TreeTable, order: int) -> Series:
        trees = tracked(table.through(order), "weights")
        return Series(table, order, self.empty, list(map(self.weights(table), trees)))

    def has_own_times(self) -> bool:
        """Whether time is anything else than one more variable that moves with the first part."""
        stages = self.stages()
        return stages is not None and any(stages.times(k) != stages.row_sums(0) for k in range(len(stages.A)))

    def entries(self) -> Iterator[tuple[Entry, Number]]:
        def walk(entry: Entry, value: Any) -> Iterator[tuple[Entry, Number]]:
            if isinstance(value, list):
                for i, item in enumerate(value):
                    yield from walk(Entry(entry.key, (*entry.place, i)), item)
            else:
                yield entry, value

        for key, array in self.arrays.items():
            yield from walk(Entry(key), array)

    def parameters(self) -> list[str]:
        values = _flattened([array for key, array in self.arrays.items() if not key.endswith(DENSE_KEY)])
        return [name for name in free_names(values) if name != self.variable]

    def __getitem__(self, entry: Entry) -> Number:
        value: Number = reduce(getitem, entry.place, self.arrays[entry.key])
        return value

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def with_arrays(self, arrays: Arrays) -> Self:
        changed = copy(self)
        changed.arrays = arrays
        return changed

    def replaced(self, changes: Mapping[Entry, Number]) -> Self:
        arrays = self.arrays | {key: _copied(self.arrays[key]) for key in {entry.key for entry in changes}}
        for entry, value in changes.items():
            *path, last = entry.key, *entry.place
            holder: Any = reduce(getitem, path, arrays)
            holder[last] = value
        return self.with_arrays(arrays)

    def mapped(self, change: Callable[[Number], Number]) -> Self:
        def walk(value: Any) -> Any:
            return list(map(walk, value)) if isinstance(value, list) else change(value)

        return self.with_arrays({key: walk(array) for key, array in self.arrays.items()})

    def with_values(self, values: Vector) -> Self:
        """The method with other numbers, listed in the order of `entries`."""
        remaining = iter(values)
        return self.mapped(lambda _: next(remaining))

    def in_balls(self) -> Self:
        """The method in floating point at the working precision, unless it has parameters."""
        if self.parameters():
            return self
        return self.mapped(lambda value: value if is_zero(value) or symbols_of(value) else ball(value))

    def embedded(self) -> Self | None:
        """The method with its embedded weights in the place of the main ones."""
        rows: Arrays = {}
        for key, row in self.arrays.items():
            if key.endswith("_embedded"):
                rows[key.removesuffix("_embedded")] = row
            elif key.endswith("_error"):
                main = key.removesuffix("_error")
                rows[main] = [b - error for b, error in zip(self.arrays[main], row, strict=True)]
        return self.with_arrays(self.arrays | rows) if rows else None

    def without_extras(self) -> Self:
        """The method without embedded weights and interpolant."""
        extras = ("_embedded", "_error", DENSE_KEY)
        return self.with_arrays({key: array for key, array in self.arrays.items() if not key.endswith(extras)})

    def dense(self) -> Self | None:
        """The interpolant, as a method with the parameter theta."""
        return self.with_arrays(self.arrays | {"b": self.arrays[DENSE_KEY]}) if DENSE_KEY in self.arrays else None


def shortest_truncation(methods: Iterable[Method]) -> int | None:
    """The last order that all of them know, if any has an end."""
    return min((method.truncation for method in methods if method.truncation is not None), default=None)


def _flattened(array: list[Any]) -> Vector:
    return [value for item in array for value in (_flattened(item) if isinstance(item, list) else (item,))]


def _copied(array: Any) -> Any:
    if not isinstance(array, list):
        return array
    return list(map(_copied, array)) if array and isinstance(array[0], list) else list(array)
