"""The method that a solver's code is."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.rounding import uniform_rounding
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.probing.problem import MIRROR_SCALE, printed_problem
from bseries_cli.core.probing.weights import ITERATION_REMARK, SINGLE
from bseries_cli.inputs.arguments import read_positive
from bseries_cli.inputs.limits import PROBED_ORDER
from bseries_cli.inputs.probe_results import read_result
from bseries_cli.inputs.python_values import text_of
from bseries_cli.inputs.sources import Source, read_source, read_standard_input
from bseries_cli.library.files import FileName
from bseries_cli.library.methods import Method, make_method
from bseries_cli.library.values import whole_number
from bseries_cli.typeset.rendering import render_template

_LANGUAGES = ("c", "fortran", "julia", "python")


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
) -> Method:
    """The method of `step(f, t, y, h)`, which takes one step of y' = f(t, y) with NumPy arrays and returns y.

    `embedded` gives the embedded result in the same way, or `error` the estimate, which is y less that result.
    `dense(f, t, y, h, theta)` gives y at t + theta·h. With `parts`, `f.parts` lists the terms of f.
    The last three are claims, as in a method file.

    >>> method = bs.probe(lambda f, t, y, h: y + h * f(t + h / 2, y + h / 2 * f(t, y)))
    >>> bs.check_order(method).order
    2
    """
    from bseries_cli.core.probing.exploring import DENSE_TIMES, explored
    from bseries_cli.core.probing.measuring import Meter
    from bseries_cli.core.probing.tableau import method_keys, recovered_tableau

    if embedded and error:
        raise BSeriesError("give embedded or error, not both: the error is the result less the embedded one")
    if (embedded_order is not None and not (embedded or error)) or (dense_order is not None and not dense):
        raise BSeriesError(
            "a claim needs its function: `embedded` or `error` for embedded_order, `dense` for dense_order"
        )
    meters = {"": Meter(step, colors := whole_number(parts, "parts"), dtype)}
    meters |= {"_embedded": Meter(embedded, colors, dtype)} if embedded else {}
    meters |= {"_error": Meter(error, colors, dtype, meters[""])} if error else {}
    definition = explored(meters, None if truncation is None else whole_number(truncation, "truncation"))
    name = name or f"The code of {getattr(step, '__name__', 'a step')}".replace("<lambda>", "a step")
    claims = {"order": order, "embedded_order": embedded_order}
    method, epsilon = Method(definition, {}), max(meter.epsilon for meter in meters.values())
    tableaux = {
        suffix: found for suffix, meter in meters.items() if colors == 1 and (found := recovered_tableau(meter))
    }
    if len(tableaux) == len(meters) and (keys := method_keys(tableaux, epsilon)):
        method = make_method(name=name, **claims, **keys)
        method._definition = _as_computed(method._definition, keys["c"], epsilon)

    def interpolant(theta: float) -> Definition:
        assert dense
        return explored({"": Meter(lambda f, t, y, h: dense(f, t, y, h, theta), colors, dtype)}, span=theta)

    method._definition = method._definition._replace(
        name=name,
        orders={
            key: whole_number(one, key, 0)
            for key, one in (claims | {"dense_order": dense_order}).items()
            if one is not None
        },
        dense_samples=tuple(map(interpolant, DENSE_TIMES)) if dense else (),
    )
    return method


def _as_computed(definition: Definition, times: list[str], epsilon: float) -> Definition:
    """A recovered entry went through the step's arithmetic, so it may be off by several roundings."""
    if definition.rounding and epsilon == SINGLE:
        sizes = {entry: 4 * epsilon * magnitude(definition.method[entry]) for entry in definition.rounding.entries()}
        definition = definition._replace(rounding=uniform_rounding(sizes, 7))
    # An iteration with a fixed count is an explicit method too, with its times over and over.
    return definition._replace(remarks=(ITERATION_REMARK,)) if len(times) > 2 * len(set(times)) else definition


def probe_problem(order: int, language: str) -> str:
    """Source text in c, fortran, julia or python of a test problem that decides every order up to this one.

    >>> "#define BSERIES_PROBE_SIZE" in bs.probe_problem(4, "c")
    True
    """
    if language not in _LANGUAGES:
        raise BSeriesError(f"unknown language {language!r}. Known: {', '.join(_LANGUAGES)}")
    if whole_number(order, "order") > PROBED_ORDER:
        raise BSeriesError(f"a test problem can decide orders up to {PROBED_ORDER}")
    problem = printed_problem(order)
    variables = {"order": order, "left": problem.left, "right": problem.right, "scale": MIRROR_SCALE}
    return "".join(render_template(f"probe/{language}.j2", variables))


def probe_result(result: FileName | Iterable[float], step: Any = 1) -> Method:
    """The method whose one step on a `probe_problem`, from t = 0 and y = 0, gave these numbers, or this file of them.

    >>> bs.check_order(bs.probe_result([1, 0, 0, -4, 0, 0])).order
    1
    """
    if isinstance(result, str | os.PathLike):
        source = read_standard_input() if result == "-" else read_source(Path(result), os.fspath(result))
    else:
        source = Source("result", " ".join(map(str, result)))
    return Method(read_result(source, read_positive(text_of(step), "--step")), {})
