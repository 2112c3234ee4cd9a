"""The structure of a tableau, and its stage order."""

from collections.abc import Iterator

from bseries_cli.core.accuracy.noise import Samples, all_zero, both
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers.base import ONE, Number, Vector, dot
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.properties.facts import Facts


def shape(method: Method) -> str | None:
    """How the stages depend on one another, if the method has stages."""
    stages, couplings = method.own_stages(), method.couplings()
    if not couplings:
        return None
    if all(is_lower(matrix, strictly=True) for matrix in couplings):
        return "linearly implicit" if stages and stages.Gamma else "explicit"
    return "diagonally implicit" if all(map(is_lower, couplings)) else "implicit"


def structure(methods: Samples[Method]) -> Facts:
    facts: Facts = {"shape": found} if (found := shape(methods[0])) else {}
    samples = [stages for method in methods if (stages := method.own_stages())]
    if not samples:
        return facts
    stiffly_accurate = all_zero(zip(*map(last_stage_defects, samples), strict=True))
    if samples[0].Gamma:
        return facts | {"stiffly_accurate": stiffly_accurate}
    reuses = both(samples[0].size > 1 and not samples[0].moves(0), stiffly_accurate)
    return facts | {
        "first_same_as_last": reuses,
        "stiffly_accurate": stiffly_accurate,
        "stage_order": stage_order(samples),
    }


def last_stage_defects(stages: Stages) -> Vector:
    """Zero if the last stage is the result. For a Rosenbrock method that is said of A + Gamma, with c = 1."""
    defects = [x - y for k, b in enumerate(stages.b) for x, y in zip(stages.with_jacobian(k)[-1], b, strict=True)]
    return [*defects, stages.row_sums(0)[-1] - 1] if stages.Gamma else defects


def stage_order(samples: Samples[Stages]) -> int | None:
    """The largest q for which the stages and the result integrate polynomials of degree q − 1 exactly."""
    for power in range(1, samples[0].size + 1):  # no quadrature on s nodes reaches further from 0 to the nearest one
        holds = all_zero(zip(*(_quadrature_defects(stages, power) for stages in samples), strict=True))
        if not holds:
            return None if holds is None else power - 1
    return samples[0].size


def _quadrature_defects(stages: Stages, power: int) -> Iterator[Number]:
    for part, (matrix, b) in enumerate(zip(stages.A, stages.b, strict=True)):
        for times in map(stages.times, range(len(stages.A))) if power > 1 else [stages.times(part)]:
            values = [time ** (power - 1) for time in times]
            for row, end in zip([*matrix, b], [*times, ONE], strict=True):
                yield dot(row, values) * power - end**power
