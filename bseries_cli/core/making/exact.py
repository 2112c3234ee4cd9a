"""Solves a template exactly, where it is small enough, and proves that nothing is left out."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from random import Random

from flint import fmpq

from bseries_cli.core.families.runge_kutta import RungeKutta
from bseries_cli.core.making.elimination import Assignment, Elimination, TooHard, groebner_basis
from bseries_cli.core.making.goals import Goal
from bseries_cli.core.making.template import Template, manuscript_of
from bseries_cli.core.methods.base import tableau_of
from bseries_cli.core.methods.definition import BLANK
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.numbers.base import Number, Vector, is_zero, scalars, total
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.rational_functions import RationalFunction, common_ring, unified, variable
from bseries_cli.core.numbers.symbols import Symbol, free_names, symbols_of, unused_name

_BLANK, _NODE, _NAMED = range(3)  # the ranks of unknowns: what a user has named stays free if it can
_MEMBERS_TRIED = 60


def _by_nodes(template: Template) -> tuple[Vector, dict[Symbol, int]]:
    """The unknowns in terms of better ones: a row's sum in the place of its first entry. And the ranks of those."""
    values: Vector = list(map(variable, template.names))
    ranks = {Symbol(name): _NAMED if name in template.declared else _BLANK for name in template.names}
    method, taken = template.method, {*template.names, *manuscript_of(template.definition).names()}
    for i, row in enumerate(method.arrays["A"] if isinstance(method, RungeKutta) and "A" in method.arrays else []):
        node = method.arrays["c"][i] if "c" in method.arrays else variable(unused_name([f"c{i + 1}", "c_"], taken))
        first = template.definition.written.get(Entry("A", (i, 0)))
        if first and first.text == BLANK:
            values[values.index(row[0])] = node - total(row[1:])
            ranks |= {symbol: max(ranks.get(symbol, _NODE), _NODE) for symbol in symbols_of(node)}
            taken |= set(free_names([node]))
    return values, ranks


def exact_solutions(template: Template, goals: list[Goal]) -> tuple[list[Vector], bool]:
    """Families of values, the largest first; and whether there is no other real solution."""
    values, ranks = _by_nodes(template)
    values, elimination, found = unified(values), Elimination(ranks), list[Vector]()
    method, equations = template.method_at(values), list[Number]()
    try:
        for residual in chain.from_iterable(goal.residuals(method) for goal in goals):
            for part in scalars(residual):
                elimination.spend(4 * len(part.numerator) if isinstance(part, RationalFunction) else 1)
                equations.append(part)
        entries = (part for _, value in method.entries() for part in scalars(value))
        poles = [
            one.ring.quotient(one.denominator, one.ring.one) for one in entries if isinstance(one, RationalFunction)
        ]
        for assignment in elimination.solutions(equations, poles):
            found.append([substitute(value, assignment) for value in values])
    except TooHard:
        ring = common_ring(equations)
        tops = [ring.split(one)[0] for one in equations if not is_zero(one)]
        is_small = not found and sum(map(len, tops)) < 300 and len(tops) > len(values)
        elimination.is_complete = is_small and groebner_basis(ring, tops, "degrevlex") == [ring.one]
    families: list[Vector] = []
    for family in sorted(found, key=lambda one: -len(free_names(one))):
        if not any(_contains(template, larger, family) for larger in families):
            families.append(family)
    return families, elimination.is_complete


def _contains(template: Template, family: Vector, other: Vector) -> bool:
    known = dict(zip(template.names, other, strict=True))
    if stages := tableau_of(template.method_at(other)):
        known = {f"c{i}": node for i, node in enumerate(stages.row_sums(0), 1)} | known
    with suppress(ZeroDivisionError, KeyError):
        given = {Symbol(name): known[name] for name in free_names(family)}
        return all(is_zero(substitute(x, given) - y) for x, y in zip(family, other, strict=True))
    return False


def members(family: Vector, seed: int) -> Iterator[Vector]:
    """Some with simple values."""
    random, names = Random(seed), free_names(family)
    for attempt in range(_MEMBERS_TRIED):
        steps = 2 + attempt // 3
        given: Assignment = {
            Symbol(name): fmpq(random.randint(-attempt // 8, steps + attempt // 8), steps) for name in names
        }
        with suppress(ZeroDivisionError):
            yield [substitute(value, given) for value in family]
