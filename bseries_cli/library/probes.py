"""The method that a solver's code is."""

import os
from collections.abc import Callable, Iterable
from itertools import accumulate
from pathlib import Path
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER, ORDER
from bseries_cli.core.methods.entries import EMBEDDED, ERROR
from bseries_cli.core.probing.printed import PrintedProblem
from bseries_cli.core.trees.kinds import GENERAL, MAX_TREES, SECOND_ORDER
from bseries_cli.inputs.arguments import read_positive
from bseries_cli.inputs.limits import PROBED_ORDER
from bseries_cli.inputs.probe_results import read_result
from bseries_cli.inputs.python_values import spelled, text_of
from bseries_cli.inputs.sources import Source, read_source, read_standard_input
from bseries_cli.library.files import FileName
from bseries_cli.library.methods import Method
from bseries_cli.library.values import whole_number
from bseries_cli.typeset.rendering import render_template

_LANGUAGES = ("c", "fortran", "javascript", "julia", "python")


def probe(
    step: Callable[..., Any],
    *,
    embedded: Callable[..., Any] | None = None,
    error: Callable[..., Any] | None = None,
    dense: Callable[..., Any] | None = None,
    parts: int = 1,
    dtype: Any = float,
    truncation: int | None = None,
    name: str | None = None,
    order: int | None = None,
    embedded_order: int | None = None,
    dense_order: int | None = None,
    problem: str = GENERAL,
    noise: float = 0.0,
    autonomous: bool = False,
    diagonal: bool = False,
    backward: bool = True,
) -> Method:
    """The method of `step(f, t, y, h)`, which takes one step of y' = f(t, y) and returns y.

    `embedded` gives the embedded result in the same way, or `error` the estimate, which is y less that result.
    `dense(f, t, y, h, theta)` gives y at t + theta·h. With `parts`, `f.parts` lists the terms of f.
    `problem` names the class that the code is for, and `noise` the tolerance of its implicit solves.
    Unless `backward` is False, the order must also hold for h < 0. A step whose weights depend on h or on t
    is no B-series. The result is then that of `probe_solver` for a loop of such steps.

    >>> method = bs.probe(lambda f, t, y, h: y + h * f(t + h / 2, y + h / 2 * f(t, y)))
    >>> bs.check_order(method).order
    2
    """
    from bseries_cli.library.probe_options import ProbeOptions, claims_of, name_of
    from bseries_cli.library.step_probes import StepProbe

    if embedded and error:
        raise BSeriesError("give embedded or error, not both: the error is the result less the embedded one")
    if (embedded_order is not None and not (embedded or error)) or (dense_order is not None and not dense):
        raise BSeriesError(
            "a claim needs its function: `embedded` or `error` for embedded_order, `dense` for dense_order"
        )
    estimates = {EMBEDDED: embedded, ERROR: error}
    options = ProbeOptions(
        name=name or name_of(step, "a step"),
        claims=claims_of({ORDER: order, EMBEDDED_ORDER: embedded_order, DENSE_ORDER: dense_order}),
        problem=problem,
        parts=whole_number(parts, "parts"),
        dtype=dtype,
        noise=noise,
        autonomous=autonomous,
        diagonal=diagonal,
        backward=backward,
    )
    given = {row: function for row, function in estimates.items() if function}
    return StepProbe(step, options, given, dense, truncation and whole_number(truncation, "truncation")).method()


def probe_solver(
    solve: Callable[..., Any],
    order: int | None = None,
    problem: str = GENERAL,
    *,
    parts: int = 1,
    dtype: Any = float,
    name: str | None = None,
    noise: float = 0.0,
    autonomous: bool = False,
    backward: bool = True,
    diagonal: bool = False,
    steps: str = "equal",
) -> Method:
    """A whole loop, for `check_order`: `solve(f, t, y, h, n)` returns y after n steps of size h.

    Its order is that of convergence, start-up included. With `steps="unequal"` the call is `solve(f, times, y)`,
    which returns y at `times[-1]`, and the order is that on steps of changing size.
    The other arguments are those of `probe`.

    >>> def euler(f, t, y, h, n):
    ...     for k in range(n):
    ...         y = y + h * f(t + k * h, y)
    ...     return y
    >>> bs.check_order(bs.probe_solver(euler)).order
    1
    """
    from bseries_cli.core.probing.loops.grids import Grid
    from bseries_cli.library.loop_probes import probed_loop
    from bseries_cli.library.probe_options import ProbeOptions, claims_of, name_of
    from bseries_cli.library.step_probes import StepProbe

    if steps not in ("equal", "unequal"):
        raise BSeriesError(f'steps must be "equal" or "unequal", not {steps!r}')
    options = ProbeOptions(
        name=name or name_of(solve, "a loop"),
        claims=claims_of({ORDER: order}),
        problem=problem,
        parts=whole_number(parts, "parts"),
        dtype=dtype,
        noise=noise,
        autonomous=autonomous,
        diagonal=diagonal,
        backward=backward,
    )
    method, step = probed_loop(solve, options, Grid(steps))
    if step:
        remarks = (*method._definition.remarks, *StepProbe(step, options).faults())
        method._definition = method._definition._replace(remarks=remarks)
    return method


def _printed(order: int, shifted: bool, parts: int, problem: str) -> PrintedProblem:
    if problem not in (GENERAL, SECOND_ORDER) or (whole_number(parts, "parts") > 1 and problem != GENERAL):
        raise BSeriesError(f"a test problem in another language has several parts, or is {SECOND_ORDER}, or neither")
    return PrintedProblem(order, shifted, parts, problem)


def probe_problem(order: int, language: str, *, shifted: bool = False, parts: int = 1, problem: str = GENERAL) -> str:
    """The text of a test problem that decides every order up to this one, in c, fortran, javascript, julia or python.

    >>> "#define BSERIES_PROBE_T0" in bs.probe_problem(4, "c", shifted=True)
    True
    """
    if language not in _LANGUAGES:
        raise BSeriesError(f"unknown language {language!r}. Known: {', '.join(_LANGUAGES)}")
    printed = _printed(whole_number(order, "order"), shifted, parts, problem)
    if order > PROBED_ORDER or printed.size() > 2 * MAX_TREES:
        raise BSeriesError(
            f"a test problem can decide orders up to {PROBED_ORDER}, with up to {2 * MAX_TREES:,} unknowns"
        )
    unknowns = printed.unknowns()
    arrays = {
        "factor": [one.factor for one in unknowns],
        "first": list(accumulate((len(one.inputs) for one in unknowns), initial=0)),
        "input": [k for one in unknowns for k in one.inputs],
        "shift": printed.shifts(unknowns),
        "part": [one.part + 1 for one in unknowns],
    }
    variables = {
        "problem": printed,
        "arrays": arrays,
        "size": len(unknowns),
        "start": float(printed.start),
        "step": float(printed.step),
    }
    return "".join(render_template(f"probe/{language}.j2", variables))


def probe_result(
    result: FileName | Iterable[float],
    step: Any = None,
    *,
    shifted: bool = False,
    parts: int = 1,
    problem: str = GENERAL,
) -> Method:
    """The method whose one step on a `probe_problem` gave these numbers, or this file of them.

    >>> bs.check_order(bs.probe_result([1, 0, 0, -4, 0, 0])).order
    1
    """
    if isinstance(result, str | os.PathLike):
        source = read_standard_input() if result == "-" else read_source(Path(result), os.fspath(result))
    else:
        source = Source("result", " ".join(map(spelled, result)))
    size = None if step is None else read_positive(text_of(step), "--step")
    return Method(read_result(source, _printed(1, shifted, parts, problem), size), {})
