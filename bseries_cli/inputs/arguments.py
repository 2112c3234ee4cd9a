"""Expressions on the command line: `--steps 1/3,2/3`, `--set alpha=1/2`, `--at p=1,q=0`."""

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.entries import Entry, step_entry
from bseries_cli.core.methods.rounding import Rounding
from bseries_cli.core.numbers.approximation import rational_near
from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.inputs.entries import Entries
from bseries_cli.inputs.expressions import Value, evaluate
from bseries_cli.inputs.nodes import Node
from bseries_cli.inputs.scope import Scope
from bseries_cli.inputs.sources import Source
from bseries_cli.inputs.spelling import did_you_mean, quoted
from bseries_cli.inputs.tokens import NAME_PATTERN, ExpressionError

if TYPE_CHECKING:
    from bseries_cli.core.odes.ode import Ode


def read_value(text: str, option: str, *, free: bool = True) -> Value:
    """With `free`, any name is a symbol."""
    try:
        return evaluate(text.strip(), {}, free=free)
    except ExpressionError as error:
        raise BSeriesError(f"{option}: {error}") from None


def read_entries(
    texts: Mapping[Entry, str], settings: Mapping[str, Value], label: str
) -> tuple[Vector, Rounding | None, list[str]]:
    """Entries whose names are all parameters: their values, how they are rounded, and those names."""
    names = free_names(read_value(text, label).number for text in set(texts.values()))
    scope, source = Scope(settings), Source(label)
    for name in names:
        scope.declare(Node(name, source), settings.get(name))
    entries = Entries(scope)
    values = [entries.number(Node(text, source), entry) for entry, text in texts.items()]
    return values, entries.rounding(), names


def read_steps(
    texts: Iterable[str] | None, count: int, settings: Mapping[str, Value], label: str
) -> tuple[Vector, Rounding | None, list[str]]:
    """The shares of `count` methods in a composition; equal ones by default."""
    shares = {step_entry(k): text for k, text in enumerate(texts or [f"1/{count}"] * count, 1)}
    if len(shares) != count:
        raise BSeriesError(f"{label} has {len(shares)} values for {count} methods. Decimals take a point, not a comma")
    return read_entries(shares, settings, label)


def require_known(names: Iterable[str], known: Iterable[str], option: str) -> None:
    known = sorted(known)
    for name in names:
        if name not in known:
            choices = f"Known: {', '.join(known)}" if known else "The input has no parameters"
            raise BSeriesError(f"{option}: unknown name '{name}'.{did_you_mean(name, known)} {choices}")


def read_positive(text: str, option: str) -> fmpq:
    value = rational_near(read_value(text, option, free=False).number, 64)
    if not fmpq(1, 10**100) < value < 10**100:
        raise BSeriesError(f"{option} must be positive, and between 1e-100 and 1e100")
    return value


def read_initial_values(given: Mapping[str, Value], ode: "Ode") -> Vector:
    """The ODE's initial values, with the given ones in their place."""
    require_known(given, ode.variables, "--initial")
    values = dict(zip(ode.variables, ode.initial or [], strict=False)) | {k: one.number for k, one in given.items()}
    if missing := [name for name in ode.variables if name not in values]:
        raise BSeriesError(f"{ode.name} has no initial value for {missing[0]}. Add `initial:` to it, or give --initial")
    if any(free_names([one.number]) for one in given.values()):
        raise BSeriesError("--initial takes numbers, not names")
    return [values[name] for name in ode.variables]


def split_assignments(texts: Iterable[str], option: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        for assignment in re.split(r",(?=[^,=]*=)", text):
            name, equals, expression = (piece.strip() for piece in assignment.partition("="))
            if not equals or not re.fullmatch(NAME_PATTERN, name):
                raise BSeriesError(f"{option} takes NAME=VALUE, such as alpha=1/2, and got {quoted(assignment)}")
            if name in values:
                raise BSeriesError(f"{option} gives {name} a value twice")
            values[name] = expression
    return values
