"""The claims beside the orders, and the warnings."""

from typing import TYPE_CHECKING, Any

from bseries_cli.core.verdicts.examination import Examination
from bseries_cli.reports.precision import Precision
from bseries_cli.typeset.document import Code, Formula, Line, formula, plain_text

if TYPE_CHECKING:
    from bseries_cli.core.properties.claims import Claim

_BLIND = (
    "The error estimate is 0 on every linear problem with constant coefficients: the two rows of weights agree there, "
    "so a step-size control sees no error."
)


def claim_lines(examination: Examination) -> list[Line]:
    lines: list[Line] = []
    if examination.zero_stable is not None:
        verdict = " FAILED: it does not converge, whatever its order." * bool(examination.verdict.main.claimed)
        lines.append("It is zero-stable." if examination.zero_stable else f"It is not zero-stable.{verdict}")
    elif examination.verdict.definition.method.propagation():
        lines.append("Whether it is zero-stable cannot be told: it has parameters, or too few digits.")
    if order := examination.effective_order:
        lines.append(f"Its effective order is {order}, which a starting method can reach if no entry of x is y itself.")
    lines += map(_line, examination.claims)
    return lines + [f"Warning: {one['message']}" for one in _warnings(examination)]


def _line(claim: "Claim") -> Line:
    claimed = str(claim.claimed).lower() if isinstance(claim.claimed, bool) else formula(claim.claimed).text
    named = Code(f"{claim.key}: {claimed}")
    if claim.holds:
        return ["The claim ", named, " holds."]
    if claim.holds is None:
        return ["FAILED: ", named, " is claimed, and the table has too few digits to tell."]
    shown = Precision(True)
    evidence = [one if isinstance(one, str) else Formula(shown.product(one)) for one in claim.evidence]
    return ["FAILED: ", named, " is claimed, but ", *evidence, "."]


def _warnings(examination: Examination) -> list[dict[str, str]]:
    warnings = [{"kind": "blind_error_estimate", "message": _BLIND}] * examination.has_blind_estimate
    unproved = [claim for claim in examination.claims if claim.holds and not claim.is_proved]
    return warnings + [{"kind": "unproved_claim", "message": f"{one.key}: {one.evidence[0]}."} for one in unproved]


def claim_data(examination: Examination) -> dict[str, Any]:
    verdict = examination.verdict
    data: dict[str, Any] = {"zero_stable": examination.zero_stable} if verdict.definition.method.propagation() else {}
    data |= {"effective_order": examination.effective_order} if examination.effective_order else {}
    if examination.claims:
        data["claims"] = [
            {"key": one.key, "holds": one.holds, "message": plain_text(_line(one))} for one in examination.claims
        ]
    failed = ["dense_order"] * (not verdict.dense_holds) + [one.key for one in examination.claims if not one.holds]
    return data | {"failed_claims": failed, "warnings": _warnings(examination)}
