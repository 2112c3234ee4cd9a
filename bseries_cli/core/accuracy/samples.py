"""Decides whether a table is rounded, and draws the copies that tell its signal from its noise."""

import math
from collections.abc import Sequence
from itertools import islice

from flint import fmpq

from bseries_cli.core.accuracy.noise import Copies, Samples, noise_of, vanishes
from bseries_cli.core.accuracy.order import Judge, Order, order_of
from bseries_cli.core.accuracy.tolerance import tolerance_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method, node_conditions, node_defects, order_conditions_of
from bseries_cli.core.methods.conditions import Condition, Residuals
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.rounding import (
    FINEST_DIGITS,
    Move,
    Rounding,
    disturbed,
    is_long_fraction,
    size_of,
    uniform_rounding,
)
from bseries_cli.core.notation.text import TEXT
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import ONE, Number, is_zero
from bseries_cli.core.numbers.power_series import PowerSeries
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.trees.kinds import tree_counts

_LONG_DECIMAL = 7  # with this many digits, a decimal counts as rounded whatever the conditions say
_FEW_NUMBERS = 3
_UNREMARKABLE_LOSS = 3  # digits; a table that was computed in doubles often loses so many
_PROBED_TREES = 300
_LARGEST_ERROR = 10  # of an entry, as a multiple of the largest residual
_AMPLY_SMALL = 1e-11  # with such radii, few copies and their large safety factor still leave most digits
_FEWEST_COPIES, _SOME_COPIES, _MOST_COPIES = 3, 8, 16
_WORK = 500_000  # entries, times passes over them, times copies


def samples(definition: Definition, exact: bool = False, order: int | None = None) -> Samples[Method]:
    """The method alone if it is exact, and with disturbed copies if it is rounded. It must be a B-series."""
    if reason := definition.method.why_no_series:
        raise BSeriesError(f"{definition.name} has no B-series: {reason}. `bseries order` checks its order")
    methods = [definition.method] if exact else copies_of(definition, order)
    for equations in zip(*(method.preconditions() for method in methods), strict=True):
        if not vanishes([one.found - one.wanted for one in equations]):
            hints = "".join(f"{sentence} " for sentence in definition.method.observations())
            raise BSeriesError(
                f"{definition.name} has no B-series: it needs {TEXT.write(equations[0].left)} = {equations[0].wanted}. "
                f"{hints}`bseries order` looks for the cause"
            )
    return methods


def copies_of(definition: Definition, order: int | None = None) -> Samples[Method]:
    """As many as work through this order can afford. By default that is the order of the leading error."""
    method, (moves, found) = definition.method, radii_of(definition)
    if not moves:
        return [method]
    entries = sum(1 for _ in method.entries())
    stages = 0 if order else math.isqrt(entries)  # stability takes a pass over the entries for each stage
    order = order or (found.value + 1 if found else method.truncation or 1)
    passes = max(stages, sum(islice(tree_counts(method.kind), min(order, 20))))
    fewest = _FEWEST_COPIES if max(map(size_of, moves)) < _AMPLY_SMALL else _SOME_COPIES
    copies = min(max(_WORK // (passes * entries), fewest), _MOST_COPIES)
    methods = Copies(method, moves, copies)
    return [method] if found and _hides_its_error(methods, found) else methods


def _hides_its_error(methods: Copies, found: Order) -> bool:
    """Whether the conditions hold exactly, and the digits rule out the next order, which the copies would not show.

    Such decimals are meant as they are typed, as in the θ-method with 0.4999999.
    """
    if not found.exact or not found.is_decided or found.is_lower_bound or methods[0].parameters():
        return False
    conditions = list(found.conditions.of_order(found.value + 1))
    with high_precision():
        residuals = [Residuals(method.in_balls()) for method in methods]
        return bool(conditions) and all(vanishes([own(one) for own in residuals]) for one in conditions)


def is_exact_as_typed(definition: Definition) -> bool:
    """Whether a table with one row of weights and true nodes is consistent, and has no rounded copies."""
    method = definition.method
    if method.main_row() != method or not all(map(is_zero, node_defects(method))):
        return False
    return order_of(definition, 0.0, _PROBED_TREES).value > 0 and len(copies_of(definition)) == 1


def radii_of(definition: Definition) -> tuple[Sequence[Move], Order | None]:
    """How far its numbers may be off, if they are rounded at all. Its order is found on the way."""
    method, rounding = definition.method, definition.rounding
    found = None
    if method.empty == ONE and (
        rounding or definition.tolerance or any(is_long_fraction(v) for _, v in method.entries())
    ):
        found = order_of(definition, max_trees=_PROBED_TREES)
    if rounding and (rounding.declared or rounding.digits >= _LONG_DECIMAL or _shows_rounding(rounding, found)):
        moves = _at_least(rounding.moves, 10.0**-FINEST_DIGITS)
        if found and not found.exact:  # long fractions beside the decimals may be the cause
            decimals = {entry for move in moves for entry in move}
            moves += [move for move in _long_fractions(method, found) if decimals.isdisjoint(move)]
    elif found and not found.exact:
        moves = _long_fractions(method, found) or list(_least_moves(method).values())
    else:
        return [], found
    return _widened(method, moves, found) if moves and found and not found.exact else moves, found


def digits_that_hold(definition: Definition) -> int | None:
    """To how many digits a rounded table meets its conditions, if that is clearly fewer than it prints.

    Its radii are then widened, so that results leave out more than its last digits explain.
    """
    if not definition.rounding or definition.method.empty != ONE:
        return None
    judge = Judge(definition.method, tolerance_of(definition), _PROBED_TREES)
    order = judge.order(order_conditions_of(definition.method).viewed(None, definition.span))
    is_short = order.held_digits < definition.rounding.fewest_digits - _UNREMARKABLE_LOSS
    return order.held_digits if is_short and judge.exceeds_rounding(order) else None


def _widened(method: Method, moves: Sequence[Move], found: Order) -> Sequence[Move]:
    """A table may hold to fewer digits than it prints. Then each radius is raised to just what explains that."""
    conditions = list(found.conditions.through(min(found.value, found.conditions.reach(_PROBED_TREES))))
    conditions += [found.worst.condition] if found.worst else []
    with high_precision():
        typed = Residuals(method.in_balls())
        # A node that misses its row sum by much more than the conditions miss is a node of its own.
        nodes = node_conditions(method).through(1)
        conditions += [node for node in nodes if magnitude(typed(node)) <= _LARGEST_ERROR * found.residual]

        def excess(moves: Sequence[Move], wanted: list[Condition]) -> dict[Condition, float]:
            """Each residual, over the most that a copy moves it by."""
            copies = [Residuals(disturbed(method, moves, seed).in_balls()) for seed in range(_SOME_COPIES)]
            shifts = {one: max(magnitude(other(one) - typed(one)) for other in copies) for one in wanted}
            return {one: magnitude(typed(one)) / max(shift, 1e-85) for one, shift in shifts.items()}

        if not (unexplained := [one for one, ratio in excess(moves, conditions).items() if ratio > 2]):
            return moves
        unit = max(found.residual * 1e-6, *map(size_of, moves))
        least = unit * max(excess(_at_least(moves, unit), unexplained).values())
    return _at_least(moves, min(least, max(found.residual, unit) * _LARGEST_ERROR))


def _at_least(moves: Sequence[Move], size: float) -> list[Move]:
    factors = (from_float(max(1.0, size / (size_of(move) or 1.0))) for move in moves)
    return [
        move if k == 1 else {entry: by * k for entry, by in move.items()}
        for move, k in zip(moves, factors, strict=True)
    ]


def _shows_rounding(rounding: Rounding, found: Order | None) -> bool:
    """Short decimals that meet their conditions exactly are exact. Weights can sum to 1 by luck, though."""
    if found is None:
        return False
    return not found.exact or not found.is_decided or (found.value == 1 and len(rounding.moves) > _FEW_NUMBERS)


def _long_fractions(method: Method, found: Order) -> list[Move]:
    """The moves of the numbers that could be rational approximations.

    A convergent p/q is off by up to 1/q². One that is exact may be far better, as the conditions then show.
    """
    moves = []
    for value, move in _least_moves(method).items():
        if isinstance(value, fmpq) and is_long_fraction(value):
            moves += _at_least([move], min(magnitude(fmpq(1, value.q**2)), found.residual))
    return moves


def _least_moves(method: Method) -> dict[Number, dict[Entry, Number]]:
    """Return a tiny move for each value in a table of fractions that meets its conditions only nearly."""
    by_value: dict[Number, dict[Entry, Number]] = {}
    for entry, value in method.entries():
        if not is_zero(value):
            is_function = free_names([value]) or isinstance(value, PowerSeries)
            by_value.setdefault(value, {})[entry] = fmpq(10) ** -FINEST_DIGITS * (value if is_function else 1)
    return by_value


def as_definition(methods: Samples[Method], name: str = "") -> Definition:
    """A computed method, with the noise of each of its numbers as their rounding."""
    sizes = {entry: noise_of([one[entry] for one in methods]) for entry, _ in methods[0].entries()}
    sizes = {entry: size for entry, size in sizes.items() if size}
    digits = min(max(1, int(-math.log10(max(sizes.values(), default=1.0)))), FINEST_DIGITS)
    return Definition(methods[0], name, rounding=uniform_rounding(sizes, digits) if sizes else None)
