"""Finds an embedded row where the last step is made of flows, so that its conditions are not linear."""

from collections.abc import Iterator
from itertools import compress, count

import numpy as np

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.commutator_free import CommutatorFree
from bseries_cli.core.families.multirate import MriGark
from bseries_cli.core.fitting.lanes import floating
from bseries_cli.core.making.finishing import Solution
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.rows import NO_WEIGHTS, GivenTable, with_row
from bseries_cli.core.making.solve import solve
from bseries_cli.core.making.template import hidden_name
from bseries_cli.core.making.wishes import Wishes
from bseries_cli.core.methods.base import Method, embedded_row
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, Definition
from bseries_cli.core.methods.entries import EMBEDDED, entries_of, row_key
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ZERO, is_zero, total
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.trees.kinds import MAX_TREES

_DIGITS, _SECONDS, _SEEDS = 40, 5.0, 4
# Between these values of hλ, an unbounded estimate grows about 100-fold or more, and a bounded one hardly at all.
_STIFF_STEPS, _GROWTH = (-1e3, -1e5), 10

FORCED = "The stages force a blind spot at y' = g(t): each row of order {order} has it{doubt}."
_SHAPED = "The embedded row is shaped like the main one. There may be others, with smaller errors."
_BLIND = "Each row that was found has a blind spot. That is no proof that every row has one."
_UNBOUNDED = (
    "The estimate is not bounded at infinity, though that of another row may be. "
    "Where the slow part is stiff, it must be filtered."
)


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
    if _grows_with_stiffness(best.examination.definition.method):
        remarks.append(_UNBOUNDED)
    return Outcome([best], False, remarks)


def _grows_with_stiffness(method: Method) -> bool:
    """Whether the estimate of an implicit MRI-GARK method grows with |hλ|, where the slow part is λy."""
    if not isinstance(method, MriGark):
        return False
    main, embedded = _slow_tableau(method), _slow_tableau(embedded_row(method))
    if not np.triu(main).any():
        return False

    def result(A: Array, z: float) -> complex:
        return complex(np.linalg.solve(np.eye(len(A)) - z * A, np.ones(len(A)))[-1])

    stiff, stiffer = (abs(result(main, z) - result(embedded, z)) for z in _STIFF_STEPS)
    return stiffer > max(_GROWTH * stiff, 1.0)


def _slow_tableau(method: Method) -> Array:
    """Without a fast part, each stage adds the integrals of its row of Gamma to the stage before."""
    integrals = [
        [floating(total(polynomials.integral(by_power(entry), ZERO))) for entry in line]
        for line in method.arrays["Gamma"]
    ]
    return np.cumsum(integrals, axis=0)


def _blind_spots(solution: Solution) -> int:
    spots = solution.examination.blind_spots
    return spots.number if spots else 0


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
    if key == "Gamma" and len(zeros) == len(model):
        # The last stage repeats the one before it. The new row then takes the slopes that the other stages take.
        unused = [all(map(is_zero, column)) for column in zip(*arrays[key], strict=True)]
        zeros = dict.fromkeys(compress(model, unused), "0")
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
