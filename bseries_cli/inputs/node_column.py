"""Finds a matrix A that was pasted together with the nodes c, which a Butcher tableau prints to its left."""

from typing import NamedTuple

from bseries_cli.core.accuracy.order import order_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import Matrix, is_zero, total
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.symbols import free_names

_ROUNDING = 2e-3  # how far a node may be from the sum of its row, in a tableau of three decimals
_ORDER_BY_CHANCE = 2  # one equation more than consistency, which a small tableau may meet by chance


class Suspicion(NamedTuple):
    location: str
    message: str
    may_be_chance: bool


def find_node_column(definition: Definition, max_trees: int) -> Suspicion | None:
    """Report a first column that is the sum of the others, if the method has a higher order without it."""
    method = definition.method
    keys = [
        key
        for key, array in method.arrays.items()
        if Entry(key).role.name == "A" and Entry(key) in definition.written and _has_sums_in_front(array)
    ]
    if not keys or method.parameters():
        return None
    try:
        with high_precision():
            order = order_of(definition, None, max_trees).value
            trials = [_without_first_column(definition, keys, shift) for shift in (1, 0)]
            better = max(order_of(trial, None, max_trees).value for trial in trials)
    except BSeriesError:  # the family has no such matrix, or no order
        return None
    if better <= order:
        return None
    message = (
        f"column 1 of {keys[0]} is the sum of the other columns, as the nodes are. Without it the method has order "
        f"{better}, and with it order {order}. If these are the nodes, move them to `c`. "
        "If they are not, state the method's `order`"
    )
    return Suspicion(definition.written[Entry(keys[0])].location, message, better <= _ORDER_BY_CHANCE)


def _has_sums_in_front(matrix: Matrix) -> bool:
    rows = [row for row in matrix if isinstance(row, list) and row]
    for node, *others in rows:
        difference = node - total(others)
        if free_names([difference]) or magnitude(difference) > _ROUNDING:
            return False
    return any(not is_zero(row[0]) for row in rows)


def _without_first_column(definition: Definition, keys: list[str], shift: int) -> Definition:
    """Move the other columns left by `shift`. They stay if b, too, was pasted with a blank cell in front."""
    texts = {}
    for entry in definition.written:
        if entry.key in keys and len(entry.place) == 2:
            i, j = entry.place
            moved = definition.written.get(Entry(entry.key, (i, j + shift)))
            texts[entry] = moved.text if moved and j + shift > 0 else "0"
    assert definition.manuscript
    return definition.manuscript.retyped(texts)
