"""The warnings about an error estimate that is 0 on a whole class of problems."""

from collections.abc import Sequence

from bseries_cli.core.examination import Examination
from bseries_cli.core.trees.kinds import LINEAR_VARYING, SECOND_ORDER, SEMILINEAR, VELOCITY_DEPENDENT


def blind_estimate_warnings(examination: Examination) -> list[dict[str, str]]:
    """Return the `kind` and the `message` of each."""
    spots = examination.blind_spots
    if spots is None:
        return []
    classes = {}
    if spots.linear:
        proviso = " whose exponentials commute" if _is_lie_group_method(examination) else ""
        classes["blind_error_estimate"] = f"every linear problem with constant coefficients{proviso}"
    elif spots.linear_parts:
        alone = f"that has only part {_either(spots.linear_parts)}"
        classes["blind_error_estimate"] = f"every linear problem with constant coefficients {alone}"
    if spots.forced_linear:
        classes["blind_quadrature_estimate"] = "every problem y' = L y + g(t), whatever L is"
    elif spots.quadrature:
        classes["blind_quadrature_estimate"] = _quadrature_problems(examination, list(spots.quadrature))
    doubt = ", as far as the digits tell" if spots.is_rounded else ""
    consequence = "the two rows of weights agree there, so a step-size control sees no error."
    return [
        {"kind": kind, "message": f"The error estimate is 0 on {problems}{doubt}: {consequence}"}
        for kind, problems in classes.items()
    ]


def _is_lie_group_method(examination: Examination) -> bool:
    return examination.method.where_flows_commute() is not examination.method


def _quadrature_problems(examination: Examination, parts: list[int]) -> str:
    kind = examination.method.kind
    if kind.problem in (SECOND_ORDER, VELOCITY_DEPENDENT):
        return "every problem q'' = g(t)"
    if kind.problem == LINEAR_VARYING:
        return "every problem y' = A(t) y whose matrices commute, such as y' = g(t) L y"
    if _is_lie_group_method(examination):
        return "every problem y' = g(t) or y' = g(t) L y"
    if len(parts) == kind.colors or kind.problem == SEMILINEAR:
        return "every problem y' = g(t)"
    return f"every problem y' = g(t) in which g is part {_either(parts)}"


def _either(parts: Sequence[int]) -> str:
    return " or ".join(str(part + 1) for part in parts)
