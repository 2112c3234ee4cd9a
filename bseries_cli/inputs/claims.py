"""Reads what a method file claims."""

from flint import fmpq

from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER, ORDER, Claimed, claim_on
from bseries_cli.core.numbers.approximation import sign
from bseries_cli.core.numbers.base import total
from bseries_cli.core.numbers.complex import is_complex
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.problems import CLASSES
from bseries_cli.core.properties.claimable import AT_LEAST, AT_MOST, EQUAL_TO, SHAPES, YES_OR_NO
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.scope import Scope

_WITHOUT_END = ("oo", "inf", ".inf", "infinity", "unbounded", "∞")
_COPIED_DIGITS = 6  # a decimal this long is a rounded value from a report, and no bound that was chosen


def read_claims(section: Section, scope: Scope) -> tuple[dict[str, int], dict[str, Claimed], dict[str, str]]:
    """The claimed orders and properties, and where each stands."""
    orders = {key: section[key] for key in (ORDER, EMBEDDED_ORDER, DENSE_ORDER) if section.mentions(key)}
    if "orders" in section:
        classes = Section(section["orders"], "orders", CLASSES)
        orders |= {claim_on(name): classes[name] for name in CLASSES if classes.mentions(name)}
    properties: dict[str, Node] = {}
    if "properties" in section:
        keys = (*YES_OR_NO, *AT_LEAST, *AT_MOST, *EQUAL_TO, "shape")
        listed = Section(section["properties"], "properties", keys)
        properties = {key: listed[key] for key in keys if listed.mentions(key)}
    return (
        {key: node.integer(key, 0, 1000) for key, node in orders.items()},
        {key: _property(key, node, scope) for key, node in properties.items()},
        {key: node.location() for key, node in (orders | properties).items()},
    )


def _property(key: str, node: Node, scope: Scope) -> Claimed:
    text = node.text(key)
    if key in YES_OR_NO:
        is_true = node.choice(key, ("true", "false", "yes", "no")) in ("true", "yes")
        return Claimed(is_true, str(is_true).lower())
    if key == "shape":
        return Claimed(node.choice(key, SHAPES), text)
    if text.lower() in _WITHOUT_END:
        return Claimed("oo", text)
    value = scope.value(node, key)
    if is_complex(value.number):
        node.fail(f"{key} must be real")
    if key not in EQUAL_TO and (free_names([value.number]) or sign(value.number) < 0):
        node.fail(f"{key} must be a number from 0 on, or oo")
    units = (fmpq(10) ** -one.places / 2 for one in value.literals if one.digits >= _COPIED_DIGITS or key in EQUAL_TO)
    return Claimed(value.number, text, total(units))
