"""For each class of problems: what is measured, and the runs that measure it."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, reduce
from random import Random
from typing import Any, NamedTuple, cast

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.notation.formulas import Notation, Words, row
from bseries_cli.core.notation.trees import TreeNotation
from bseries_cli.core.probing.arrays import Namespace
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.problem import batches, decaying, has_time, unknowns_of
from bseries_cli.core.probing.right_hand_side import Frame, FramedProblem, Function, Usage, mixing
from bseries_cli.core.series.truncated import tree_sources
from bseries_cli.core.trees.kinds import (
    GENERAL,
    LINEAR_VARYING,
    SECOND_ORDER,
    SEMILINEAR,
    SEPARABLE,
    TreeKind,
    highest_order,
)
from bseries_cli.core.trees.table import tree_table

PROBED_PROBLEMS = (GENERAL, SEPARABLE, SECOND_ORDER, SEMILINEAR, LINEAR_VARYING)
BATCH = 180
_MOST_TREES, _MOST_TIMED_TREES = 60_000, 17_000
_SOLVES = 10  # how many times its tolerance an implicit solve may leave in a result
_UNSEEN_SLOPES = 100.0
_RATES = 0.35 * np.cos(np.pi * (np.arange(16) + 0.5) / 16)
_DEGREE = 11


class Reading(NamedTuple):
    """Of one run. Each ratio is 1 for the exact flow."""

    ratios: Array
    round_off: Array  # the size of what was summed, times the precision
    errors: Array  # what an implicit solve or an interpolation may add


class Bench:
    """The weights of trees. A key is a tree."""

    def __init__(self, problem: str, parts: int, is_timed: bool) -> None:
        self.problem, self.parts = problem, parts
        has_two = problem in (SEPARABLE, SECOND_ORDER, SEMILINEAR)
        self.table = tree_table(TreeKind(2, problem, is_timed) if has_two else TreeKind(parts, timed=is_timed))
        self.deepest = highest_order(self.table.kind._replace(timed=problem == LINEAR_VARYING), _MOST_TREES)
        self.deepest_with_time = highest_order(
            self.table.kind, _MOST_TREES if problem == LINEAR_VARYING else _MOST_TIMED_TREES
        )
        self.has_time = cache(self._has_time)
        self._run = lru_cache(4)(self._prepared)

    def keys(self, order: int, with_time: bool) -> list[Any]:
        if not with_time:
            plain = self.table.kind._replace(timed=False)
            trees = tree_sources(plain, self.table.kind, order)[tree_table(plain).of_order(order).start :]
        else:
            trees = [tree for tree in self.table.of_order(order) if tree != self.table.time_leaf]
        return list(filter(self._occurs, trees))

    def _occurs(self, tree: int) -> bool:
        if self.problem != LINEAR_VARYING:
            return True
        others = [child for child in self.table.children(tree) if child != self.table.time_leaf]
        return len(others) < 2 and all(map(self._occurs, others))

    def order(self, key: Any) -> int:
        return self.table.order[cast(int, key)]

    def _has_time(self, key: Any) -> bool:
        return has_time(self.table, key)

    def name(self, key: Any) -> Notation:
        return TreeNotation(self.table).differential(key)

    def batches(self, keys: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
        return map(tuple, batches(self.table, keys, BATCH))

    def _prepared(self, batch: tuple[int, ...], frame: Frame, decays: bool) -> tuple[FramedProblem, Array, Array]:
        """One f serves all runs in a frame, so that a library can keep what it has compiled."""
        unknowns = unknowns_of(self.table, batch, self.problem)
        unknowns = decaying(self.table, unknowns) if decays else unknowns
        places = {one.tree: k for k, one in enumerate(unknowns)}
        units = [float(unknowns[places[tree]].unit) * frame.step ** self.table.order[tree] for tree in batch]
        return (
            FramedProblem(unknowns, frame, self.problem, self.parts),
            np.array([places[tree] for tree in batch]),
            np.array(units),
        )

    def read(self, code: Code, batch: tuple[Any, ...], frame: Frame) -> Reading:
        framed, places, units = self._run(batch, frame, self.problem == GENERAL and not code.noise)
        framed.usage = Usage()
        framed.largest_slopes[:] = 0
        code.usages.append(framed.usage)
        offset = code(framed.function, frame.start, framed.initial, frame.step)
        ratios = framed.unframed(offset)[places] / units
        sizes = _UNSEEN_SLOPES if code.is_foreign else np.abs(framed.largest_slopes[places] * frame.step / units)
        sizes = np.fmax(np.fmax(sizes, np.abs(ratios)), 1 / np.abs(units) if frame.mixes else 1)
        return Reading(ratios, sizes * code.epsilon, _SOLVES * code.noise * np.sqrt(sizes) / np.abs(units))


class Semilinear(Bench):
    """y' = ε D y + g(t, y), with the trees in g, and a diagonal D. A key is a tree and a power of ε.

    A code may invert L, so ε cannot be small, and the powers come from interpolation. Each unknown has a rate of its
    own, so a power of ε holds a random sum of all the ways to put so many L into the tree. The leaf L y is an unknown
    that starts at 1 and has no g.
    """

    def __init__(self, is_timed: bool, is_diagonal: bool) -> None:
        super().__init__(SEMILINEAR, 1, is_timed)
        self._is_diagonal, self.deepest, self.deepest_with_time = is_diagonal, 7, 7
        self._exact = cache(self._exact_powers)

    def keys(self, order: int, with_time: bool) -> list[Any]:
        return [(tree, order - n) for n in range(1, order + 1) for tree in Bench.keys(self, n, with_time)]

    def _occurs(self, tree: int) -> bool:
        children = self.table.children(tree)
        return (self.table.color[tree] > 0 or not children) and all(map(self._occurs, children))

    def order(self, key: Any) -> int:
        return int(self.table.order[key[0]] + key[1])

    def _has_time(self, key: Any) -> bool:
        return has_time(self.table, key[0])

    def name(self, key: Any) -> Notation:
        tree = super().name(key[0])
        return row(tree, Words(f" with {key[1]} more L")) if key[1] else tree

    def batches(self, keys: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
        for trees in batches(self.table, dict.fromkeys(tree for tree, _ in keys), BATCH):
            yield tuple((tree, k) for tree in trees for k in range(self.deepest + 1 - self.table.order[tree]))

    def _rate(self, tree: int) -> float:
        return Random(tree).uniform(0.7, 1.3)

    def _exact_powers(self, tree: int) -> Array:
        """z = Σ c_k ε^k t^(|τ| + k)."""
        size, order = self.deepest + 1, self.table.order[tree]
        if tree == self.table.time_leaf:
            return np.eye(size)[0]
        powers = order * reduce(
            lambda a, b: np.convolve(a, b)[:size], map(self._exact, self.table.children(tree)), np.eye(size)[0]
        )
        for k in range(size):
            powers[k] = (powers[k] + (self._rate(tree) * powers[k - 1] if k else 0)) / (order + k)
        return powers

    def _run_at(self, code: Code, trees: list[int], frame: Frame, rate: float) -> Array:
        rates = rate * np.array([self._rate(tree) for tree in trees])
        is_free = np.array([tree == 0 for tree in trees])
        unknowns = [one._replace(factor=0) if one.tree == 0 else one for one in unknowns_of(self.table, trees, GENERAL)]
        inner = FramedProblem(unknowns, Frame("", start=frame.start), GENERAL)
        code.usages.append(inner.usage)
        matrix, inverse = (np.eye(len(trees)),) * 2 if self._is_diagonal else mixing(len(trees))
        to_z, start = inverse / np.where(is_free, rates, 1)[:, None] / frame.scale, frame.scale * matrix @ is_free
        linear = matrix * rates @ inverse

        def nonlinear(t: Any, y: Array) -> Array:
            arrays = Namespace(y, t)
            z = arrays.array(to_z) @ (arrays.array(y) - arrays.array(start))
            return arrays.like(y, arrays.array(frame.scale * matrix) @ inner.function(t, z))

        def slope(t: Any, y: Array) -> Array:
            arrays = Namespace(y, t)
            return arrays.like(y, arrays.array(linear) @ arrays.array(y) + nonlinear(t, y))

        def no_derivatives(t: Any, y: Array) -> Array:
            raise BSeriesError("a semilinear problem has f.linear and f.nonlinear. For a Jacobian, leave out `problem`")

        function = Function(slope, no_derivatives, linear=linear, nonlinear=nonlinear)
        return to_z @ code(function, frame.start, start, frame.step)

    def read(self, code: Code, batch: tuple[Any, ...], frame: Frame) -> Reading:
        trees = list(dict.fromkeys(tree for tree, _ in batch))
        values = np.array([self._run_at(code, trees, frame, rate / abs(frame.step)) for rate in _RATES])
        lower, higher = (np.vander(_RATES / _RATES[0], degree + 1, True) for degree in (_DEGREE, _DEGREE + 2))
        fit, places = np.linalg.pinv(lower), {tree: k for k, tree in enumerate(trees)}
        powers, finer = fit @ values, np.linalg.pinv(higher) @ values
        scatter = np.abs(lower @ powers - values).max(axis=0) + 20 * code.epsilon + code.noise
        errors = np.abs(finer[: _DEGREE + 1] - powers) + 2 * np.abs(fit).sum(axis=1)[:, None] * scatter
        index = np.array([(k, places[tree]) for tree, k in batch]).T
        units = np.array(
            [
                self._exact(tree)[k] * (_RATES[0] / abs(frame.step)) ** k * frame.step ** self.order((tree, k))
                for tree, k in batch
            ]
        )
        return Reading(powers[*index] / units, np.full(len(batch), code.epsilon), errors[*index] / np.abs(units))


def require_known_class(problem: str, parts: int, is_diagonal: bool) -> None:
    if problem not in PROBED_PROBLEMS:
        raise BSeriesError(f"code cannot be probed on the class {problem!r}. Known: {', '.join(PROBED_PROBLEMS)}")
    if parts > 1 and problem != GENERAL:
        raise BSeriesError(f"`parts` is for general problems: a {problem} problem has its own")
    if is_diagonal and problem != SEMILINEAR:
        raise BSeriesError('`diagonal` is about f.linear, and needs problem="semilinear"')


def bench_for(problem: str, parts: int, is_autonomous: bool, is_diagonal: bool) -> Bench:
    if problem == SEMILINEAR:
        return Semilinear(not is_autonomous, is_diagonal)
    return Bench(problem, parts, not is_autonomous)
