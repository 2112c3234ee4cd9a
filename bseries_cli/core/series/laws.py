"""The laws of B-series, as in Ketcheson and Ranocha, Computing with B-series."""

from dataclasses import replace

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.base import ZERO, Number, Vector, is_zero
from bseries_cli.core.series.flows import after_flow, exponential, logarithm
from bseries_cli.core.series.substitution import Substitution
from bseries_cli.core.series.truncated import Series, aligned, exact_flow, require_general_problem
from bseries_cli.core.trees.kinds import common_kind


def require_map(empty: Number, role: str = "this") -> None:
    if not is_zero(empty - 1):
        what = "a field" if is_zero(empty) else "neither a map nor a field"
        raise BSeriesError(f"{role} needs a map (a method, whose empty-tree coefficient is 1), and got {what}")


def compose(first: Series, second: Series) -> Series:
    """`first`, then `second`: B(second, B(first, y)). The second may be a field."""
    require_map(first.empty, "composition")
    first, second = aligned(first, second)
    return after_flow(logarithm(first), second)


def inverse(series: Series) -> Series:
    """The map that undoes this one."""
    require_map(series.empty, "the inverse")
    return exponential(logarithm(series) * fmpq(-1))


def adjoint(series: Series) -> Series:
    """The inverse of the step with −h."""
    require_map(series.empty, "the adjoint")
    return inverse(series.with_step(fmpq(-1)))


def modified_equation(series: Series) -> Series:
    """The field v with v ⋆ exact flow = series."""
    require_map(series.empty, "the modified equation")
    return logarithm(series)


def substitute(field: Series, series: Series) -> Series:
    """field ⋆ series: the series with the field in the place of h f."""
    if not field.is_field:
        raise BSeriesError(
            "substitution needs a field (empty-tree coefficient 0) first, and got a map. "
            "The modified equation and the modifying integrator of a method are fields"
        )
    require_general_problem(series.table.kind)
    kind = common_kind([field.table.kind, series.table.kind])
    # Skeletons leave a class of problems, so the law runs on all trees.
    field, series = aligned(field.widened(), series)
    law = Substitution(series)
    result: Vector = []
    for order in range(1, series.truncation + 1):
        lower, values = law.from_lower_orders(order), field.of_order(order)
        roots = _root_weights(series, order)
        result += [a + b * c for a, b, c in zip(lower, values, roots, strict=True)]
        law.accept(order, values)
    return replace(series, coefficients=result).on(kind)


def modifying_integrator(series: Series) -> Series:
    """The field v with v ⋆ series = exact flow."""
    require_map(series.empty, "the modifying integrator")
    require_general_problem(series.table.kind)
    law, exact = Substitution(series), exact_flow(series.table, series.truncation)
    for order in range(1, series.truncation + 1):
        rows = zip(exact.of_order(order), law.from_lower_orders(order), _root_weights(series, order), strict=True)
        law.accept(order, [(wanted - lower) / root for wanted, lower, root in rows])
    return Series(series.table, series.truncation, ZERO, law.field)


def _root_weights(series: Series, order: int) -> Vector:
    return [series.coefficients[series.table.color[tree]] for tree in series.table.of_order(order)]
