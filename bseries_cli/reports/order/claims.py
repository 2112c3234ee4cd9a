"""The claims beside the orders, and the warnings."""

from itertools import chain
from typing import TYPE_CHECKING, Any

from bseries_cli.core.examination import Examination
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, ORDER, Definition
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.reports.order.blind_estimates import blind_estimate_warnings
from bseries_cli.reports.precision import Precision
from bseries_cli.typeset.document import Code, Flagged, Formula, Line, plain_text

if TYPE_CHECKING:
    from bseries_cli.core.properties.claims import Claim

LOWER_WITH_TIME = "lower_nonautonomous_order"
FAILED = Flagged("FAILED:")


def claim_lines(examination: Examination) -> list[Line]:
    orders = [*_backward_lines(examination), *zero_stability_lines(examination)]
    return [*orders, *map(_line, examination.claims), *warning_lines(examination)]


def _backward_lines(examination: Examination) -> list[Line]:
    order = examination.definition.backward_order
    if order is None:
        return []
    words = f"With h < 0 it has order {order}."
    if not examination.fails_backward:
        return [words]
    return [[words, " ", FAILED, f" order {examination.main.asked.claimed} is claimed."]]


def warning_lines(examination: Examination) -> list[Line]:
    return [f"Warning: {one['message']}" for one in _warnings(examination) if one["kind"] != LOWER_WITH_TIME]


def zero_stability_lines(examination: Examination) -> list[Line]:
    if not examination.method.propagation():
        return []
    if examination.zero_stable:
        return ["It is zero-stable." if examination.is_zero_stable_as_typed else "It is zero-stable up to rounding."]
    words, verdict = "It is not zero-stable.", " it does not converge, whatever its order."
    if names := free_names(chain(*examination.method.propagation() or [])):
        words = f"It is not zero-stable on any interval of {names[0]}."
    if examination.depends_on_zero_stability and examination.has_zero_stable_interval:
        return [f"It is zero-stable on an interval of {names[0]}. To check a value, give it with --set."]
    if examination.zero_stable is None:
        reason = "it has parameters" if names else "the table has too few digits"
        words = f"Whether it is zero-stable cannot be told: {reason}."
        verdict = " a claimed order needs that."
    return [words if examination.converges else [words, " ", FAILED, verdict]]


def _line(claim: "Claim") -> Line:
    named = Code(f"{claim.key}: {claim.text}")
    if claim.holds:
        return ["The claim ", named, " holds."]
    if claim.holds is None and not claim.evidence:
        return [FAILED, " ", named, " is claimed, and the table has too few digits to tell."]
    evidence = [one if isinstance(one, str) else Formula(Precision(True).product(one)) for one in claim.evidence]
    return [FAILED, " ", named, " is claimed, but ", *evidence, "."]


def _warnings(examination: Examination) -> list[dict[str, str]]:
    warnings = blind_estimate_warnings(examination)
    if (main := examination.main).lowest is not main.order:
        message = f"The order is {main.order.value} only on autonomous problems: on others it is {main.lowest.value}."
        warnings.append({"kind": LOWER_WITH_TIME, "message": message})
    caveats = dict.fromkeys(answer.asked.question.conditions.caveat for answer in examination.answers)
    warnings += [{"kind": "amplified_errors", "message": caveat} for caveat in caveats if caveat]
    warnings += _single_precision(examination.definition)
    unproved = [claim for claim in examination.claims if claim.holds and not claim.is_proved]
    return warnings + [{"kind": "unproved_claim", "message": f"{one.key}: {one.evidence[0]}."} for one in unproved]


def _single_precision(definition: Definition) -> list[dict[str, str]]:
    if not definition.rounding:
        return []
    from bseries_cli.core.accuracy.single_precision import single_precision_decimals

    decimals = single_precision_decimals(definition)
    if not decimals:
        return []
    first = repr(float(decimals[0]))
    which = f"The decimal {first} is exactly a single-precision number"
    if len(decimals) > 1:
        which = f"{len(decimals)} long decimals, such as {first}, are exactly single-precision numbers"
    message = (
        f"{which}, and single precision has only 7 digits. "
        "That is a known bug of solvers: a constant such as 1./6. in Fortran is rounded before it becomes a double."
    )
    return [{"kind": "single_precision", "message": message}]


def claim_data(examination: Examination) -> dict[str, Any]:
    data: dict[str, Any] = {"zero_stable": examination.zero_stable} if examination.method.propagation() else {}
    if examination.definition.backward_order is not None:
        data["backward_order"] = examination.definition.backward_order
    if examination.claims:
        data["claims"] = [
            {"key": one.key, "holds": one.holds, "message": plain_text(_line(one))} for one in examination.claims
        ]
    orders = [one.asked.claim for one in examination.failed if one.asked.claim not in (ORDER, EMBEDDED_ORDER)]
    failed = orders + [one.key for one in examination.claims if not one.holds]
    return data | {"failed_claims": failed, "warnings": _warnings(examination)}
