"""Phrases and keys that several reports share."""

import math
from typing import Any

from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.tree_kinds import GENERAL, SECOND_ORDER, SEPARABLE

PROBLEM_NAMES = {
    GENERAL: "general problems",
    SEPARABLE: "separable problems, q' = f(p), p' = g(q)",
    SECOND_ORDER: "second-order problems, q'' = g(q)",
}


def order_number(order: Order) -> str:
    return f"at least {order.value}" if order.is_lower_bound else str(order.value)


def held_digits(order: Order) -> int:
    return max(0, int(-math.log10(max(order.residual, 1e-90))))


def exactness(order: Order) -> str:
    return "exact" if order.exact else f"holds to {held_digits(order)} digits"


def accuracy(order: Order) -> str:
    return f"order {order_number(order)}" + f" ({exactness(order)})" * (order.value > 0)


def order_data(order: Order, key: str) -> dict[str, Any]:
    return {key: order.value} | ({f"{key}_is_lower_bound": True} if order.is_lower_bound else {})


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
