"""The work of `probe_solver`: a loop becomes a method of which the order of convergence is known."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bseries_cli.core.methods.definition import ORDER
from bseries_cli.core.probing.loops.convergence import Setting
from bseries_cli.core.probing.loops.grids import Grid, on_grid
from bseries_cli.core.probing.loops.problems import ProblemClass
from bseries_cli.core.probing.loops.runs import BACKWARD, FORWARD
from bseries_cli.core.probing.loops.verdict import judge_loop
from bseries_cli.library.methods import Method
from bseries_cli.library.probe_options import ProbeOptions


class ProbedLoop(NamedTuple):
    method: Method
    faulty_step: Callable[..., Any] | None  # its one step, if it only repeats that and misses its claim


def probed_loop(solve: Callable[..., Any], options: ProbeOptions, grid: Grid = Grid.EQUAL) -> ProbedLoop:
    """On an unequal grid, `solve` takes the times. Otherwise it takes t, h and n."""
    on_equal_steps = solve if grid is Grid.EQUAL else on_grid(solve, Grid.EQUAL)
    equal_code = options.code(on_equal_steps)
    code = equal_code if grid is Grid.EQUAL else options.code(on_grid(solve, grid))
    problem_class = ProblemClass(options.problem, options.parts, options.autonomous, options.diagonal)
    setting = Setting(code, grid, problem_class, (FORWARD, BACKWARD) if options.backward else (FORWARD,))
    definition, repeats_a_faulty_step = judge_loop(setting, equal_code, options.claims.get(ORDER, 0))
    definition.method.probed_on = options.probed_on

    def step(*arguments: Any) -> Any:
        return on_equal_steps(*arguments, 1)

    method = Method(definition._replace(name=options.name, orders=options.claims), {})
    return ProbedLoop(method, step if repeats_a_faulty_step else None)
