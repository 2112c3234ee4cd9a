"""What the stiff limit of a Runge-Kutta or Rosenbrock method is made of: B = A + Γ, its inverse W, and R(∞)."""

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Fact
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.formulas import Script, row
from bseries_cli.core.notation.sums import coefficient
from bseries_cli.core.numbers import matrices
from bseries_cli.core.numbers.base import Matrix, Number, dot, is_zero, scalars, total
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.numbers.signs import can_be_negative
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.problems.problem import DoesNotApply, Vanishes

WITH_INVERSE = row(
    "w = ",
    Script("β", upper="-1"),
    ", ",
    coefficient("β", "ij"),
    " = ",
    coefficient("a", "ij"),
    " + ",
    coefficient("γ", "ij"),
)


def stages_of(method: Method) -> Stages:
    """Those that the result depends on. Another stage, such as f(y1), could make the matrix singular."""
    stages = method.layout().stages
    if stages is None or len(stages.A) > 1:
        raise DoesNotApply("it is for implicit Runge-Kutta methods with one part, and for Rosenbrock methods")
    return stages.without_unused()


def inverse_of(stages: Stages) -> Matrix:
    try:
        return matrices.inverse(stages.with_jacobian(0))
    except ZeroDivisionError:
        what = "it is explicit" if is_lower(stages.with_jacobian(0), strictly=True) else "its matrix is singular"
        raise DoesNotApply(f"{what}, so its stages have no limit as the problem becomes infinitely stiff") from None


def r_infinity(method: Method) -> Number:
    """Where B is singular, that of a stiffly accurate method whose first stage is y."""
    stages = stages_of(method)
    B = stages.with_jacobian(0)
    if all(map(is_zero, B[0])) and B[1:]:
        return dot(inverse_of(Stages([[line[1:] for line in B[1:]]], [], []))[-1], [-line[0] for line in B[1:]])
    limit: Number = 1 - dot(stages.b[0], map(total, inverse_of(stages)))
    return limit


R_INFINITY = Fact("r_infinity", "R(∞)", r_infinity)


def damping_of(method: Method, vanishes: Vanishes) -> int | None:
    """Return the sign of |R(∞)| − 1 for general values of the parameters, or None if some make it negative."""
    excess = _excess(method)
    if vanishes(lambda one: [_excess(one)]):
        return 0
    is_damped = can_be_negative(excess)
    names = free_names([excess])
    if is_damped is None:
        raise DoesNotApply(
            f"it needs |R(∞)| < 1, and no such values of {', '.join(names)} were found. Give values with --set"
        )
    if not is_damped:
        return 1
    return None if names else -1


def _excess(method: Method) -> Number:
    """Return |R(∞)|² − 1."""
    excess: Number = total(part * part for part in scalars(r_infinity(method))) - 1
    return excess


def divergence(method: Method, what_grows: str) -> str:
    """Say why a method whose damping has the sign 1 has no order."""
    consequence = f"{what_grows} grows at every step: the method diverges on these problems."
    if names := free_names([_excess(method)]):
        return f"No real values of {', '.join(names)} give |R(∞)| < 1. Where it is above 1, {consequence}"
    return f"Since |R(∞)| > 1, {consequence}"


def provisos(method: Method, damping: int | None) -> tuple[str, ...]:
    damped = ("|R(∞)| < 1",) if damping is None else ()
    return (*damped, "the Jacobian is exact") if method.kind.colors > 1 else damped
