"""The order of convergence of a solver's whole loop."""

from collections.abc import Callable
from typing import Any

from bseries_cli.core.methods.definition import ORDER
from bseries_cli.core.trees.kinds import GENERAL
from bseries_cli.library.methods import Method
from bseries_cli.library.probe_arguments import checked_noise, claims_of, name_of
from bseries_cli.library.values import whole_number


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
) -> Method:
    """A whole loop, for `check_order`: `solve(f, t, y, h, n)` returns y after n steps of size h.

    Its order is that of convergence, start-up included. The other arguments are those of `probe`.

    >>> def euler(f, t, y, h, n):
    ...     for k in range(n):
    ...         y = y + h * f(t + k * h, y)
    ...     return y
    >>> bs.check_order(bs.probe_solver(euler)).order
    1
    """
    from bseries_cli.core.probing.benches import bench_for
    from bseries_cli.core.probing.code import Code
    from bseries_cli.core.probing.loops import convergence

    claims, bench = claims_of({ORDER: order}), bench_for(problem, whole_number(parts, "parts"), autonomous, diagonal)
    definition = convergence(Code(solve, problem, dtype, checked_noise(noise)), bench, backward, order or 0)
    return Method(definition._replace(name=name or name_of(solve, "a loop"), orders=claims), {})
