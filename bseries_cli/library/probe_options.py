"""The arguments that the probes of a step and of a loop share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.probing.benches import Bench, bench_for, require_known_class
from bseries_cli.core.probing.code import Code
from bseries_cli.core.trees.kinds import TreeKind
from bseries_cli.library.values import whole_number


@dataclass(frozen=True)
class ProbeOptions:
    """They are described in `probe`."""

    name: str
    claims: Mapping[str, int]
    problem: str
    parts: int
    dtype: Any
    noise: float
    autonomous: bool
    diagonal: bool
    backward: bool

    def __post_init__(self) -> None:
        if not 0 <= self.noise < 1:
            raise BSeriesError("noise must be at least 0 and below 1, such as 1e-10")
        require_known_class(self.problem, self.parts, self.diagonal)

    @cached_property
    def bench(self) -> Bench:
        return bench_for(self.problem, self.parts, self.autonomous, self.diagonal)

    @property
    def probed_on(self) -> TreeKind:
        return self.bench.table.kind._replace(problem=self.problem)

    def code(self, function: Callable[..., Any], is_difference: bool = False) -> Code:
        return Code(function, self.problem, self.dtype, self.noise, is_difference)


def claims_of(given: Mapping[str, int | None]) -> dict[str, int]:
    return {key: whole_number(value, key, 0) for key, value in given.items() if value is not None}


def name_of(function: Callable[..., Any], default: str) -> str:
    return f"The code of {getattr(function, '__name__', default)}".replace("<lambda>", default)
