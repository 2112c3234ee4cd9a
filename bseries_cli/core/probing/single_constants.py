"""Tests whether constants in single precision are what lowers the order of a code that computes in doubles."""

import numpy as np
from flint import fmpq

from bseries_cli.core.accuracy.order import Miss, Order
from bseries_cli.core.fitting.lanes import floating
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, ORDER, Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.rounding import uniform_rounding
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.probing.measured import SINGLE
from bseries_cli.core.verdicts.verdict import Request, Trial

_LARGEST_MISS = 32 * SINGLE  # of the first conditions that fail; a larger one takes more than a few roundings
_AMPLIFIED_MISS = 1e-4  # the higher conditions multiply such errors by the density and by large coefficients
_EXACT_BITS = 16  # a number such as 225/1024 is the same in either precision
# A sum of a few singles below 1 is a multiple of this. A double that is not comes so near to one in 1 of 5,000 cases.
_SINGLE_UNIT, _NEAR_A_UNIT = 2.0**-32, 1e-4
_LISTED_ENTRIES = 4


def remark_on_single_constants(definition: Definition) -> str:
    """Return the evidence, if the order rises once errors of single precision are allowed. Else ""."""
    unclaimed = definition._replace(orders={}, dense_samples=())
    with high_precision():
        trial = Trial(unclaimed, Request())
        for row, whose in (ORDER, "the order"), (EMBEDDED_ORDER, "the embedded order"):
            order = _order(trial, row)
            if order and order.is_decided and (remark := _remark(trial, row, order, whose)):
                return remark
    return ""


def _order(trial: Trial, row: str) -> Order | None:
    return next((trial.answer(asked).lowest for asked in trial.questions if asked.question.key == row), None)


def _remark(trial: Trial, row: str, order: Order, whose: str) -> str:
    definition = trial.definition
    first = trial.judge.failures(order, 1)
    if not first or first[0].size > _AMPLIFIED_MISS:
        return ""
    if singles := _single_entries(definition):
        radii = {entry: 2 * SINGLE * magnitude(definition.method[entry]) for entry in singles}
        rounding = uniform_rounding(radii, 7)
        higher = _order(Trial(definition._replace(rounding=rounding), Request()), row)
        names = ", ".join(map(str, singles[:_LISTED_ENTRIES])) + (", ..." if singles[_LISTED_ENTRIES:] else "")
        value = floating(definition.method[singles[0]])
        cause = f"The likely cause is constants in single precision: {names}. {value!r} is exactly a float32."
    else:
        worst = max(trial.judge.failures(order), key=lambda miss: miss.size)
        if worst.size > _LARGEST_MISS:
            return ""
        higher = _order(Trial(definition, Request(tolerance=_AMPLIFIED_MISS)), row)
        cause = _cause_of(worst)
    if higher is None or higher.value <= order.value:
        return ""
    at_least = "at least " if higher.is_lower_bound or not higher.is_decided else ""
    return (
        f"{cause} With such errors allowed, {whose} is {at_least}{higher.value}. "
        "Write each constant as a double with all its digits, such as 1d0/6 in Fortran, and 1.0/6 in C."
    )


def _single_entries(definition: Definition) -> list[Entry]:
    """Return the coefficients of a recovered tableau that are single-precision numbers, and no short fractions."""
    return [
        entry
        for entry, value in (definition.method.entries() if definition.written else ())
        if isinstance(value, fmpq) and _is_long_single(float(value))
    ]


def _is_long_single(value: float) -> bool:
    return float(np.float32(value)) == value and value.as_integer_ratio()[0].bit_length() > _EXACT_BITS


def _cause_of(miss: Miss) -> str:
    weight = magnitude(miss.found)
    units = weight / _SINGLE_UNIT
    if abs(units - round(units)) < _NEAR_A_UNIT:
        return (
            f"The likely cause is a constant in single precision: {weight:.11g} is a sum of single-precision "
            "numbers, as 1./6. gives in Fortran and 1.f/6 in C."
        )
    return (
        f"The first conditions that fail miss by only {miss.size:.1e}. The likely cause is a constant in single "
        "precision, as 1./6. gives in Fortran and 1.f/6 in C, or one that is typed with about seven digits."
    )
