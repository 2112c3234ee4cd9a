"""The structure of a tableau, and its stage order."""

from itertools import count

from flint import fmpq

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers.approximation import negligible
from bseries_cli.core.numbers.base import dot
from bseries_cli.core.numbers.matrices import is_lower


def shape(method: Method) -> str | None:
    """How the stages depend on one another, if the method has stages."""
    stages = method.stages()
    couplings = [array for key, array in method.arrays.items() if key in ("A", "A2")] or (stages and stages.A)
    if not couplings:
        return None
    if all(is_lower(matrix, strictly=True) for matrix in couplings):
        return "linearly implicit" if stages and stages.Gamma else "explicit"
    return "diagonally implicit" if all(map(is_lower, couplings)) else "implicit"


def is_stiffly_accurate(stages: Stages, tolerance: float) -> bool:
    """The last stage is the result. For a Rosenbrock method that is said of A + Gamma, with c = 1."""
    defects = [x - y for k, b in enumerate(stages.b) for x, y in zip(stages.with_jacobian(k)[-1], b, strict=True)]
    if stages.Gamma:
        defects.append(stages.row_sums(0)[-1] - 1)
    return negligible(defects, tolerance)


def is_first_same_as_last(stages: Stages, tolerance: float) -> bool:
    return stages.size > 1 and not stages.moves(0) and is_stiffly_accurate(stages, tolerance)


def stage_order(stages: Stages, tolerance: float) -> int:
    """The largest q for which the stages and the result integrate polynomials of degree q − 1 exactly."""
    for power in count(1):
        defects = []
        for part, (matrix, b) in enumerate(zip(stages.A, stages.b, strict=True)):
            for times in map(stages.times, range(len(stages.A))) if power > 1 else [stages.times(part)]:
                values = [time ** (power - 1) for time in times]
                ends = zip([*matrix, b], [*times, fmpq(1)], strict=True)
                defects += [dot(row, values) * power - end**power for row, end in ends]
        if not negligible(defects, tolerance) or power > 2 * stages.size:
            break
    return power - 1
