"""Decides whether a table is rounded, and draws the copies that tell its signal from its noise."""

import math

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, noise_of, vanishes
from bseries_cli.core.accuracy.order import Order, find_order
from bseries_cli.core.accuracy.tolerance import tolerance_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Entry, Method
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.rounding import FINEST_DIGITS, Move, Rounding, disturbed, size_of, uniform_rounding
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.numbers.base import ONE, Number, is_zero
from bseries_cli.core.numbers.symbols import free_names

_LONG_DECIMAL = 7  # with this many digits, a decimal counts as rounded whatever the conditions say
_FEW_NUMBERS = 3
_PROBED_TREES = 500
# Long decimals can spare two digits. Moving them that much further is cheaper than drawing more copies,
# and allows for tables that were computed in the precision that they print.
_AMPLE_DIGITS, _FURTHER = 12, 50
_COPIES, _COPIES_OF_LONG = 8, 3


def samples(definition: Definition, exact: bool = False) -> Samples[Method]:
    """The method alone if it is exact, and with disturbed copies if it is rounded. It must be a B-series."""
    methods = [definition.method] if exact else copies_of(definition)
    for statements in zip(*(method.preconditions() for method in methods), strict=True):
        if not vanishes([one.found - one.wanted for one in statements]):
            left = statements[0].left.text if statements[0].left else ""
            raise BSeriesError(
                f"{definition.name} has no B-series: it needs {left} = {statements[0].wanted}. "
                + "".join(f"{sentence} " for sentence, changes in definition.method.other_conventions() if not changes)
                + "`bseries order` with --expect looks for the cause"
            )
    return methods


def copies_of(definition: Definition) -> Samples[Method]:
    method, rounding = definition.method, definition.rounding
    found = None
    if method.empty == ONE and (rounding or definition.tolerance or any(_is_long(v) for _, v in method.entries())):
        found = find_order(method, tolerance_of(definition), span=definition.span, max_trees=_PROBED_TREES)
    residual = found.residual if found else 0.0
    if rounding and (rounding.declared or rounding.digits >= _LONG_DECIMAL or _shows_rounding(rounding, found)):
        moves, digits = list(rounding.moves), rounding.fewest_digits
    elif residual:
        moves, digits = _approximations(method, residual), int(-math.log10(residual))
    else:
        return [method]
    further, copies = (_FURTHER, _COPIES_OF_LONG) if digits >= _AMPLE_DIGITS else (1, _COPIES)
    sizes = [size_of(move) or 1.0 for move in moves]
    # A table may hold to far fewer digits than it prints.
    is_explained = not found or found.allowed > tolerance_of(definition).floor or residual < 10 * max(sizes, default=0)
    least = max(0.0 if is_explained else residual, 10.0**-FINEST_DIGITS)
    factors = [from_float(max(1.0, least / size) * further) for size in sizes]
    moves = [{entry: by * k for entry, by in move.items()} for move, k in zip(moves, factors, strict=True)]
    return [method, *(disturbed(method, moves, seed) for seed in range(copies))]


def _shows_rounding(rounding: Rounding, found: Order | None) -> bool:
    """Short decimals that meet their conditions exactly are exact. Weights can sum to 1 by luck, though."""
    if found is None:
        return False
    return not found.exact or not found.is_decided or (found.value == 1 and len(rounding.moves) > _FEW_NUMBERS)


def _approximations(method: Method, residual: float) -> list[Move]:
    """Moves for a table of fractions that meets its conditions only nearly."""
    by_value: dict[Number, dict[Entry, Number]] = {}
    for entry, value in method.entries():
        if not is_zero(value):
            by_value.setdefault(value, {})[entry] = from_float(residual) * (value if free_names([value]) else 1)
    return [move for value, move in by_value.items() if _is_long(value)] or list(by_value.values())


def _is_long(value: Number) -> bool:
    """Whether a number could be a rational approximation."""
    return isinstance(value, fmpq) and not is_zero(value) and value.height_bits() > 12


def as_definition(methods: Samples[Method], name: str = "") -> Definition:
    """A computed method, with the noise of each of its numbers as their rounding."""
    sizes = {entry: 3 * noise_of([one[entry] for one in methods]) for entry, _ in methods[0].entries()}
    sizes = {entry: size for entry, size in sizes.items() if size}
    digits = min(max(1, int(-math.log10(max(sizes.values(), default=1.0)))), FINEST_DIGITS)
    return Definition(methods[0], name, rounding=uniform_rounding(sizes, digits) if sizes else None)
