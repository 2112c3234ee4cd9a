"""Measures one step, order after order, until a weight is not that of the exact flow."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from typing import Any

from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import ERROR, MAIN
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.numbers.base import ONE
from bseries_cli.core.probing.benches import Bench
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.measured import measured_series, observed
from bseries_cli.core.probing.meter import Meter, NoBSeries
from bseries_cli.core.trees.kinds import (
    GENERAL,
    LINEAR_VARYING,
    MAX_TREES,
    SEMILINEAR,
    highest_order,
    require_few_trees,
)

DENSE_TIMES = (0.4375, 0.71875, 0.90625, 1.0)
ITERATION_REMARK = (
    "If the step solves its equations by iteration, an iteration that stops early lowers the order: "
    "tighten the iteration's tolerance, and allow it more steps."
)
_USUAL_DEPTH, _USUAL_TREES = 8, 1500
_SMALL_MISS = 1e-6  # the search goes on past it, so that a looser tolerance has something to judge
_NO_DIGITS = 1000 * LOOSEST_TOLERANCE  # with so large a radius, higher orders can be neither confirmed nor ruled out


def remark_on_aliasing(order: str) -> str:
    return (
        "Arrays are shared: an operation in place also changes an array that is needed later, as in "
        f"`old = y; y += h * k`. Where each such operation makes a new array, the order is {order}. "
        "Copy what you keep, as in `old = y.copy()`."
    )


def refusal_of(run_backward: Callable[[], Any]) -> str:
    """Return the name of the exception that a run with h < 0 raises, or "". A code may refuse that in any way."""
    try:
        run_backward()
    except BSeriesError:
        raise
    except Exception as error:
        return type(error).__name__
    return ""


def refusal_note(exception: str) -> str:
    return f"It was not probed backward: for h < 0, the code raises {exception}."


def explored(
    codes: Mapping[str, Code], bench: Bench, least: int = 0, truncation: int | None = None, span: float = 1.0
) -> Definition:
    """`codes` are by their row of weights. It goes beyond the order if that is cheap, so that `analyze` sees more."""
    meters = {row: Meter(code, bench) for row, code in codes.items()}
    main = meters[MAIN]
    plain = bench.table.kind._replace(timed=False)
    is_series = bench.problem not in (SEMILINEAR, LINEAR_VARYING)
    require_few_trees(plain, truncation or 1, MAX_TREES)

    def measure(order: int, with_time: bool = bench.problem == LINEAR_VARYING) -> list[Any]:
        keys = bench.keys(order, with_time)
        for meter in meters.values():
            meter.measure(keys)
        return keys

    def ends_the_search(row: str, key: Any) -> bool:
        ratio, radius = meters[row].ratios[key]
        if row == ERROR:
            ratio, radius = main.ratios[key][0] - ratio, main.ratios[key][1] + radius
        exact = span ** bench.order(key)
        miss = abs(ratio - exact)
        is_unconfirmed = miss > LOOSEST_TOLERANCE * exact and radius > _NO_DIGITS * exact
        return bool(is_unconfirmed or miss > 10 * radius + _SMALL_MISS * exact)

    depth, open_rows, limit = 0, set(meters), truncation if truncation and is_series else bench.deepest
    while open_rows and depth < limit:
        keys = measure(depth := depth + 1)
        open_rows = {row for row in open_rows if not any(ends_the_search(row, key) for key in keys)}
    timed_depth = min(depth, bench.deepest_with_time)
    for order in range(1, timed_depth + 1):
        measure(order, with_time=True)
    usual = 0
    if span == 1 and not main.code.is_foreign:
        usual = min(max(_USUAL_DEPTH, depth + 1), highest_order(plain, _USUAL_TREES))
    # An iteration may converge far enough for the order, and no further.
    with nullcontext() if truncation else suppress(NoBSeries):
        while is_series and depth < (truncation or min(max(usual, least), limit)):
            measure(depth + 1)
            depth += 1
    if bench.problem in (GENERAL, LINEAR_VARYING):
        main.check_linear_problem(depth)
    rows = {row: meter.ratios for row, meter in meters.items()}
    definition = measured_series(rows, bench.table, depth, timed_depth) if is_series else observed(rows, bench, depth)
    return definition._replace(
        span=from_float(span) if span != 1 else ONE, remarks=(ITERATION_REMARK,) if main.code.may_iterate else ()
    )
