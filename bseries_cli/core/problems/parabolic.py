"""The stiff order of exponential methods (Hochbruck and Ostermann 2005; Luan and Ostermann 2013).

Each vertex of a tree has a z of its own, and a condition is an identity in all of them. It is linear in each vertex's
Taylor coefficients, so random combinations of those test all of them at once.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count
from math import factorial
from operator import mul, sub
from random import Random
from typing import NamedTuple, TypeAlias

from flint import fmpq

from bseries_cli.core.families.exponential import Exponential
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Condition, Conditions, Joined, Question, Values
from bseries_cli.core.notation.formulas import Notation, Script, Words, row
from bseries_cli.core.notation.sums import coefficient, index_letters, summed
from bseries_cli.core.numbers.approximation import magnitude, without_balls
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, is_zero, raised, total
from bseries_cli.core.numbers.matrices import linear_map
from bseries_cli.core.numbers.power_series import of_power, power_series
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.taylor import TAYLOR_TERMS
from bseries_cli.core.problems.problem import DoesNotApply, Problem, Vanishes
from bseries_cli.core.trees.forests import forests

_DRAWS = 4
_NEGLIGIBLE = 1e-11
_NEGLIGIBLE_SHARE = 1e-3  # of a miss that is itself so small, as with --exact
Route: TypeAlias = tuple[int, ...]  # from the root to a vertex
Combination: TypeAlias = tuple[tuple[int, fmpq], ...]  # powers of z with their factors


class _Tree(NamedTuple):
    """Without children it is the leaf ψ_j with j = `order`."""

    order: int
    children: "tuple[_Tree, ...]" = ()

    @property
    def power(self) -> int:
        """Of c."""
        return self.order - 1 - sum(child.order for child in self.children)

    def paths(self, path: Route = ()) -> Iterator[Route]:
        yield path
        for k, child in enumerate(self.children):
            yield from child.paths((*path, k))


@cache
def _trees(order: int, lowest: int) -> list[_Tree]:
    """A child has at least the order `lowest`."""
    smaller = [tree for n in range(lowest, order) for tree in _trees(n, lowest)]
    return [_Tree(order), *(_Tree(order, one) for size in range(lowest, order) for one in forests(smaller, size))]


def _coefficient(power: int) -> Combination:
    return ((power, fmpq(1)),)


@cache
def _drawn(seed: str) -> Combination:
    random = Random(seed)
    return tuple(
        (n, fmpq(random.randint(64, 127) * random.choice((-1, 1)) * factorial(n), 128)) for n in range(TAYLOR_TERMS)
    )


class _Defects:
    """Of one method: each stage's defect on a tree, and last the result's."""

    def __init__(self, method: Method) -> None:
        self._c, self._lines = [*method.arrays["c"], ONE], [*method.arrays["A"], method.arrays["b"]]
        self._matrix = cache(self._applied)
        self._leaf = cache(self._of_leaf)

    def _applied(self, functional: Combination) -> Callable[[Vector], Vector]:
        return linear_map(
            [
                [
                    total(of_power(entry, n) * factor for n, factor in functional) if not is_zero(entry) else ZERO
                    for entry in line
                ]
                for line in self._lines
            ]
        )

    def _of_leaf(self, j: int, functional: Combination) -> Vector:
        sums = self._matrix(functional)([raised(time, j - 1) / factorial(j - 1) for time in self._c[:-1]])
        exact = (
            total(raised(time, n + j) * (factor / factorial(n + j)) for n, factor in functional) for time in self._c
        )
        return list(map(sub, sums, exact))

    def of(self, tree: _Tree, functionals: Callable[[Route], Combination], path: Route = ()) -> Vector:
        if not tree.children:
            return self._leaf(tree.order, functionals(path))
        values = [raised(time, tree.power) for time in self._c[:-1]]
        for k, child in enumerate(tree.children):
            values = list(map(mul, values, self.of(child, functionals, (*path, k))))
        return self._matrix(functionals(path))(values)


class _Identities(Conditions):
    """The weakened ones need to hold only where the root's z is 0."""

    powers = TAYLOR_TERMS
    legend = (
        row(
            Script("ψ", "j,i"),
            "(z) = Σ ",
            coefficient("a", "ik"),
            "(z) ",
            Script("c", "k", "j−1"),
            "/(j − 1)! − ",
            Script("c", "i", "j"),
            " ",
            Script("φ", "j"),
            "(",
            Script("c", "i"),
            " z)",
        ),
        Words("Without the i, ψ has b for a, and c = 1. Each z is independent of the others."),
    )

    def __init__(self, lowest: int, is_weakened: bool) -> None:
        self._lowest, self._is_weakened = lowest, is_weakened

    def keys(self, order: int) -> list[_Tree]:
        return _trees(order, self._lowest)

    def _functionals(self, draw: int, path: Route) -> Combination:
        if path:
            return _drawn(f"{draw % _DRAWS} {path}")
        return _coefficient(0) if self._is_weakened else ((draw, fmpq(factorial(draw))),)

    def values(self, method: Method) -> Values:
        defects, draws = _Defects(method), range(_DRAWS if self._is_weakened else TAYLOR_TERMS)
        return lambda tree: power_series((defects.of(tree, partial(self._functionals, n))[-1] for n in draws), "z")

    def shown(self, method: Method, key: _Tree, found: Number) -> Number:
        """Its lowest Taylor term."""
        defects, chosen, term = _Defects(method), dict[Route, Combination](), ONE

        negligible = min(_NEGLIGIBLE, magnitude(found) * _NEGLIGIBLE_SHARE)

        def value() -> Number:
            return defects.of(key, lambda path: chosen.get(path) or _drawn(str(path)))[-1]

        for k, path in enumerate(key.paths()):
            for power in range(1 if self._is_weakened and not path else TAYLOR_TERMS):
                chosen[path] = _coefficient(power)
                if magnitude(value()) * factorial(power) > negligible:
                    break
            term *= variable(f"z{k or ''}") ** chosen[path][0][0]
        lowest: Number = without_balls(value()) * term
        return lowest

    def left(self, key: _Tree) -> Notation:
        letters, numbers = index_letters(), count()

        def factors(tree: _Tree, stage: str) -> Iterator[Notation]:
            z: Notation = Script("z", k) if (k := next(numbers)) else "0" if self._is_weakened else "z"
            if not tree.children:
                yield row(Script("ψ", f"{tree.order},{stage}".strip(",")), "(", z, ")")
                return
            yield row(coefficient("a" if stage else "b", stage + (index := next(letters))), "(", z, ")")
            yield from [coefficient("c", index, tree.power)] if tree.power else []
            for child in tree.children:
                yield from factors(child, index)

        return summed(factors(key, "")) if key.children else next(factors(key, ""))

    def reach(self, most: int) -> int:
        return min(int(math.log(most, 4)) + 1, 8)


def stiff_conditions(order: int) -> Iterator[Condition]:
    """Those of the strong order, each after its weakened form, so that the most needed come first."""
    for k in range(1, order + 1):
        for is_weakened in True, False:
            yield from _Identities(2, is_weakened).of_order(k)


def _listed(method: Method) -> Conditions:
    remark = (
        "These assume that ψ_1,i vanishes. For the order that papers quote, those of the last order need only z = 0."
    )
    return _Identities(2, False).but(remark=remark)


def _conditions(method: Method, vanishes: Vanishes) -> Conditions:
    if not isinstance(method, Exponential):
        raise DoesNotApply("it is for methods of kind exponential")
    has_usual_sums = vanishes(
        lambda one: [value for n in range(_DRAWS) for value in _Defects(one).of(_Tree(1), partial(_any_z, n))[:-1]]
    )
    lowest = 2 if has_usual_sums else 1
    strong = _Identities(lowest, False)
    remark = "That is the global order that papers quote. At the strong order p, one step errs by O(h^(p+1))."
    whole = Joined((strong, 1), (_Identities(lowest, True), 0))
    from bseries_cli.core.problems.boundedness import limits_of  # late, since it would slow every start

    limits = limits_of(method)
    companion = Question("strong_order", "In the strong sense, it has {}", strong.but(**limits))
    return whole.but(companions=[companion], remark=remark, **limits)


def _any_z(draw: int, path: Route) -> Combination:
    return _drawn(f"{draw} {path}")


PARABOLIC = Problem(
    "parabolic", "parabolic problems, y' = L y + g(y) with any hL", _conditions, "exponential", listed=_listed
)
