"""Decides whether a table is rounded, by how much, and which tolerance fits its digits."""

import math

from flint import fmpq

from bseries_cli.core.accuracy.noise import Samples, disturbed
from bseries_cli.core.accuracy.order import DEFAULT_TOLERANCE, Order, find_order
from bseries_cli.core.definition import Decimals, Definition
from bseries_cli.core.methods.base import Entry, Method
from bseries_cli.core.numbers.approximation import high_precision, magnitude
from bseries_cli.core.numbers.base import ONE, Number, is_zero
from bseries_cli.core.tree_kinds import highest_order
from bseries_cli.core.trees import tree_table

LOOSEST_TOLERANCE = 1e-3
LONG_DECIMAL = 7  # with this many digits, a decimal counts as rounded whatever the conditions say
_AMPLE_DIGITS = 24  # no published table loses enough of these to miss the default tolerance
_PROBED_TREES = 500


def _half_units(method: Method, decimals: Decimals) -> dict[Entry, float]:
    """Half a unit in the last digit of each rounded entry."""
    units = {}
    for entry, value in method.entries():
        if entry in decimals.entries:
            leading = math.ceil(math.log10(min(magnitude(value), 1e300) or 1))
            units[entry] = 0.5 * 10.0 ** max(leading - decimals.digits, -decimals.places)
    return units


def fitting_tolerance(definition: Definition, span: Number = ONE) -> float:
    """The file's own tolerance, or the power of ten that covers the rounding of its digits."""
    if definition.tolerance is not None:
        return definition.tolerance
    reach = rounding_reach(definition, span)
    if reach <= DEFAULT_TOLERANCE:
        return DEFAULT_TOLERANCE
    return float(f"1e{math.ceil(math.log10(min(reach, LOOSEST_TOLERANCE)))}")


def rounding_reach(definition: Definition, span: Number = ONE) -> float:
    """How large a residual the rounding of the typed digits can cause."""
    method, decimals = definition.method, definition.decimals
    if decimals is None or decimals.digits >= _AMPLE_DIGITS or method.empty != ONE:
        return 0.0
    loose = find_order(method, LOOSEST_TOLERANCE, span=span, max_trees=60_000)
    claimed = min(definition.claimed_order or 0, highest_order(method.kind, 60_000), method.truncation or 99)
    table = tree_table(method.kind)
    trees = table.through(max(loose.value, claimed, 1))
    probes = [*trees[:_PROBED_TREES], *trees[_PROBED_TREES :: len(trees) // _PROBED_TREES + 1], trees[-1]]
    noise = 0.0
    with high_precision():
        copies = [copy.in_balls() for copy in disturbed(method, _half_units(method, decimals))]
        for row in copies, [embedded for copy in copies if (embedded := copy.embedded())]:
            weights = [copy.weights(table) for copy in row]
            for tree in probes if weights else []:
                typed, *others = (weight(tree) for weight in weights)
                scale = table.density[tree] / (magnitude(span ** table.order[tree]) or 1.0)
                noise = max(noise, *(magnitude(other - typed) * scale for other in others))
    return noise * 3


def samples(definition: Definition, span: Number = ONE) -> Samples[Method]:
    """The method alone if it is exact, and with disturbed copies if it is rounded."""
    method, decimals = definition.method, definition.decimals
    found: Order | None = None
    suspect = decimals or definition.tolerance
    if method.empty == ONE and (suspect or any(_is_long(value) for _, value in method.entries())):
        found = find_order(method, fitting_tolerance(definition, span), span=span, max_trees=_PROBED_TREES)
    residual = found.residual if found else 0.0
    if decimals and (residual or decimals.declared or decimals.digits >= LONG_DECIMAL):
        units = _half_units(method, decimals)
        # A table may hold to far fewer digits than it prints.
        floor = residual if residual > 100 * max(units.values(), default=0) else 0.0
        return disturbed(method, {entry: max(unit, floor) for entry, unit in units.items()})
    if residual:
        nonzero = [entry for entry, value in method.entries() if not is_zero(value)]
        approximate = [entry for entry in nonzero if _is_long(method[entry])] or nonzero
        return disturbed(method, dict.fromkeys(approximate, residual))
    return [method]


def _is_long(value: Number) -> bool:
    """Whether a number could be a rational approximation."""
    return isinstance(value, fmpq) and not is_zero(value) and value.height_bits() > 12
