"""Adds the stage f(y1), embedded weights or an interpolant to a method."""

from itertools import compress

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.runge_kutta import RungeKutta
from bseries_cli.core.making.estimates import with_estimate
from bseries_cli.core.making.finishing import examined_as_written, passing
from bseries_cli.core.making.interpolants import with_interpolant
from bseries_cli.core.making.outcome import Outcome, examined_input, faulty, found_orders
from bseries_cli.core.making.rows import GivenTable, weight_keys
from bseries_cli.core.making.template import Template, manuscript_of
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER, ORDER, Definition
from bseries_cli.core.methods.entries import DENSE, EMBEDDED, ERROR, Entry, role_of


def extend(definition: Definition, *, embedded: bool, dense: bool, end_slope: bool) -> Outcome:
    """Make the additions one after another. Each result is checked as it is written, and is the next one's input."""
    manuscript = manuscript_of(definition)
    examination = examined_input(definition)
    if not examination.ok and (old_rows := _replaced_keys(definition.method, embedded=embedded, dense=dense)):
        definition = manuscript.retyped({}, dict.fromkeys(old_rows))
        examination = examined_input(definition)
    if not examination.ok:
        return faulty(examination)
    claims = found_orders(examination)
    order = definition.orders.get(ORDER) or examination.main.lowest.value
    if not order:
        raise BSeriesError(f"{definition.name} has order 0, so there is nothing to extend")
    definition = manuscript_of(definition).retyped({}, claims)
    outcome = Outcome()
    for add in compress([_with_end_slope, _with_estimate, with_interpolant], [end_slope, embedded, dense]):
        made = add(GivenTable(definition), order)
        if not made.solutions:
            return made
        outcome = made._replace(remarks=[*outcome.remarks, *made.remarks])
        definition = made.solutions[0].examination.definition
    return outcome


def _replaced_keys(method: Method, *, embedded: bool, dense: bool) -> list[str]:
    """The rows that are to be replaced, and their claims. A fault in those is no reason to stop."""
    claims = {EMBEDDED: EMBEDDED_ORDER, ERROR: EMBEDDED_ORDER} if embedded else {}
    claims |= {DENSE: DENSE_ORDER} if dense else {}
    keys = [key for key in method.arrays if role_of(key).row in claims and not role_of(key).step]
    return [*keys, *(claims[role_of(key).row] for key in keys)]


def _with_estimate(table: GivenTable, order: int) -> Outcome:
    """If the estimate is missing or has a blind spot, say whether the stage f(y1) mends that."""
    made = with_estimate(table, order)
    if _sees_all(made) or not _is_tableau(table.definition.method) or table.ends_with_slope():
        return made
    for longer in _with_end_slope(table, order).solutions:
        other = with_estimate(GivenTable(longer.examination.definition), order)
        if other.solutions and (_sees_all(other) or not made.solutions):
            spots = other.solutions[0].examination.blind_spots
            gain = "has no blind spot" if _sees_all(other) else "is blind only at y' = g(t)"
            if spots and spots.linear_parts:
                gain = "sees linear problems, though not in each part alone"
            hint = f"With the end slope f(y1) as one more stage, there is a row that {gain}."
            return made._replace(remarks=[*made.remarks, hint])
    return made


def _sees_all(made: Outcome) -> bool:
    if not made.solutions:
        return False
    spots = made.solutions[0].examination.blind_spots
    return spots is None or not spots.number


def _is_tableau(method: Method) -> bool:
    if not isinstance(method, RungeKutta):
        return False
    return all(prefix + key in method.arrays for prefix in method.prefixes for key in ("A", "b"))


def _with_end_slope(table: GivenTable, _order: int) -> Outcome:
    definition, remarks = table.definition, []
    method = definition.method
    if not _is_tableau(method):
        raise BSeriesError("the stage f(y1) can be added only to a Butcher tableau, plain or additive")
    if table.ends_with_slope():
        remarks.append("The last stage is f(y1) already.")
    else:
        definition = manuscript_of(definition).retyped(
            _new_stage(definition, len(method.arrays[weight_keys(method)[0]]))
        )
    examination = examined_as_written(Template(definition), [])
    # The step is the same as before, so a property that fails now was one of the tableau's shape.
    if voided := [claim for claim in examination.claims if not claim.holds]:
        remarks += [
            f"With the new stage, the claim `{c.key}: {c.text}` does not hold, so it is left out." for c in voided
        ]
        kept = {claim.key: claim.text for claim in examination.claims if claim.holds}
        definition = manuscript_of(definition).retyped({}, {"properties": kept or None})
        examination = examined_as_written(Template(definition), [])
    if solution := passing(examination):
        return Outcome([solution], remarks=remarks)
    failed = [f"`{answer.asked.claim}: {answer.asked.claimed}`" for answer in examination.failed]
    return Outcome(
        remarks=[f"With the stage f(y1), the file no longer passes {' and '.join(failed)}."], fault=examination
    )


def _new_stage(definition: Definition, size: int) -> dict[Entry, str]:
    """Its row of A is b, its node is 1, and it has no weight."""
    texts: dict[Entry, str] = {}
    for key in definition.method.arrays:
        if role_of(key).name == "A":
            b = key.removesuffix("A") + "b"
            texts |= {Entry(key, (size, j)): definition.written[Entry(b, (j,))].text for j in range(size)}
        else:
            texts[Entry(key, (size,))] = "1" if role_of(key).is_node else "0"
    return texts
