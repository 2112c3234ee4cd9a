"""Phrases and keys that several reports share."""

from typing import Any

from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.trees.kinds import GENERAL, TreeKind


def order_number(order: Order) -> str:
    return f"at least {order.value}" if order.is_lower_bound or not order.is_decided else str(order.value)


def exactness(order: Order) -> str:
    if order.conditions.is_observed:
        return "observed"
    return "exact" if order.exact else f"holds to {order.held_digits} digits"


def accuracy(order: Order) -> str:
    return f"order {order_number(order)} ({exactness(order)})" if order.value else f"order {order_number(order)}"


def order_data(order: Order, key: str) -> dict[str, Any]:
    if not order.is_decided:
        return {key: None, f"{key}_range": [order.value, order.possible]}
    return {key: order.value} | ({f"{key}_is_lower_bound": True} if order.is_lower_bound else {})


def proviso(order: Order) -> str:
    """Return what must be true for the order to hold, or "" if it holds as it stands."""
    return " and ".join(order.conditions.provisos) if order.value else ""


def probed_class(kind: TreeKind | None) -> str:
    """Return a sentence on the problems that a code was probed on, or "" if those were all."""
    if kind is None or (kind.timed and kind.problem == GENERAL):
        return ""
    words = [] if kind.timed else ["autonomous"]
    if kind.problem != GENERAL:
        words.append(kind.problem)
    return f"The code was probed on {' '.join(words)} problems only. Nothing is known of what it does on others."


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def undecided_order(order: Order) -> str:
    higher = "a higher order" if order.possible is None else f"order {order.possible}"
    return (
        f"The table has too few digits to tell the order. They confirm order {order.value}, "
        f"and cannot rule out that the method they stand for has {higher}."
    )
