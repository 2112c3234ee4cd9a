"""The structure of a method's stages, and their order."""

from itertools import chain

from bseries_cli.core.accuracy.noise import Samples, all_zero
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers.base import Matrix
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.properties.equations import first_same_as_last_defects, quadrature_defects, stiff_accuracy_defects
from bseries_cli.core.properties.facts import Facts
from bseries_cli.core.properties.zero_stability import is_zero_stable


def shape(couplings: list[Matrix], is_linear: bool = False) -> str:
    if all(is_lower(matrix, strictly=True) for matrix in couplings):
        return "linearly implicit" if is_linear else "explicit"
    return "diagonally implicit" if all(map(is_lower, couplings)) else "implicit"


def structure(methods: Samples[Method]) -> Facts:
    layouts, facts = [method.layout() for method in methods], Facts()
    couplings, _, stages, first, last = layouts[0]

    if couplings:
        facts["shape"] = shape(couplings, bool(stages and stages.Gamma))
    if first is not None and last is not None:
        defects = zip(*map(first_same_as_last_defects, methods), strict=True)
        facts["first_same_as_last"] = len(couplings[0]) > 1 and all_zero(defects)
    if ways := list(zip(*map(stiff_accuracy_defects, layouts), strict=True)):
        verdicts = [all_zero(zip(*samples, strict=True)) for samples in ways]
        facts["stiffly_accurate"] = True if True in verdicts else None if None in verdicts else False
    if stages and not stages.Gamma:
        facts["stage_order"] = _stage_order([one.stages for one in layouts if one.stages])
    if propagation := methods[0].propagation():
        zero_stable = is_zero_stable(methods)
        if zero_stable is not None or not free_names(chain(*propagation)):
            facts["zero_stable"] = zero_stable
    return facts


def _stage_order(samples: Samples[Stages]) -> int | None:
    """The largest q for which the stages and the result integrate polynomials of degree q − 1 exactly."""
    for power in range(1, samples[0].size + 1):  # no quadrature on s nodes reaches further from 0 to the nearest one
        holds = all_zero(zip(*(quadrature_defects(stages, power) for stages in samples), strict=True))
        if not holds:
            return None if holds is None else power - 1
    return samples[0].size
