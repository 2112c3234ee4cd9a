"""The properties that are equations in a method's numbers. The verdict on a claim and `solve` both start from these."""

from collections.abc import Callable, Iterator
from math import factorial
from random import Random
from typing import TypeAlias

from flint import fmpq

from bseries_cli.core.methods.base import Layout, Method
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, dot, is_zero

Defects: TypeAlias = Callable[[Method], Vector]  # of any method that is built like the given one; all must be 0


def stiff_accuracy_defects(layout: Layout) -> list[Vector]:
    """Return one set of defects for each stage that could be the result, the last stage first. One set must vanish."""
    if layout.stages:
        return list(map(layout.stages.defects, reversed(range(layout.stages.size))))
    return [] if layout.last_stage is None else [layout.last_stage]


def first_same_as_last_defects(method: Method) -> Vector:
    """All are 0 if the first stage is y and the last one is the result."""
    layout = method.layout()
    return [*(layout.first_stage or []), *(layout.last_stage or [])]


def quadrature_defects(stages: Stages, power: int) -> Iterator[Number]:
    """Yield the defects of Butcher's C(k) and B(k): k Σ_j a_ij c_j^(k−1) − c_i^k, with b as a last row."""
    for part, (matrix, b) in enumerate(zip(stages.A, stages.b, strict=True)):
        for times in map(stages.times, range(len(stages.A))) if power > 1 else [stages.times(part)]:
            values = [time ** (power - 1) for time in times]
            for line, end in zip([*matrix, b], [*times, ONE], strict=True):
                yield dot(line, values) * power - end**power


class LimitAtInfinity:
    """With R = P/Q, R(∞) = L needs that P − L Q has a lower degree than Q can have.

    That holds for every member with this limit. It suffices for those whose Q has the full degree.
    """

    def __init__(self, method: Method) -> None:
        # Random entries show the degrees that the pattern of zeros allows, whatever cancels in this member.
        random = Random(0)
        generic = method.mapped(lambda value: ZERO if is_zero(value) else fmpq(random.randrange(1, 10**6), 10**6))
        self._sizes: dict[int, tuple[int, int]] = {}  # by implicit part: the degree of Q, and the length of P − L Q
        for part, amplification in enumerate(generic.amplification()):
            if degree := len(amplification[-1]) - 1:
                self._sizes[part] = degree, max(map(len, amplification))

    @property
    def implicit_parts(self) -> int:
        return len(self._sizes)

    def defects(self, method: Method, limit: Number | None) -> Vector:
        """Return those of each implicit part. For a `limit` of None, they ask only that R is bounded."""
        amplifications = method.amplification()
        defects = []
        for part, (degree, length) in self._sizes.items():
            *lower, leading = amplifications[part]
            first_power = degree + 1 if limit is None else degree
            for side in lower:
                difference = polynomials.add(side, [value * (limit or ZERO) for value in leading]) + [ZERO] * length
                defects += [difference[power] * factorial(power) for power in range(first_power, length)]
        return defects
