"""Classes of problems on which some trees with two colours do not occur."""

from functools import partial

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions
from bseries_cli.core.problems.problem import DoesNotApply, Problem, Vanishes
from bseries_cli.core.trees.kinds import DESCRIPTIONS, PROBLEMS, TreeKind, common_kind


def _conditions(name: str, method: Method, vanishes: Vanishes) -> Conditions:
    own = method.kind
    if name != own.problem and own.colors != 2:
        raise DoesNotApply(f"such a problem has 2 parts, and this method has {own.colors}")
    if not method.takes_any_field and common_kind([own, TreeKind(own.colors, name)]).problem != name:
        raise DoesNotApply(f"this method is defined for {own.problem} problems only")
    if method.takes_any_matrix and name != own.problem:
        raise DoesNotApply("the L of a W-method is any matrix, and no part of the ODE")
    return method.conditions(own._replace(problem=name)).but(companions=())


TWO_PARTS = [Problem(name, DESCRIPTIONS[name], partial(_conditions, name)) for name in PROBLEMS]
