"""The laws. Each takes methods or series; `order` may be left out where a series fixes it."""

from collections.abc import Callable, Sequence
from typing import Any

from bseries_cli.core.accuracy.noise import Samples, for_each_sample
from bseries_cli.core.accuracy.samples import samples
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.families.composition import Composition
from bseries_cli.core.methods import base
from bseries_cli.core.methods.given import GivenSeries
from bseries_cli.core.series import truncated
from bseries_cli.inputs.arguments import read_steps
from bseries_cli.inputs.python_values import sympy_symbols, text_of
from bseries_cli.library.methods import Method
from bseries_cli.library.series import Series
from bseries_cli.library.values import whole_number


def _samples(operand: Method | Series) -> Samples[base.Method]:
    if isinstance(operand, Series):
        return list(map(GivenSeries, operand._samples))
    if isinstance(operand, Method):
        return samples(operand._definition)
    raise TypeError(f"expected a Method or a Series, not {type(operand).__name__}. load_method loads a name or a file")


def _apply(
    operation: Callable[..., Samples[truncated.Series]], order: int | None, *operands: Method | Series
) -> Series:
    return Series(_computed(operation, order, list(map(_samples, operands))), _symbols(operands))


def _symbols(operands: Sequence[Method | Series]) -> dict[str, Any]:
    return {name: symbol for operand in operands for name, symbol in operand._symbols.items()}


def _computed(
    operation: Callable[..., Samples[truncated.Series]], order: int | None, methods: list[Samples[base.Method]]
) -> Samples[truncated.Series]:
    if order is None:
        order = base.shortest_truncation(one[0] for one in methods)
    if order is None:
        raise BSeriesError("a method's series has no end: give `order`")
    return operations.Request(operation, methods, whole_number(order, "order")).series()


def compose(*methods: Method | Series, steps: Sequence[Any] | None = None, order: int | None = None) -> Series:
    """The methods applied left to right, each over its share of h: 1/n by default, and [1, 1] for the plain product.

    Parameters of the same name are the same parameter.
    """
    if not methods:
        raise BSeriesError("compose needs methods")
    shares = read_steps(None if steps is None else list(map(text_of, steps)), len(methods), {}, "steps")[0]
    whole = for_each_sample(lambda *each: Composition(list(zip(each, shares, strict=True))), *map(_samples, methods))
    return Series(_computed(operations.series, order, [whole]), _symbols(methods) | sympy_symbols(steps))


def substitute(field: Method | Series, method: Method | Series, order: int | None = None) -> Series:
    """field ⋆ method: the method applied to the field in the place of f."""
    return _apply(operations.substitute, order, field, method)


def inverse(method: Method | Series, order: int | None = None) -> Series:
    """The series that undoes a step."""
    return _apply(operations.inverse, order, method)


def adjoint(method: Method | Series, order: int | None = None) -> Series:
    """The inverse of the step with −h."""
    return _apply(operations.adjoint, order, method)


def modified_equation(method: Method | Series, order: int | None = None) -> Series:
    """The field v with v ⋆ exact flow = method."""
    return _apply(operations.modified_equation, order, method)


def modifying_integrator(method: Method | Series, order: int | None = None) -> Series:
    """The field v with v ⋆ method = exact flow."""
    return _apply(operations.modifying_integrator, order, method)
