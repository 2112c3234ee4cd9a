"""Index-1 DAEs, y' = f(y, z) and 0 = g(y, z), as the limit ε = 0 of ε z' = g (Roche 1988)."""

import math
from collections.abc import Iterator, Mapping
from functools import cache, reduce
from itertools import count, repeat
from math import prod
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq

from bseries_cli.core.families.runge_kutta import RungeKutta, Sums
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions, Equation, Equations, Joined, Question, Values
from bseries_cli.core.notation.formulas import Notation, Script, row
from bseries_cli.core.notation.sums import ROW_SUMS, coefficient, index_letters, summed
from bseries_cli.core.notation.trees import EMPTY_TREE
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, dot
from bseries_cli.core.numbers.matrices import is_lower, linear_map
from bseries_cli.core.problems.problem import DoesNotApply, Problem, Vanishes
from bseries_cli.core.problems.stiff_limit import (
    R_INFINITY,
    WITH_INVERSE,
    damping_of,
    divergence,
    inverse_of,
    provisos,
    r_infinity,
    stages_of,
)
from bseries_cli.core.trees.forests import forests
from bseries_cli.core.trees.kinds import TreeKind

_REMARK = (
    "That is the global order, of y and z together over many steps. A local order p says that one step errs by "
    "O(h^(p+1)), and each step multiplies an error in z by R(∞)."
)
_CAVEAT = (
    "Since |R(∞)| > 1, each step magnifies any error in the constraint, such as round-off. In floating point the "
    "method diverges on index-1 DAEs, unless the constraint is solved anew at every step."
)
# By the sign of |R(∞)| − 1, which is None where parameters decide it.
_PROVISOS_IF_CARRIED = {1: ("the start and the arithmetic are exact",), None: ("|R(∞)| ≤ 1",)}


class _Tree(NamedTuple):
    """A vertex that is algebraic has two children or more: with one, its condition is that of another tree."""

    order: int  # the number of differential vertices
    is_algebraic: bool
    children: "tuple[_Tree, ...]"

    @property
    def density(self) -> int:
        return prod((child.density for child in self.children), start=1 if self.is_algebraic else self.order)


@cache
def _trees(order: int, is_algebraic: bool, is_nested: bool) -> list[_Tree]:
    """Only with Γ do algebraic vertices above the root add conditions: then they are `nested`."""
    size = order if is_algebraic else order - 1
    smaller = [tree for n in range(1, order) for sort in {False, is_nested} for tree in _trees(n, sort, is_nested)]

    return [
        _Tree(order, is_algebraic, one) for one in forests(smaller, size) if len(one) != 1 or not one[0].is_algebraic
    ]


class _Roots(Conditions):
    """For the trees whose root is of one sort."""

    def __init__(self, is_algebraic: bool, has_gamma: bool) -> None:
        self._is_algebraic, self._has_gamma = is_algebraic, has_gamma
        self.legend = (ROW_SUMS, WITH_INVERSE if has_gamma else row("w = ", Script("a", upper="-1")))

    def keys(self, order: int) -> list[_Tree]:
        return _trees(order, self._is_algebraic, self._has_gamma)

    def values(self, method: Method) -> Values:
        stages = stages_of(method)
        A, B, W = map(linear_map, (stages.A[0], stages.with_jacobian(0), inverse_of(stages)))

        @cache
        def in_slopes(tree: _Tree) -> Vector:
            if len(tree.children) == 1:
                return B(in_slopes(tree.children[0]))
            factors = map(in_stages, tree.children)
            whole = reduce(lambda a, b: list(map(mul, a, b)), factors, [ONE] * stages.size)
            return W(whole) if tree.is_algebraic else whole

        in_stages = cache(lambda tree: A(in_slopes(tree)))
        return lambda tree: dot(stages.b[0], in_slopes(tree))

    def wanted(self, key: _Tree) -> Number:
        return fmpq(1, key.density)

    def scale(self, key: _Tree) -> int:
        return key.density

    def left(self, key: _Tree) -> Notation:
        letters = index_letters()

        def factors(tree: _Tree, index: str) -> Iterator[Notation]:
            if tree.is_algebraic:
                yield coefficient("w", index + (index := next(letters)))
            has_beta = self._has_gamma and len(tree.children) == 1
            if leaves := sum(not child.children for child in tree.children):
                yield coefficient("β" if has_beta else "c", index, leaves)
            for child in filter(lambda child: child.children, tree.children):
                yield coefficient("β" if has_beta else "a", index + (inner := next(letters)))
                yield from factors(child, inner)

        first = next(letters)
        return summed([coefficient("b", first), *factors(key, first)])

    def name(self, key: _Tree) -> Mapping[str, Any]:
        return {**EMPTY_TREE, "density": key.density, "root": "z" if key.is_algebraic else "y"}

    def reach(self, most: int) -> int:
        return int(math.log(most, 5 if self._has_gamma else 3)) + 2


def _conditions(method: Method, vanishes: Vanishes) -> Conditions:
    stages = stages_of(method)
    is_stiffly_accurate = not stages.Gamma and vanishes(lambda one: stages_of(one).defects(-1))
    starts_at_y = not stages.Gamma and not stages.moves(0)
    if starts_at_y and not is_lower(stages.A[0], strictly=True) and not is_stiffly_accurate:
        raise DoesNotApply("its first stage is explicit, and then its last one must be the result")
    r_infinity(method)  # refuses a singular matrix
    # From a consistent start, a stiffly accurate step solves the constraint, whatever R(∞) is.
    damping = -1 if is_stiffly_accurate else damping_of(method, vanishes)
    in_y = _Roots(False, True) if stages.Gamma else Sums(TreeKind()).but(ceiling=2 * stages.size).viewed(_as_tableau)
    # Then the last stage solves the constraint, and z is as good as y.
    algebraic = Equations(_last_stage, method) if is_stiffly_accurate else _Roots(True, bool(stages.Gamma))
    in_z = Joined((algebraic, 0), (in_y, 0))
    adds_up = damping == 0 and vanishes(lambda one: [r_infinity(one) - 1])
    whole = Joined((in_y, 0), (algebraic, 0 if adds_up or is_stiffly_accurate else 1)).but(
        legend=algebraic.legend or in_y.legend
    )
    local = [Question("local_order_y", "Locally, y has {}", in_y), Question("local_order_z", "Locally, z has {}", in_z)]
    # With stiff accuracy, only an explicit first stage can carry an error in the constraint to the next step.
    carried = _carried_damping(method, vanishes) if is_stiffly_accurate and starts_at_y else -1
    amplifies = carried == 1
    return whole.but(
        companions=local,
        facts=[R_INFINITY],
        remark=_REMARK,
        caveat=_CAVEAT if amplifies else "",
        provisos=provisos(method, damping) + _PROVISOS_IF_CARRIED.get(carried, ()),
        obstacle=divergence(method, "an error in z") if damping == 1 else "",
    )


def _carried_damping(method: Method, vanishes: Vanishes) -> int | None:
    try:
        return damping_of(method, vanishes)
    except DoesNotApply:  # no values of the parameters were found that damp it
        return 1


def _as_tableau(method: Method) -> Method:
    stages = stages_of(method)
    return RungeKutta({"A": stages.A[0], "b": stages.b[0]})


def _last_stage(method: Method) -> list[Equation]:
    stages = stages_of(method)
    lefts = (row(Script("a", f"{stages.size},{j}"), " − ", Script("b", str(j))) for j in count(1))
    return list(map(Equation, lefts, repeat(ZERO), stages.defects(-1)))


DAE = Problem("dae", "index-1 DAEs, y' = f(y, z), 0 = g(y, z)", _conditions)
