"""The ODEs on which a loop is run, each with its solution. Their time is s = t − CENTRE."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.arrays import Namespace
from bseries_cli.core.probing.loops.grids import CENTRE, LENGTH, START
from bseries_cli.core.probing.problem import TIME, Term, terms_of, unknowns_of
from bseries_cli.core.probing.right_hand_side import Frame, Function, RightHandSide, mixing
from bseries_cli.core.trees.kinds import GENERAL, LINEAR_VARYING, SECOND_ORDER, SEMILINEAR, SEPARABLE
from bseries_cli.core.trees.table import TreeTable


class ProblemClass(NamedTuple):
    """What a code expects of f."""

    name: str = GENERAL
    parts: int = 1
    is_autonomous: bool = False
    is_diagonal: bool = False

    @property
    def has_momenta(self) -> bool:
        return self.name in (SEPARABLE, SECOND_ORDER)


class PolynomialProblem:
    """A polynomial ODE. A subclass gives its `solution`."""

    description: str

    def __init__(self, problem_class: ProblemClass, terms: Sequence[Term], orders: Sequence[int]) -> None:
        """`orders` has that of each unknown's tree, or 0. The order p is judged on the unknowns through order p."""
        self.problem_class = problem_class
        self.orders = np.array(orders)
        self._terms = terms
        self.slope = self._right_hand_side(0.0, 1.0).function
        # One f serves all runs, so that a library can keep what it has compiled.
        self.right_hand_side = cache(self._right_hand_side)

    def solution(self, time: float) -> Array:
        raise NotImplementedError

    def _right_hand_side(self, centre: float, scale: float) -> RightHandSide:
        name, parts, _, is_diagonal = self.problem_class
        size = len(self.orders)
        field = RightHandSide(self._terms, np.zeros(size), Frame("", scale=scale, start=centre), name, parts)
        if name == SEMILINEAR:
            add_linear_part(field.function, size, is_diagonal)
        return field


def add_linear_part(function: Function, size: int, is_diagonal: bool) -> None:
    """Offer f as L y + g(t, y), for an invertible L that has nothing to do with f."""
    matrix, inverse = (np.eye(size), np.eye(size)) if is_diagonal else mixing(size)
    linear = matrix * np.random.default_rng(2).uniform(-1.1, -0.6, size) @ inverse

    def nonlinear(t: Any, y: Array) -> Array:
        arrays = Namespace(y, t)
        state = arrays.array(y)
        return arrays.like(y, function(t, state) - arrays.array(linear) @ state)

    vars(function).update(linear=linear, nonlinear=nonlinear)


class TreeProblem(PolynomialProblem):
    """Each tree τ has an unknown z_τ = s^|τ|.

    The run passes through s = 0 instead of starting there. That keeps z_τ, and its round-off, 2^|τ| times smaller.
    """

    description = "the test problem of the trees"

    def __init__(self, problem_class: ProblemClass, table: TreeTable, trees: Sequence[int]) -> None:
        unknowns = unknowns_of(table, trees, problem_class.name)
        orders = [0 if unknown.tree is None else table.order[unknown.tree] for unknown in unknowns]
        self._units = np.array([unknown.start if unknown.tree is None else float(unknown.unit) for unknown in unknowns])
        super().__init__(problem_class, terms_of(unknowns), orders)

    def solution(self, time: float) -> Array:
        return self._units * time**self.orders


# Two coupled, driven oscillators. A problem without t has a clock and its constant rate as further unknowns.
_Q1, _Q2, _CLOCK, _P1, _P2, _RATE = range(6)
_VELOCITIES = (Term(_Q1, 1, [_P1]), Term(_Q2, 1, [_P2]), Term(_CLOCK, 1, [_RATE]))
_FORCES = (
    Term(_P1, -2.3, [_Q1]),
    Term(_P1, 0.7, [_Q2, TIME]),
    Term(_P1, -0.9, [_Q1, _Q1, _Q1]),
    Term(_P1, 0.8, [_Q2, _Q2]),
    Term(_P1, 0.9),
    Term(_P2, -1.4, [_Q2]),
    Term(_P2, 1.1, [_Q1, _Q2]),
    Term(_P2, 0.6, [_Q1, TIME, TIME]),
    Term(_P2, -0.5, [_Q2, _Q2, _Q2]),
    Term(_P2, -0.7),
    Term(_P2, 0.8, [TIME]),
)
_RELATIVISTIC = (Term(_Q1, 0.3, [_P2, _P2]), Term(_Q2, -0.2, [_P1, _P1, _P2]))
_DAMPING = (
    Term(_Q1, -0.6, [_Q1]),
    Term(_Q2, 0.4, [_Q1, _P1]),
    Term(_Q2, 0.5, [_P1, TIME]),
    Term(_P1, 0.4, [_P1]),
    Term(_P2, -0.5, [_P2, _Q1, _Q1]),
)
_STATE_AT_CENTRE = (0.7, -0.5, 0.0, 0.4, 0.6, 0.0)


class OrdinaryProblem(PolynomialProblem):
    """A nonlinear, non-autonomous problem with nothing special about it.

    It can be brought to rest at the start, the end or both: its forces then have a zero of the order `flatness`
    there, which takes the error out of the steps nearby.
    """

    def __init__(self, problem_class: ProblemClass, rests_at: tuple[float, ...] = (), flatness: int = 0) -> None:
        terms = _oscillators(problem_class, _envelope(rests_at, flatness))
        self._anchor = rests_at[0] - CENTRE if rests_at else 0.0
        self._anchored = np.array(_STATE_AT_CENTRE)
        if rests_at and problem_class.name != LINEAR_VARYING:
            self._anchored[[_Q1, _Q2, _P1, _P2]] = 0
        if problem_class.is_autonomous:
            self._anchored[[_CLOCK, _RATE]] = self._anchor, 1
        kind = "linear" if problem_class.name == LINEAR_VARYING else "nonlinear"
        self.description = f"an ordinary {kind}{'' if problem_class.is_autonomous else ', non-autonomous'} problem"
        self._solution = cache(self._integrated)
        super().__init__(problem_class, terms, [0] * len(self._anchored))

    def solution(self, time: float) -> Array:
        return self._solution(round(time, 14))

    def _integrated(self, time: float) -> Array:
        """To about 14 digits."""
        steps = 12
        state = self._anchored
        step = (time - self._anchor) / steps
        for k in range(steps):
            state = self._extrapolated_step(self._anchor + k * step, state, step)
        return state

    def _extrapolated_step(self, time: float, state: Array, step: float) -> Array:
        """Gragg's midpoint rule, extrapolated to order 12."""
        counts = range(2, 13, 2)
        change = np.zeros(len(state))
        for count in counts:
            substep = step / count
            older = np.zeros(len(state))
            newer = substep * self.slope(time, state)
            for k in range(1, count):
                older, newer = newer, older + 2 * substep * self.slope(time + k * substep, state + newer)
            change += newer * np.prod([count**2 / (count**2 - other**2) for other in counts if other != count])
        return state + change


def _envelope(rests_at: tuple[float, ...], flatness: int) -> Polynomial:
    """A polynomial in s of about the size 1, with a zero at each of these times."""
    envelope = Polynomial([1.0])
    for time in rests_at:
        width = LENGTH / len(rests_at) * (1 if time == START else -1)
        envelope *= (Polynomial([CENTRE - time, 1]) / width) ** flatness
    return envelope


def _oscillators(problem_class: ProblemClass, envelope: Polynomial) -> list[Term]:
    name = problem_class.name
    driven = [*_FORCES, *(() if problem_class.has_momenta else _DAMPING)]
    steady = [*_VELOCITIES, *(() if name == SECOND_ORDER else _RELATIVISTIC)]
    if not problem_class.has_momenta:
        driven += [term for term in steady if term.row != _CLOCK]
        steady = [term for term in steady if term.row == _CLOCK]
    terms = steady + [
        term._replace(factor=term.factor * float(coefficient.real), inputs=[*term.inputs, *[TIME] * power])
        for term in driven
        for power, coefficient in enumerate(envelope.coef.tolist())
    ]
    if problem_class.is_autonomous:
        terms = [term._replace(inputs=[_CLOCK if k == TIME else k for k in term.inputs]) for term in terms]
    if name == LINEAR_VARYING:
        terms = [term for term in terms if len(term.inputs) - list(term.inputs).count(TIME) == 1]
    # All powers of the envelope in one term go to one part, so that each part comes to rest.
    first_driven = len(steady)
    return [
        term._replace(part=max(k - first_driven, 0) // len(envelope.coef) % problem_class.parts)
        for k, term in enumerate(terms)
    ]
