"""The order of convergence of a solver's whole loop."""

from collections.abc import Callable
from typing import Any

from bseries_cli.core.errors import BSeriesError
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
    from bseries_cli.core.probing.benches import bench_for
    from bseries_cli.core.probing.code import Code
    from bseries_cli.core.probing.loops.convergence import Setting
    from bseries_cli.core.probing.loops.grids import Grid, on_grid
    from bseries_cli.core.probing.loops.problems import ProblemClass
    from bseries_cli.core.probing.loops.runs import BACKWARD, FORWARD
    from bseries_cli.core.probing.loops.verdict import Verdict

    if steps not in ("equal", "unequal"):
        raise BSeriesError(f'steps must be "equal" or "unequal", not {steps!r}')
    claims = claims_of({ORDER: order})
    problem_class = ProblemClass(problem, whole_number(parts, "parts"), autonomous, diagonal)
    bench_for(*problem_class)

    def code_on(grid: Grid) -> Code:
        return Code(solve if steps == "equal" else on_grid(solve, grid), problem, dtype, checked_noise(noise))

    codes = {grid: code_on(grid) for grid in Grid}
    grid = Grid(steps)
    setting = Setting(codes[grid], grid, problem_class, (FORWARD, BACKWARD) if backward else (FORWARD,))
    definition = Verdict(setting, codes[Grid.EQUAL], order or 0).definition()
    return Method(definition._replace(name=name or name_of(solve, "a loop"), orders=claims), {})
