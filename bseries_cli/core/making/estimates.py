"""Finds embedded weights. The order alone does not choose them."""

from collections.abc import Iterator
from itertools import count

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.multirate import MriGark
from bseries_cli.core.families.runge_kutta import RungeKutta
from bseries_cli.core.making.goals import limit_at_infinity
from bseries_cli.core.making.linear import AffineSpace
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.rows import NewRow, with_row
from bseries_cli.core.making.solve import Wishes, solve
from bseries_cli.core.making.template import hidden_name
from bseries_cli.core.methods.base import embedded_row
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, Definition
from bseries_cli.core.methods.entries import EMBEDDED, entries_of, row_key
from bseries_cli.core.numbers.approximation import from_float, in_digits, magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, dot, is_zero
from bseries_cli.core.numbers.power_series import by_power
from bseries_cli.core.trees.kinds import MAX_TREES

_DIGITS, _SECONDS, _SEEDS = 40, 5.0, 4
_MISS = 0.1  # by which the embedded weights miss their next condition, as in the classical pairs


def with_estimate(definition: Definition, order: int, noise: float) -> Outcome:
    if order < 2:
        raise BSeriesError("a method of order 1 has no embedded method of a lower order")
    method = definition.method
    if method.why_no_series or isinstance(method, MriGark):
        return _by_solving(definition, order)
    basis = [f"*phi({k}, z)" for k in range(1, order + 1)] if method.variable == "z" else [""]
    row = NewRow(definition, EMBEDDED, EMBEDDED_ORDER, order - 1, basis, noise)
    hint = " With --end-slope there may be one." if isinstance(method, RungeKutta) else ""
    if not row.space or not row.space.dimension:
        reason = f"Only b itself has order {order - 1} on these stages{', as far as the digits tell' if noise else ''}."
        return Outcome((), not noise and not basis[0], [reason + hint])
    bounded = limit_at_infinity(embedded_row(row.method), None)(embedded_row(row.method))
    for space in filter(None, [row.space.meeting(row.rows(bounded)), row.space]):
        for values in _estimates(row, space, order):
            solution = row.checked(values)
            if (
                solution
                and not solution.examination.has_blind_estimate
                and solution.examination.rows[1].lowest.value < order
            ):
                is_unbounded = bounded and space is row.space
                return Outcome([solution], False, [_CHOSEN, _UNBOUNDED] if is_unbounded else [_CHOSEN])
    return Outcome(
        remarks=[f"Each row of order {order - 1} that was tried gives the estimate 0 on linear problems.{hint}"]
    )


_CHOSEN = "The embedded weights have the least error terms among those that see the same error on linear problems."
_SHAPED = "The embedded row is shaped like the main one. There may be others, with smaller errors."
_UNBOUNDED = "No such weights are bounded at infinity: on stiff problems, the estimate must be filtered."


def _estimates(row: NewRow, space: AffineSpace, order: int) -> Iterator[Vector]:
    """Rows that miss one condition of the next order. That of linear problems, with the largest γ, comes first."""
    following, errors = row.conditions([order]), row.error_terms(order)
    scales = [magnitude(ONE * one.owner.scale(one.key)) for one in row.of_order(order)]

    def missing(k: int, miss: Number) -> Vector | None:
        found = space.meeting([[*following[k][:-1], following[k][-1] - miss]])
        return found.least(errors).point() if found else None

    for k in sorted(range(len(scales)), key=lambda k: -scales[k]):
        if (far := missing(k, ONE)) and (near := missing(k, ZERO)):
            misses = (magnitude(dot(one, [*far, ONE])) / _MISS for one in following)
            size = max(*misses, *(magnitude(x - y) for x, y in zip(far, near, strict=True)))
            share = in_digits(from_float(1 / size), 1)
            yield [y + (x - y) * share for x, y in zip(far, near, strict=True)]


def _by_solving(definition: Definition, order: int) -> Outcome:
    """Where the last step is made of flows, its conditions are not linear. The new one is shaped like it."""
    method, numbers = definition.method, count()
    key, last = ("Gamma", method.arrays["Gamma"][-1]) if "Gamma" in method.arrays else ("b", method.arrays.get("b", []))
    texts, model = {}, dict(entries_of({row_key(key, EMBEDDED): last}))
    keeps_zeros = not all(map(is_zero, model.values()))
    for entry, value in model.items():
        powers = ["", *(f"*{method.variable}^{k}" for k in range(1, len(by_power(value))))]
        terms = (f"({hidden_name(next(numbers))}){power}" for power in powers)
        texts[entry] = "0" if keeps_zeros and is_zero(value) else " + ".join(terms)
    template = with_row(definition, row_key(key, EMBEDDED), texts, {EMBEDDED_ORDER: str(order - 1)})
    bound = 2 * max(1.0, *map(magnitude, model.values()))
    for seed in range(_SEEDS):
        found = solve(template.definition, Wishes(_DIGITS, _SECONDS, seed, bound, None), MAX_TREES)
        for solution in found.solutions:
            if solution.examination.rows[1].lowest.value < order:
                return Outcome([solution], False, [_SHAPED])
        if not found.solutions or found.complete:
            break
    return Outcome(remarks=[f"No other row with the shape of the main one was found to have order {order - 1}."])
