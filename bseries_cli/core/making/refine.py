"""The nearby method that meets a rounded table's claims exactly."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from flint import fmpq

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE
from bseries_cli.core.examination import Examination
from bseries_cli.core.making.finishing import Solution, checked, finished
from bseries_cli.core.making.goals import goals_of
from bseries_cli.core.making.outcome import FAULTY, Outcome, with_found_orders
from bseries_cli.core.making.system import EquationSystem, Rows, floats, rows_of
from bseries_cli.core.making.template import Template, hidden_name, manuscript_of, with_hidden
from bseries_cli.core.methods.base import Method, embedded_row, tableau_of
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import Number, Vector, is_zero
from bseries_cli.core.numbers.matrices import linear_map, transposed
from bseries_cli.core.verdicts.verdict import Request, Trial

_SAMPLE = 500  # conditions of one order. Far fewer than that are independent
_LONG_DENOMINATOR = 10**5  # of a fraction that may stand for a rounded number
_DOUBLE_DIGITS, _DOUBLE_ERROR = 18, 2.0**-52


def refine(definition: Definition, digits: int) -> Outcome:
    manuscript = manuscript_of(definition)
    # A stated error of the numbers may show larger in the conditions.
    loosest = definition.tolerance and max(definition.tolerance, DEFAULT_TOLERANCE)
    examination, claims = with_found_orders(definition._replace(tolerance=loosest))
    if not examination.ok:
        return Outcome(remarks=[FAULTY], fault=examination)
    if all(answer.lowest.exact for answer in examination.answers if answer.asked.claim) and not definition.properties:
        same = Examination(manuscript.retyped({}, claims), Request(), search=False)
        return Outcome([Solution(same, None)], remarks=["The table is exact as it stands."])
    claimed = manuscript.retyped({}, claims)
    template, typed, radii = _loosened(claimed)
    if not typed:
        return Outcome(
            list(filter(None, [checked(template, [])])), remarks=["The table has no rounded number to move."]
        )
    trial = Trial(claimed, Request(tolerance=loosest))
    whole = EquationSystem(template, rows_of(goals_of(trial)))
    sample = EquationSystem(template, rows_of(goals_of(trial, most=_SAMPLE)))
    moves: list[Array] = []

    def accepts(values: Vector) -> bool:
        move = np.abs(floats(new - old for new, old in zip(values, typed, strict=True)))
        if np.abs(whole.precisely(values)).max(initial=0) > 10.0**-digits:
            return False
        moves.append(move)
        return bool((move <= radii * 1.000001).all())

    def attempts() -> Iterator[EquationSystem]:
        """With few digits, an identity may seem to hold and be false. So the claims alone come first."""
        yield sample
        if identities := _identities(trial):
            yield sample.with_rows(identities)

    for system in attempts():
        if solution := finished(system, typed, radii, digits, accepts):
            remark = f"No number has moved by more than {moves[-1].max():.1e}, and each by less than its rounding."
            return Outcome([solution], remarks=[remark, _NEARBY])
    if moves:
        move = min(moves, key=lambda one: (one / radii).max())
        return Outcome(remarks=[_TOO_FAR.format(factor=(move / radii).max(), move=move.max())])
    return Outcome(remarks=["Newton's method finds no exact method beside this table."])


_NEARBY = "Where the claims leave a choice, this is a nearby member of the family, and need not be the published one."
_TOO_FAR = (
    "The nearest method that was found is {factor:.2g} times as far away as the rounding allows, up to {move:.1e}. "
    "So not all of the typed digits are right. Cut off the doubtful ones, or state their error with --tol."
)


def _loosened(definition: Definition) -> tuple[Template, Vector, Array]:
    """The template with an unknown for each rounded number; their values; and how far each may move."""
    manuscript, rounding = manuscript_of(definition), definition.rounding
    radii = {value: 2 * float(half) for value, half in manuscript.half_units().items()}  # the digits may be cut off
    names = {value: hidden_name(k) for k, value in enumerate(radii)}
    texts = manuscript.with_decimals_named(names)
    for entry, written in definition.written.items():
        value = definition.value_of(entry) if re.fullmatch(r"[-+]?\d+ */+ *\d+", written.text) else None
        if isinstance(value, fmpq) and value.q > _LONG_DENOMINATOR:
            radii[abs(value)] = 10 / float(value.q) ** 2
            texts[entry] = f"{'-' if value < 0 else ''}({names.setdefault(abs(value), hidden_name(len(names)))})"
    template = with_hidden(definition, texts, {"tolerance": None})
    typed = list(map({name: value for value, name in names.items()}.__getitem__, template.names))
    sizes = np.maximum(floats(typed), 1)
    # A table of doubles has the round-off of the computation that gave it.
    is_double = not rounding or rounding.fewest_digits < _DOUBLE_DIGITS
    least = max(definition.tolerance or 0, 4 * _DOUBLE_ERROR * is_double) * sizes
    return template, list(typed), np.maximum([radii[value] for value in typed], least)


def _simplifying(method: Method, order: int) -> Iterator[Number]:
    """Butcher's C(k) for each stage and D(k) for each column, equal nodes, and weights that cancel."""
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
