"""The work of `probe_solver`: a loop becomes a method of which the order of convergence is known."""

from collections.abc import Callable
from typing import Any

from bseries_cli.core.methods.definition import ORDER
from bseries_cli.core.probing.loops.convergence import Setting
from bseries_cli.core.probing.loops.grids import Grid, on_grid
from bseries_cli.core.probing.loops.problems import ProblemClass
from bseries_cli.core.probing.loops.runs import BACKWARD, FORWARD
from bseries_cli.core.probing.loops.verdict import Verdict
from bseries_cli.library.methods import Method
from bseries_cli.library.probe_options import ProbeOptions


class LoopProbe:
    def __init__(self, solve: Callable[..., Any], options: ProbeOptions, grid: Grid = Grid.EQUAL) -> None:
        """On an unequal grid, `solve` takes the times. Otherwise it takes t, h and n."""
        self._options = options
        self._on_equal_steps = solve if grid is Grid.EQUAL else on_grid(solve, Grid.EQUAL)
        equal_code = options.code(self._on_equal_steps)
        code = equal_code if grid is Grid.EQUAL else options.code(on_grid(solve, grid))
        problem_class = ProblemClass(options.problem, options.parts, options.autonomous, options.diagonal)
        setting = Setting(code, grid, problem_class, (FORWARD, BACKWARD) if options.backward else (FORWARD,))
        self._verdict = Verdict(setting, equal_code, options.claims.get(ORDER, 0))

    def method(self) -> Method:
        definition = self._verdict.definition()
        definition.method.probed_on = self._options.probed_on
        return Method(definition._replace(name=self._options.name, orders=self._options.claims), {})

    def faulty_step(self) -> Callable[..., Any] | None:
        """Return its one step, if `method` has found that the loop misses its claim and only repeats that step."""
        if not self._verdict.repeats_a_faulty_step:
            return None
        return lambda *arguments: self._on_equal_steps(*arguments, 1)
