"""The warnings about an error estimate that is 0 on a whole class of problems."""

from bseries_cli.core.examination import Examination
from bseries_cli.core.trees.kinds import SECOND_ORDER, SEMILINEAR, VELOCITY_DEPENDENT


def blind_estimate_warnings(examination: Examination) -> list[dict[str, str]]:
    """Return the `kind` and the `message` of each."""
    spots = examination.blind_spots
    if spots is None:
        return []
    classes = {}
    if spots.linear:
        classes["blind_error_estimate"] = "every linear problem with constant coefficients"
    if spots.quadrature:
        classes["blind_quadrature_estimate"] = _quadrature_problems(examination, list(spots.quadrature))
    doubt = ", as far as the digits tell" if spots.is_rounded else ""
    consequence = "the two rows of weights agree there, so a step-size control sees no error."
    return [
        {"kind": kind, "message": f"The error estimate is 0 on {problems}{doubt}: {consequence}"}
        for kind, problems in classes.items()
    ]


def _quadrature_problems(examination: Examination, parts: list[int]) -> str:
    kind = examination.method.kind
    if kind.problem in (SECOND_ORDER, VELOCITY_DEPENDENT):
        return "every problem q'' = g(t)"
    if len(parts) == kind.colors or kind.problem == SEMILINEAR:
        return "every problem y' = g(t)"
    numbers = " or ".join(str(part + 1) for part in parts)
    return f"every problem y' = g(t) in which g is part {numbers}"
