"""The families of values that meet one case of a template's equations, exactly."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, product
from random import Random
from typing import NamedTuple

import numpy as np
from flint import fmpq

from bseries_cli.core.budget import WORK, Budget, OverBudget, spend, within
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.runge_kutta import RungeKutta
from bseries_cli.core.fitting.lanes import floating
from bseries_cli.core.making.elimination import WORK_OF_FACTORING, Assignment, Elimination
from bseries_cli.core.making.goals import Case
from bseries_cli.core.making.groebner import groebner_basis
from bseries_cli.core.making.system import rows_of
from bseries_cli.core.making.template import Template, manuscript_of
from bseries_cli.core.methods.base import tableau_of
from bseries_cli.core.methods.definition import BLANK
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.numbers.base import Number, Vector, is_zero, scalars, total
from bseries_cli.core.numbers.complex import is_complex
from bseries_cli.core.numbers.fields import RATIONALS
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.rational_functions import (
    RationalFunction,
    common_ring,
    recording_divisors,
    unified,
    variable,
)
from bseries_cli.core.numbers.symbols import Symbol, free_names, symbols_of, unused_name

_BLANK, _NODE, _NAMED = range(3)  # the ranks of unknowns: what a user has named stays free if it can
_MEMBERS_TRIED = 60
# The work is counted and not timed, so that the result is the same on every machine. It takes about a second.
_WORK = 60_000_000
_LONGEST_STEP = 2500 * WORK_OF_FACTORING
_MOST_TERMS_TO_REFUTE = 300  # by a Gröbner basis of the equations as they stand
_WELL_CONDITIONED = 1e-6  # the least singular value of linear equations that rounding cannot make singular


class ExactSolutions:
    """`families` has the largest first, and `is_complete` says that the case has no other real solution."""

    def __init__(self, template: Template, case: Case, *, first_only: bool = False) -> None:
        self._template = template
        self._values, ranks = _by_nodes(template)
        self._elimination = Elimination(ranks)
        self._equations: Vector = []
        self._poles: Vector = []
        self._found: list[Vector] = []
        self._divisors: Vector = []
        self.is_complete = False
        with suppress(BSeriesError, ZeroDivisionError):  # the numbers need too large a field, or a formula has a pole
            self.is_complete = self._solve_or_refute(case, first_only)
        self.families: list[Vector] = []
        for family in sorted(self._found, key=lambda values: -len(free_names(values))):
            if not any(contains(template, larger, family) for larger in self.families):
                self.families.append(family)

    @property
    def met_complex_roots(self) -> bool:
        return self._elimination.met_complex_roots

    def _solve_or_refute(self, case: Case, first_only: bool) -> bool:
        try:
            with within(Budget(work=_WORK, longest_step=_LONGEST_STEP)):
                return self._solve(case, first_only)
        except OverBudget as error:
            if error.args != (WORK,) or self._found:
                return False
        return self._are_contradictory()

    def _solve(self, case: Case, first_only: bool) -> bool:
        method = self._template.method_at(self._values)
        entries = [part for _, value in method.entries() for part in scalars(value)]
        self._poles = _denominators(entries)
        with recording_divisors() as self._divisors:
            for residual in rows_of(case)(method, self._values):
                for equation in scalars(residual):
                    spend(WORK_OF_FACTORING * _terms(equation))
                    self._equations.append(equation)
        for assignment in self._elimination.solutions(self._equations, self._poles):
            self._found.append([substitute(value, assignment) for value in self._values])
            if first_only:
                return False
        return self._elimination.is_complete and self._has_only_true_poles()

    def _has_only_true_poles(self) -> bool:
        """The equations say nothing where a divisor vanishes. That loses no method if an entry has a pole there."""
        denominators = [*_denominators(self._equations), *set(self._divisors)]
        ring = common_ring([*denominators, *self._equations, *self._poles])
        if ring.field is not RATIONALS and (self._poles or denominators):  # they hold the conjugate poles too
            return False
        of_entries, of_equations = (
            [factor for number in numbers for factor, _ in ring.split(number)[0].factor()[1]]
            for numbers in (self._poles, denominators)
        )
        return all(factor in of_entries for factor in of_equations)

    def _are_contradictory(self) -> bool:
        """Whether the equations that were built have no common root, not even a complex one."""
        equations = [equation for equation in self._equations if not is_zero(equation)]
        is_small = sum(map(_terms, equations)) < _MOST_TERMS_TO_REFUTE
        if not is_small or len(equations) <= len(self._values) or not self._has_only_true_poles():
            return False
        ring = common_ring(equations)
        with suppress(OverBudget), within(Budget(work=_WORK, longest_step=_LONGEST_STEP)):
            return groebner_basis(ring, [ring.split(equation)[0] for equation in equations], "degrevlex") == [ring.one]
        return False

    def is_forced(self) -> bool:
        """Whether the linear equations alone fix every unknown, and would do so after any slight rounding."""
        unknowns = list(map(Symbol, free_names(self._values)))
        equations = [equation for equation in self._equations if isinstance(equation, RationalFunction)]
        gradients = ([equation.derivative(unknown) for unknown in unknowns] for equation in equations)
        linear = [list(map(floating, gradient)) for gradient in gradients if not free_names(gradient)]
        return bool(linear) and np.linalg.matrix_rank(np.array(linear), _WELL_CONDITIONED) == len(unknowns)


def _terms(number: Number) -> int:
    return len(number.numerator) if isinstance(number, RationalFunction) else 1


def _denominators(numbers: Vector) -> Vector:
    functions = [number for number in numbers if isinstance(number, RationalFunction)]
    denominators = (number.ring.quotient(number.denominator, number.ring.one) for number in functions)
    return list(dict.fromkeys(filter(symbols_of, denominators)))


def _by_nodes(template: Template) -> tuple[Vector, dict[Symbol, int]]:
    """The unknowns in terms of better ones: a row's sum in the place of its first entry. And the ranks of those."""
    values: Vector = list(map(variable, template.names))
    ranks = {Symbol(name): _NAMED if name in template.declared else _BLANK for name in template.names}
    method, taken = template.method, {*template.names, *manuscript_of(template.definition).names()}
    is_tableau = isinstance(method, RungeKutta) and "A" in method.arrays
    for i, row in enumerate(method.arrays["A"] if is_tableau and "c" not in method.arrays else []):
        first = template.definition.written.get(Entry("A", (i, 0)))
        if first and first.text == BLANK and row[0] in values and not any(map(is_complex, row)):
            name = unused_name([f"c{i + 1}", "c_"], taken)
            values[values.index(row[0])] = variable(name) - total(row[1:])
            ranks[Symbol(name)] = _NODE
            taken.add(name)
    for node in method.arrays.get("c", []) if is_tableau else []:
        ranks |= {symbol: max(ranks[symbol], _NODE) for symbol in symbols_of(node)}
    return unified(values), ranks


def contains(template: Template, family: Vector, other: Vector) -> bool:
    """Whether it is shown that each member of the other family lies in this one."""
    with suppress(ZeroDivisionError, KeyError, BSeriesError):
        known = dict(zip(template.names, other, strict=True))
        if stages := tableau_of(template.method_at(other)):
            known = {f"c{i}": node for i, node in enumerate(stages.row_sums(0), 1)} | known
        given = {Symbol(name): known[name] for name in free_names(family)}
        return all(is_zero(substitute(x, given) - y) for x, y in zip(family, other, strict=True))
    return False


class Member(NamedTuple):
    values: Vector
    place: Assignment  # of the family's parameters


def members(family: Vector, seed: int) -> Iterator[Member]:
    """Some with simple values."""
    random, names = Random(seed), free_names(family)

    def at_random(attempt: int) -> list[fmpq]:
        steps = 2 + attempt // 3
        return [fmpq(random.randint(-attempt // 8, steps + attempt // 8), steps) for _ in names]

    # A claim may hold only on the edge of a family, as zero-stability does at the highest order.
    on_edges = product(map(fmpq, (0, -1, 1)), repeat=len(names))
    for values in chain(map(at_random, range(_MEMBERS_TRIED)), islice(on_edges, _MEMBERS_TRIED)):
        given: Assignment = dict(zip(map(Symbol, names), values, strict=True))
        with suppress(ZeroDivisionError):
            yield Member([substitute(value, given) for value in family], given)


def neighbour(family: Vector, member: Member) -> Vector:
    """Return a member close to this one, in a direction that is not special."""
    random = Random(0)
    place = {symbol: value + fmpq(random.randint(100, 200), 10**6 + 3) for symbol, value in member.place.items()}
    return [substitute(value, place) for value in family]
