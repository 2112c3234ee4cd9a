"""Whether an exponential method's coefficients, and each exp(c_i z), are bounded for z < 0.

The bound on its stiff error has their suprema as factors.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from random import Random
from typing import Any, TypeAlias

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.exponential import Exponential
from bseries_cli.core.numbers.approximation import sign
from bseries_cli.core.numbers.base import Number, Vector
from bseries_cli.core.numbers.complex import real_part
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.growth import is_bounded
from bseries_cli.core.numbers.signs import can_be_negative, points_between_roots
from bseries_cli.core.numbers.symbols import Symbol, all_symbols, free_names
from bseries_cli.core.problems.problem import DoesNotApply

_Point: TypeAlias = Mapping[Symbol, Number]
_PROVISO = "the coefficients are bounded for z < 0"
_NEEDED = "and a stiff order needs bounded coefficients."
_DRAWS = 60  # of values for the parameters; the first nearly always serves


def limits_of(method: Exponential) -> dict[str, Any]:
    """The obstacle or the proviso of a stiff order. A proviso is given only where values are found that meet it."""
    nodes, functions = method.functions()
    parts = {f"exp({entry} z)": real_part(node) for entry, node in nodes.items()}
    typed = {str(entry): function for entry, function in functions.items() if function is not None}
    verdicts = {name: _is_nonnegative(part) for name, part in parts.items()}
    verdicts |= {name: is_bounded(function, method.variable) for name, function in typed.items()}
    if unbounded := [name for name, verdict in verdicts.items() if verdict is False]:
        return {"obstacle": f"{unbounded[0]} is unbounded for z < 0, {_NEEDED}"}
    if all(verdicts.values()):
        return {} if len(typed) == len(functions) else {"provisos": (_PROVISO,)}
    open_nodes = [part for name, part in parts.items() if not verdicts[name]]
    open_functions = {name: function for name, function in typed.items() if not verdicts[name]}
    for name, function in open_functions.items():
        if free_names([function]) == [method.variable]:
            raise DoesNotApply(f"it needs bounded coefficients, and whether {name} is bounded for z < 0 cannot be told")
    names = [name for name in free_names([*open_nodes, *open_functions.values()]) if name != method.variable]
    decisive = _one_point_for_each_sign(open_nodes)
    if decisive and not any(_is_bounded_at(point, open_nodes, [], method.variable) for point in decisive):
        name = free_names(open_nodes)[0]
        return {"obstacle": f"On every interval of {name}, some exp(c_i z) is unbounded for z < 0, {_NEEDED}"}
    for point in _points(open_nodes, names):
        with suppress(ZeroDivisionError, BSeriesError):  # the point is a pole, or outside a function's domain
            if _is_bounded_at(point, open_nodes, list(open_functions.values()), method.variable):
                return {"provisos": (_PROVISO,)}
    raise DoesNotApply(
        f"it needs coefficients that are bounded for z < 0, and no such values of {', '.join(names)} were found. "
        "Give values with --set"
    )


def _is_rational(nodes: Vector) -> bool:
    return not any(symbol.arguments for symbol in all_symbols(nodes))


def _is_nonnegative(node: Number) -> bool | None:
    """For general values of its parameters, or None if that depends on them."""
    if not free_names([node]):
        return sign(node) >= 0
    if not _is_rational([node]):
        return None
    return True if can_be_negative(node) is False else False if can_be_negative(-node) is False else None


def _one_point_for_each_sign(nodes: Vector) -> list[_Point]:
    """Values of a single parameter that show all the signs that the nodes take together. Empty for other nodes."""
    names = free_names(nodes)
    if len(names) != 1 or not _is_rational(nodes):
        return []
    return [{Symbol(names[0]): value} for value in points_between_roots(nodes, names[0])]


def _points(nodes: Vector, names: list[str]) -> Iterator[_Point]:
    """Values to try: most nodes lie between 0 and 1, so those come first."""
    random, known = Random(0), _one_point_for_each_sign(nodes)
    for draw in range(_DRAWS):
        low, high = [(1, 100), (-100, -1), (-100, 100), (-1000, 1000)][draw % 4]
        point: dict[Symbol, Number] = {Symbol(name): fmpq(random.randint(low, high), 101) for name in names}
        yield point
        yield from ({**point, **one} for one in (known if draw < 4 else ()))


def _is_bounded_at(point: _Point, nodes: Vector, functions: Vector, variable: str) -> bool:
    return all(sign(real_part(substitute(node, point))) >= 0 for node in nodes) and all(
        is_bounded(substitute(function, point), variable) for function in functions
    )
