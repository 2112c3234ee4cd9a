"""The method that a solver's code is."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

from bseries_cli.core.accuracy.order import order_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER, ORDER, Definition
from bseries_cli.core.methods.entries import EMBEDDED, ERROR, MAIN
from bseries_cli.core.methods.rounding import uniform_rounding
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.probing.measured import SINGLE
from bseries_cli.core.probing.printed import PrintedProblem
from bseries_cli.core.trees.kinds import GENERAL, LINEAR_VARYING, MAX_TREES, SECOND_ORDER
from bseries_cli.inputs.arguments import read_positive
from bseries_cli.inputs.limits import PROBED_ORDER
from bseries_cli.inputs.probe_results import read_result
from bseries_cli.inputs.python_values import spelled, text_of
from bseries_cli.inputs.sources import Source, read_source, read_standard_input
from bseries_cli.library.files import FileName
from bseries_cli.library.methods import Method, make_method
from bseries_cli.library.probe_arguments import checked_noise, claims_of, name_of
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
) -> Method:
    """The method of `step(f, t, y, h)`, which takes one step of y' = f(t, y) and returns y.

    `embedded` gives the embedded result in the same way, or `error` the estimate, which is y less that result.
    `dense(f, t, y, h, theta)` gives y at t + theta·h. With `parts`, `f.parts` lists the terms of f.
    `problem` names the class that the code is for, and `noise` the tolerance of its implicit solves.

    >>> method = bs.probe(lambda f, t, y, h: y + h * f(t + h / 2, y + h / 2 * f(t, y)))
    >>> bs.check_order(method).order
    2
    """
    from bseries_cli.core.probing.benches import bench_for
    from bseries_cli.core.probing.code import Code
    from bseries_cli.core.probing.steps import DENSE_TIMES, NoBSeries, explored

    if embedded and error:
        raise BSeriesError("give embedded or error, not both: the error is the result less the embedded one")
    if (embedded_order is not None and not (embedded or error)) or (dense_order is not None and not dense):
        raise BSeriesError(
            "a claim needs its function: `embedded` or `error` for embedded_order, `dense` for dense_order"
        )
    claims = claims_of({ORDER: order, EMBEDDED_ORDER: embedded_order, DENSE_ORDER: dense_order})
    bench = bench_for(problem, whole_number(parts, "parts"), autonomous, diagonal)
    outputs = {MAIN: step, EMBEDDED: embedded, ERROR: error}
    codes = {row: Code(one, problem, dtype, checked_noise(noise), row == ERROR) for row, one in outputs.items() if one}
    try:
        definition = explored(codes, bench, claims.get(ORDER, 0), truncation and whole_number(truncation, "truncation"))
    except NoBSeries as failure:
        if problem == GENERAL and parts == 1 and (found := _order_if_linear(step)):
            failure.args = (f'{failure}: with problem="{LINEAR_VARYING}", this code has order {found}',)
        raise
    name = name or name_of(step, "a step")
    method = _recovered(codes, definition, problem, autonomous, name, claims) or Method(definition, {})

    def interpolant(theta: float) -> Definition:
        return explored(
            {MAIN: Code(lambda *arguments: dense and dense(*arguments, theta), problem, dtype, noise)},
            bench,
            span=theta,
        )

    samples = tuple(map(interpolant, DENSE_TIMES)) if dense else ()
    method._definition = method._definition._replace(name=name, orders=claims, dense_samples=samples)
    return method


def _order_if_linear(step: Callable[..., Any]) -> int:
    """Of a step that takes the Jacobian for the problem's matrix. 0 unless that is worth a word."""
    try:
        found = order_of(probe(step, problem=LINEAR_VARYING)._definition).value
    except Exception:  # the code was not written for this problem, and may fail in any way
        return 0
    return found if found > 1 else 0


def _recovered(
    codes: Mapping[str, Any], measured: Definition, problem: str, autonomous: bool, name: str, claims: Mapping[str, int]
) -> Method | None:
    """As a method file, if the step is explicit."""
    from bseries_cli.core.probing.recovery import agrees, recovered

    epsilon = max(code.epsilon for code in codes.values())
    for keys in recovered(codes, problem, autonomous) if measured.method.kind.colors == 1 or problem != GENERAL else ():
        with suppress(BSeriesError):
            method = make_method(name=name, **{key: claims.get(key) for key in (ORDER, EMBEDDED_ORDER)}, **keys)
            definition = method._definition
            if agrees(definition.method, measured, epsilon):
                if definition.rounding and epsilon == SINGLE:  # an entry went through several roundings
                    radii = {
                        entry: 4 * epsilon * magnitude(definition.method[entry])
                        for entry in definition.rounding.entries()
                    }
                    method._definition = definition._replace(rounding=uniform_rounding(radii, 7))
                return method
    return None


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
