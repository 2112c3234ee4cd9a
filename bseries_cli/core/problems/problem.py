"""A class of problems, on which a method has an order of its own."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.conditions import Conditions
from bseries_cli.core.numbers.base import Vector

Vanishes: TypeAlias = Callable[[Callable[[Any], Vector]], bool]  # whether functions of the method are 0, up to rounding


class DoesNotApply(BSeriesError):
    """The message is the reason."""


class Problem(NamedTuple):
    name: str
    description: str
    conditions: Callable[[Any, Vanishes], Conditions]  # of a method; raises DoesNotApply
    family: str = "rk"  # whose conditions are listed by default
    is_narrower: bool = False  # than what the method is for, so that its classical order holds there too
    listed: Callable[[Any], Conditions] | None = None  # the conditions as a textbook has them, where they differ
    has_time: bool = False  # whether its problems depend on t
