"""Adds embedded weights or an interpolant to a method."""

from itertools import compress

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.examination import Examination
from bseries_cli.core.families.runge_kutta import RungeKutta
from bseries_cli.core.making.estimates import with_estimate
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.making.interpolants import with_interpolant
from bseries_cli.core.making.outcome import FAULTY, Outcome, with_found_orders
from bseries_cli.core.making.rows import digits_for
from bseries_cli.core.making.template import manuscript_of
from bseries_cli.core.methods.definition import ORDER, Definition
from bseries_cli.core.methods.entries import Entry, role_of
from bseries_cli.core.verdicts.verdict import Request, Trial


def extend(definition: Definition, *, embedded: bool, dense: bool, end_slope: bool) -> Outcome:
    manuscript = manuscript_of(definition)
    examination, claims = with_found_orders(definition)
    if not examination.ok:
        return Outcome(remarks=[FAULTY], fault=examination)
    definition, order = manuscript.retyped({}, claims), examination.main.lowest
    if not order.value:
        raise BSeriesError(f"{definition.name} has order 0, so there is nothing to extend")
    if end_slope:
        definition = _with_end_slope(definition)
    # The table's own residuals show its precision, also where it is typed in long fractions.
    noise = (
        0.0
        if order.exact
        else max(order.residual, 10.0 ** -(definition.rounding.digits if definition.rounding else 60))
    )
    outcome = Outcome([Solution(Examination(definition, Request(), search=False), digits_for(noise))])
    for make in compress([with_estimate, with_interpolant], [embedded, dense]):
        made = make(definition, definition.orders[ORDER], noise)
        if not made.solutions:
            return made
        outcome = made._replace(remarks=[*outcome.remarks, *made.remarks])
        definition = made.solutions[0].examination.definition
    return outcome


def _with_end_slope(definition: Definition) -> Definition:
    method, texts = definition.method, dict[Entry, str]()
    if not isinstance(method, RungeKutta) or not all(p + key in method.arrays for p in method.prefixes for key in "Ab"):
        raise BSeriesError("--end-slope is for Butcher tableaux, plain or additive")
    if next(Trial(definition, Request()).judge.sure_misses(lambda one: one.layout().last_stage), None) is None:
        return definition
    size = method.stages().size
    for key in method.arrays:
        if role_of(key).name == "A":
            b = key.removesuffix("A") + "b"
            texts |= {Entry(key, (size, j)): definition.written[Entry(b, (j,))].text for j in range(size)}
        else:
            texts[Entry(key, (size,))] = "1" if role_of(key).is_node else "0"
    return manuscript_of(definition).retyped(texts)
