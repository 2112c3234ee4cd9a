"""Conditions as a plain vector of residuals, for any kind of number."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from bseries_cli.core.budget import spend
from bseries_cli.core.fitting.lanes import floating, stacked
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Condition, Residuals
from bseries_cli.core.methods.entries import DENSE
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.power_series import PowerSeries, by_power, of_power


class ResidualVector:
    def __init__(self, conditions: Iterable[Condition], method: Method) -> None:
        """A condition on a dense output gives one residual for each power of theta, as far as the method has any."""
        degree = max((len(by_power(value)) - 1 for array in method.row(DENSE).values() for value in array), default=0)
        self.rows = [
            (one, power)
            for one in conditions
            for power in range(
                max(degree, one.order) + 1 if isinstance(one.owner.span, PowerSeries) else one.owner.powers
            )
        ]

    def __len__(self) -> int:
        return len(self.rows)

    def of(self, method: Method) -> Iterator[Number]:
        residuals = lru_cache(1)(Residuals(method))
        for condition, power in self.rows:
            spend()
            yield of_power(residuals(condition), power)

    def in_lanes(self, method: Method, lanes: int) -> Array:
        with np.errstate(all="ignore"):
            return stacked(self.of(method), lanes)

    def precisely(self, method: Method) -> Array:
        """Computed at the working precision, and only then rounded."""
        return np.array(list(map(floating, self.of(method.in_balls()))))
