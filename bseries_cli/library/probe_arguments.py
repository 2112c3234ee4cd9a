"""The arguments that the probes of a step and of a loop share."""

from collections.abc import Callable, Mapping
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.library.values import whole_number


def claims_of(given: Mapping[str, int | None]) -> dict[str, int]:
    return {key: whole_number(value, key, 0) for key, value in given.items() if value is not None}


def checked_noise(noise: float) -> float:
    if not 0 <= noise < 1:
        raise BSeriesError("noise must be at least 0 and below 1, such as 1e-10")
    return noise


def name_of(function: Callable[..., Any], default: str) -> str:
    return f"The code of {getattr(function, '__name__', default)}".replace("<lambda>", default)
