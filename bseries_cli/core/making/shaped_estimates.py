"""Finds an embedded row where the last step is made of flows, so that its conditions are not linear."""

from collections.abc import Iterator
from itertools import count

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.commutator_free import CommutatorFree
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.rows import NO_WEIGHTS, GivenTable, with_row
from bseries_cli.core.making.solve import solve
from bseries_cli.core.making.template import hidden_name
from bseries_cli.core.making.wishes import Wishes
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, Definition
from bseries_cli.core.methods.entries import EMBEDDED, entries_of, row_key
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.trees.kinds import MAX_TREES

_DIGITS, _SECONDS, _SEEDS = 40, 5.0, 4

FORCED = "The stages force a blind spot at y' = g(t): each row of order {order} has it{doubt}."
_SHAPED = "The embedded row is shaped like the main one. There may be others, with smaller errors."
_BLIND = "Each row that was found has a blind spot. That is no proof that every row has one."


def with_shaped_estimate(table: GivenTable, order: int) -> Outcome:
    """Solve for rows of one order less, and take the first with the fewest blind spots."""
    # Two rules that are exact to the same degree are equal, if they have no more nodes than that takes.
    is_forced = _distinct_times(table.definition.method, table.digits) < order
    found = []
    for solution in _rows(table.definition, order):
        found.append(solution)
        if _blind_spots(solution) <= is_forced:
            break
    if not found:
        return Outcome(remarks=[f"No other row with the shape of the main one was found to have order {order - 1}."])
    best, remarks = min(found, key=_blind_spots), [_SHAPED]
    if _blind_spots(best):
        remarks.append(FORCED.format(order=order - 1, doubt=table.doubt) if is_forced else _BLIND)
    return Outcome([best], False, remarks)


def _blind_spots(solution: Solution) -> int:
    spots = solution.examination.blind_spots
    return spots.linear + len(spots.quadrature) if spots else 0


def _distinct_times(method: Method, digits: int | None) -> int:
    times = method.times() if isinstance(method, CommutatorFree) else method.arrays["c"]
    noise = 10.0 ** (1 - digits) if digits else 0.0
    return sum(all(magnitude(time - other) > noise for other in times[:k]) for k, time in enumerate(times))


def _rows(definition: Definition, order: int) -> Iterator[Solution]:
    """First those with the zeros of the main row, which cost no more than it does. Then those without."""
    arrays = definition.method.arrays
    key = "Gamma" if "Gamma" in arrays else "b"
    if key not in arrays:
        raise BSeriesError(NO_WEIGHTS)
    new_key = row_key(key, EMBEDDED)
    model = dict(entries_of({new_key: arrays[key][-1] if key == "Gamma" else arrays[key]}))
    numbers, full = count(), {}
    for entry, value in model.items():
        powers = ["", *(f"*{definition.method.variable}^{k}" for k in range(1, len(by_power(value))))]
        full[entry] = " + ".join(f"({hidden_name(next(numbers))}){power}" for power in powers)
    zeros = {entry: "0" for entry, value in model.items() if is_zero(value)}
    shapes = [full | zeros] if 0 < len(zeros) < len(model) else []
    if key == "Gamma" and (own := list(model)[-1]) in zeros:
        full[own] = "0"  # an explicit last stage stays explicit
    bound = 2 * max(1.0, *map(magnitude, model.values()))
    for texts in shapes if full in shapes else [*shapes, full]:
        template = with_row(definition, new_key, texts, {EMBEDDED_ORDER: str(order - 1)})
        for seed in range(_SEEDS):
            found = solve(template.definition, Wishes(_DIGITS, _SECONDS, seed, bound, None), MAX_TREES)
            yield from (one for one in found.solutions if one.examination.rows[1].lowest.value < order)
            if not found.solutions or found.complete:
                break
