"""The nearby method that meets a rounded table's claims exactly."""

import math
import re
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from flint import fmpq

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE
from bseries_cli.core.examination import Examination
from bseries_cli.core.fitting.least_squares import crept
from bseries_cli.core.making.finishing import Solution, checked, corrected, finished
from bseries_cli.core.making.goals import goals_of
from bseries_cli.core.making.outcome import Outcome, faulty, with_found_orders
from bseries_cli.core.making.system import EquationSystem, Rows, floats, rows_of
from bseries_cli.core.making.template import Template, hidden_name, manuscript_of, with_hidden
from bseries_cli.core.methods.base import Method, embedded_row, tableau_of
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import Number, Vector, is_zero
from bseries_cli.core.numbers.matrices import linear_map, transposed
from bseries_cli.core.verdicts.verdict import Request, Trial

_SAMPLE = 500  # conditions of one order. Far fewer than that are independent
_SHORT_SEARCH = 3.0  # seconds. Most such tables have no slip, only doubtful digits
_FEW_NUMBERS = 80  # for which a Jacobian in high precision is affordable
_LONG_DENOMINATOR = 10**5  # of a fraction that may stand for a rounded number
_FRACTION = re.compile(r"(?<![\w.^/*])(?<![\^/*] )([0-9]+) */+ *([0-9]+)(?![\w.]| *(?:\^|\*\*))")
_DOUBLE_DIGITS, _DOUBLE_ERROR = 18, 2.0**-52
_NEARBY = "Where the claims leave a choice, this is a nearby member of the family, and need not be the published one."


class _Loosened(NamedTuple):
    template: Template  # with an unknown for each rounded number
    typed: Vector
    radii: Array  # how far each may move


def refine(definition: Definition, digits: int) -> Outcome:
    manuscript = manuscript_of(definition)
    # A stated error of the numbers may show larger in the conditions.
    loosest = definition.tolerance and max(definition.tolerance, DEFAULT_TOLERANCE)
    examination, claims = with_found_orders(definition._replace(tolerance=loosest))
    if not examination.ok:
        return faulty(examination)
    if all(answer.lowest.exact for answer in examination.answers if answer.asked.claim) and not definition.properties:
        same = Examination(manuscript.retyped({}, claims), Request(), search=False)
        return Outcome([Solution(same, None)], remarks=["The table is exact as it stands."])
    claimed = manuscript.retyped({}, claims)
    trial, freed = Trial(claimed, Request(tolerance=loosest)), _loosened(claimed, with_fractions=True)
    if not freed.typed:
        unmoved = filter(None, [checked(freed.template, [])])
        return Outcome(list(unmoved), remarks=["The table has no rounded number to move."])
    # Beside rounded decimals, a long fraction is more often exact than not.
    held = _loosened(claimed, with_fractions=False)
    for loosened in [held, freed] if 0 < len(held.typed) < len(freed.typed) else [freed]:
        solution, moves = _nearest(trial, loosened, digits)
        if solution:
            limit = "its rounding or the stated tolerance" if definition.tolerance else "its rounding"
            remark = f"No number has moved by more than {moves[-1].max():.1e}, and each by less than {limit}."
            return Outcome([solution], remarks=[remark, _NEARBY])
    if moves:
        return _too_far(claimed, examination, min(moves, key=lambda one: (one / freed.radii).max()), freed.radii)
    return Outcome(remarks=["Newton's method finds no exact method beside this table."])


def _nearest(trial: Trial, loosened: _Loosened, digits: int) -> tuple[Solution | None, list[Array]]:
    """With how far each number was from the typed one, in each method that met the conditions."""
    template, typed, radii = loosened
    whole = EquationSystem(template, rows_of(goals_of(trial)))
    sample = EquationSystem(template, rows_of(goals_of(trial, most=_SAMPLE)))
    moves: list[Array] = []

    def accepts(values: Vector) -> bool:
        move = np.abs(floats(new - old for new, old in zip(values, typed, strict=True)))
        if np.abs(whole.precisely(values)).max(initial=0) > 10.0**-digits:
            return False
        moves.append(move)
        return bool((move <= radii * 1.000001).all())

    def attempts() -> Iterator[tuple[EquationSystem, Vector]]:
        """With few digits, an identity may seem to hold and be false. So the claims alone come first."""
        yield sample, typed
        if identities := _identities(trial):
            yield sample.with_rows(identities), typed
        if not moves and len(typed) <= _FEW_NUMBERS:
            stalled = corrected(sample, typed, radii, 0).values
            yield sample, crept(sample.in_balls, stalled, list(map(from_float, radii.tolist())), digits + 8)

    for system, start in attempts():
        if solution := finished(system, start, radii, digits, accepts):
            return solution, moves
    return None, moves


def _too_far(definition: Definition, examination: Examination, move: Array, radii: Array) -> Outcome:
    """A slip in a late digit passes the usual tolerance, and shows at a tighter one."""
    worst = max(answer.lowest.residual for answer in examination.answers if answer.asked.claim)
    request = Request(tolerance=10.0 ** math.floor(math.log10(worst or 1e-16) - 1))
    stricter = Examination(definition, request, seconds=_SHORT_SEARCH)
    if stricter.diagnosis and stricter.diagnosis.suggestions:
        return faulty(stricter)
    distance = f"{(move / radii).max():,.1f} times as far away as the rounding allows, up to {move.max():.1e}"
    enough = 10.0 ** math.ceil(math.log10(2 * move.max()))
    advice = f"So not all of the typed digits are right. With --tol {enough:.0e}, the numbers may move that far."
    return Outcome(remarks=[f"The nearest method that was found is {distance}. {advice}"])


def _loosened(definition: Definition, *, with_fractions: bool) -> _Loosened:
    manuscript, rounding = manuscript_of(definition), definition.rounding
    radii = {value: 2 * float(half) for value, half in manuscript.half_units().items()}  # the digits may be cut off
    names = {value: hidden_name(k) for k, value in enumerate(radii)}
    texts = manuscript.with_decimals_named(names)

    def fraction_named(found: re.Match[str]) -> str:
        value = fmpq(int(found[1]), int(found[2]))
        if value.q <= _LONG_DENOMINATOR:
            return found[0]
        radii[value] = 10 / float(value.q) ** 2
        return f"({names.setdefault(value, hidden_name(len(names)))})"

    for entry, written in definition.written.items() if with_fractions else ():
        if (text := _FRACTION.sub(fraction_named, texts.get(entry, written.text))) != written.text:
            texts[entry] = text
    template = with_hidden(definition, texts, {"tolerance": None})
    typed = list(map({name: value for value, name in names.items()}.__getitem__, template.names))
    sizes = np.maximum(floats(typed), 1)
    # A table of doubles has the round-off of the computation that gave it.
    is_double = not rounding or rounding.fewest_digits < _DOUBLE_DIGITS
    least = max(definition.tolerance or 0, 4 * _DOUBLE_ERROR * is_double) * sizes
    return _Loosened(template, list(typed), np.maximum([radii[value] for value in typed], least))


def _simplifying(method: Method, order: int) -> Iterator[Number]:
    """Butcher's C(k) for each stage and D(k) for each column, and equal nodes."""
    stages = tableau_of(method)
    for part, A in enumerate(stages.A if stages else []):
        assert stages
        c, rows = (
            stages.row_sums(part),
            (stages.b[part], *(one.b[part] for one in filter(None, [tableau_of(embedded_row(method))]))),
        )
        apply, below = linear_map(A), linear_map(transposed(A))
        yield from (x - y for x, y in combinations(c, 2))
        for k in range(1, order):
            powers = [time ** (k - 1) for time in c]
            yield from (x * k - time**k for x, time in zip(apply(powers), c, strict=True))
            for b in rows:
                sums = below([x * y for x, y in zip(b, powers, strict=True)])
                yield from (x * k - w * (1 - time**k) for x, w, time in zip(sums, b, c, strict=True))


def _identities(trial: Trial) -> Rows | None:
    """Those that the table meets. High orders rest on them, and without them the solution is singular."""
    order = (trial.questions[0].claimed or 0) // 2 + 2
    values = list(_simplifying(trial.method.in_balls(), order))
    floor = max(10.0 ** (3 - trial.definition.rounding.fewest_digits) if trial.definition.rounding else 0, 1e-13)
    met = [k for k, value in enumerate(values) if not is_zero(value) and magnitude(value) < min(floor, 1e-5)]
    return (lambda method, _: map(list(_simplifying(method, order)).__getitem__, met)) if met else None
