"""Lie-group methods that are products of exponentials of frozen fields, and their Magnus forms for y' = A(t) y."""

import math
from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import pairwise
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.runge_kutta import RungeKutta
from bseries_cli.core.families.storage_forms import Williamson
from bseries_cli.core.methods.base import Convention, Layout, Method, Weights, order_conditions_of
from bseries_cli.core.methods.conditions import Conditions, Question, Values
from bseries_cli.core.methods.entries import Arrays, Entry, entries_of, role_of
from bseries_cli.core.notation.formulas import Notation, Words, row
from bseries_cli.core.numbers.base import ZERO, Matrix, Number, Vector, is_zero, raised, total
from bseries_cli.core.series.commutators import product_weights
from bseries_cli.core.trees.kinds import GENERAL, LINEAR_VARYING, TreeKind
from bseries_cli.core.trees.planar import Forest, Planar, exact_weight, planar_forests, planar_levels, planar_text
from bseries_cli.core.trees.table import TreeTable


def stage_key(stage: int) -> str:
    return f"A[{stage + 1}]"


class CommutatorFree(Method):
    """Each stage, and b, lists exponentials, first to last. The weights w stand for exp(h Σ w_j F_j)."""

    family = "commutator-free"
    own_problems = (LINEAR_VARYING,)
    why_no_series = why_no_step = "it is a Lie-group method, whose exponentials do not commute, so it has no B-series"

    def __init__(self, arrays: Arrays, problem: str = GENERAL) -> None:
        super().__init__(arrays, 1, problem)
        self.always_tests_time = "c" in arrays and problem == GENERAL

    def exponentials(self) -> list[Matrix]:
        """For each stage, and then for the result."""
        b = self.arrays["b"]
        return [*(self.arrays.get(stage_key(i), []) for i in range(len(b[0]))), b]

    def classical(self) -> Method:
        """What is left of it where the exponentials commute."""
        stages = self.exponentials()
        *A, b = ([total(line[j] for line in own) for j in range(len(stages) - 1)] for own in stages)
        return RungeKutta({"A": A, "b": b})

    def where_flows_commute(self) -> Method:
        """The classical method, with the stages' times and the embedded weights."""
        embedded = (self.embedded() or self).classical().arrays["b"]
        return RungeKutta(self.classical().arrays | {"c": self.times(), "b_embedded": embedded})

    def _sums(self) -> Vector:
        return [total(map(total, own)) for own in self.exponentials()[:-1]]

    def times(self) -> Vector:
        return self.arrays.get("c") or self._sums()

    def row_sums(self) -> dict[Entry, Number]:
        return {Entry("c", (i,)): value for i, value in enumerate(self._sums())} if self.always_tests_time else {}

    def weights(self, table: TreeTable) -> Weights:
        raise BSeriesError(f"this needs a B-series, and the method has none: {self.why_no_series.partition(', so')[0]}")

    def conditions(self, kind: TreeKind) -> Conditions:
        if kind.problem == LINEAR_VARYING:
            return _Forests(has_time=True, has_children=False)
        classical = order_conditions_of(self.classical()).viewed(CommutatorFree.classical)
        question = Question("classical_order", "Its underlying Runge-Kutta method has {}", classical)
        return _Forests(has_time=kind.timed, has_children=True).but(companions=[question])

    def layout(self) -> Layout:
        return Layout([], {})

    def conventions(self) -> Iterator[Convention]:
        stages = [key for key in self.arrays if role_of(key).name == "A"]
        results = [key for key in self.arrays if role_of(key).name == "b"]
        for keys, where in (results, "b"), (stages, "each stage"), (stages + results, "b and in each stage"):
            for reverse, what in (_reversed_factors, "exponentials"), (_reversed_numbers, "numbers"):
                turned = entries_of({key: reverse(self.arrays[key]) for key in keys})
                changes = {entry: value for entry, value in turned if value != self[entry]}
                yield Convention(f"The {what} in {where} are in reverse order. {_FIRST_TO_LAST}", changes)


_FIRST_TO_LAST = "A file lists them first to last, and papers print products from last to first."


def _reversed_factors(array: list[Any]) -> list[Any]:
    return array[::-1]


def _reversed_numbers(array: list[Any]) -> list[Any]:
    """Those that are not 0 change their places."""
    lines = array if array and isinstance(array[0], list) else [array]
    numbers = [value for line in lines for value in line if not is_zero(value)]
    turned = [[value if is_zero(value) else numbers.pop() for value in line] for line in lines]
    return turned if lines is array else turned[0]


class CrouchGrossman(CommutatorFree):
    """Each entry of a Butcher tableau is an exponential of its own."""

    def exponentials(self) -> list[Matrix]:
        return [
            [
                [value if k == j else ZERO for k in range(len(line))]
                for j, value in enumerate(line)
                if not is_zero(value)
            ]
            for line in (*self.arrays["A"], self.arrays["b"])
        ]

    def conventions(self) -> Iterator[Convention]:
        stages = {"A": list(map(_reversed_numbers, self.arrays["A"]))}
        result = {"b": _reversed_numbers(self.arrays["b"])}
        for arrays, where in (result, "b"), (stages, "each stage"), (stages | result, "b and in each stage"):
            changes = {entry: value for entry, value in entries_of(arrays) if value != self[entry]}
            yield Convention(f"The numbers in {where} are in reverse order. {_FIRST_TO_LAST}", changes)


class LowStorageLie(CommutatorFree):
    """2N: d = A_i d + h F(u), and u = exp(B_i d) u."""

    def exponentials(self) -> list[Matrix]:
        states = Williamson(self.arrays).states()
        factors = [[x - y for x, y in zip(after[1:], before[1:], strict=True)] for before, after in pairwise(states)]
        return [factors[:count] for count in range(len(states))]

    def conventions(self) -> Iterator[Convention]:
        return Williamson(self.arrays).conventions()


class _Forests(Conditions):
    """The forests that are Lyndon words in their trees. The conditions of the others follow."""

    legend = (
        Words(
            "g is the weight of a forest of ordered trees, the first of which acts first. •k stands for a factor c^k."
        ),
    )

    def __init__(self, *, has_time: bool, has_children: bool) -> None:
        self._sort = has_time, has_children

    def keys(self, order: int) -> Iterator[Forest]:
        return (one for one in planar_forests(order, *self._sort) if all(one < one[k:] for k in range(1, len(one))))

    def values(self, method: CommutatorFree) -> Values:
        stages, times = method.exponentials(), method.times()

        @cache
        def frozen(tree: Planar) -> Vector:
            return [
                raised(time, tree.time_power) * own(tree.children) for time, own in zip(times, weights, strict=False)
            ]

        def in_exponential(own: Matrix, k: int, tree: Planar) -> Number:
            return total(x * y for x, y in zip(own[k], frozen(tree), strict=True) if not is_zero(x))

        weights = [product_weights(len(own), cache(partial(in_exponential, own))) for own in stages]
        return weights[-1]

    def wanted(self, key: Forest) -> Number:
        return exact_weight(key)

    def scale(self, key: Forest) -> Number:
        return 1 / exact_weight(key)

    def left(self, key: Forest) -> Notation:
        return row("g(", Words(planar_text(key)), ")")

    def name(self, key: Forest) -> Mapping[str, Any]:
        order, density = sum(tree.order for tree in key), int(exact_weight(key).q)
        return {
            "levels": planar_levels(key),
            "order": order,
            "symmetry": 1,
            "density": density,
            "forest": planar_text(key),
        }

    def reach(self, most: int) -> int:
        growth = 2 if not self._sort[1] else 5 if self._sort[0] else 3.3
        return min(int(math.log(max(most, 2), growth)), 14)
