"""The series that can be asked of methods, each by the fastest route that the method allows."""

from collections.abc import Callable
from typing import TypeVar

from bseries_cli.core import laws
from bseries_cli.core.accuracy.noise import COPIES, Samples, vanishes
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers.approximation import high_precision
from bseries_cli.core.numbers.base import ONE, Number
from bseries_cli.core.series import Series, exact_flow, require_general_problem
from bseries_cli.core.tree_kinds import GENERAL, TreeKind
from bseries_cli.core.trees import tree_table

Result = TypeVar("Result")


def for_each_sample(operation: Callable[..., Result], *inputs: Samples[object]) -> list[Result]:
    """Runs an operation on the input as typed and, if any of it is rounded, on each disturbed copy."""
    copies = 1 if all(len(samples) == 1 for samples in inputs) else 1 + COPIES
    with high_precision():
        return [operation(*(samples[k % len(samples)] for samples in inputs)) for k in range(copies)]


def fast_samples(methods: Samples[Method]) -> Samples[Method]:
    """Rounded methods in balls, since their exact fractions would grow to no purpose."""
    return methods if len(methods) == 1 else for_each_sample(lambda method: method.in_balls(), methods)


def require_consistent(series: Samples[Series], role: str, span: Number = ONE) -> None:
    """Refuses a map that does not approximate the flow over span·h."""
    laws.require_map(series[0].empty, role)
    for color in range(series[0].table.kind.colors):
        if not vanishes(for_each_sample(lambda one, leaf=color: one.coefficients[leaf] - span, series)):
            part = f" of part {color + 1}" if series[0].table.kind.colors > 1 else ""
            raise BSeriesError(
                f"{role} needs a consistent method, and this one is inconsistent: the weights{part} "
                "do not sum to 1, so its order is 0. `bseries order` shows the sum"
            )


def local_error(series: Series) -> Series:
    laws.require_map(series.empty, "the error")
    return series - exact_flow(series.table, series.truncation)


def modifying_integrator(method: Method, order: int, kind: TreeKind) -> Series:
    if not method.takes_any_field:
        require_general_problem(method.kind)
    stages = method.stages()
    if stages and stages.Gamma is None and not kind.timed:
        return laws.modifying_by_stages(stages.for_parts(kind.colors), tree_table(kind), order)
    return laws.modifying_integrator(method.series(order, kind._replace(problem=GENERAL))).on(kind)
