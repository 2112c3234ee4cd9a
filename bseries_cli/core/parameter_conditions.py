"""Order conditions as polynomial equations: on a family's parameters, or on a whole unknown tableau."""

from collections.abc import Callable
from functools import partial, reduce
from math import comb
from typing import NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.order import Failure, find_order
from bseries_cli.core.accuracy.tolerance import Tolerance
from bseries_cli.core.methods.base import Arrays, Method
from bseries_cli.core.methods.rosenbrock import Rosenbrock
from bseries_cli.core.methods.runge_kutta import AdditiveRungeKutta, RungeKutta
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import magnitude, rational_near
from bseries_cli.core.numbers.base import ZERO, Matrix, Number
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.rational_functions import unified, variable
from bseries_cli.core.numbers.real_roots import real_roots
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.tree_kinds import TreeKind
from bseries_cli.core.trees import TreeTable


class BetterMember(NamedTuple):
    value: Number  # a ball where square roots cannot write it
    equation: polynomials.Polynomial  # the value's minimal polynomial
    order: int


def better_members(
    method: Method, table: TreeTable, failures: list[Failure], tolerance: Tolerance
) -> list[BetterMember]:
    """The real values of a family's only parameter at which all the failing conditions hold."""
    parameter = Symbol(method.parameters()[0])
    defects = [failure.found - fmpq(1, table.density[failure.tree]) for failure in failures]
    numerators = sorted((polynomials.as_quotient(defect, parameter)[0] for defect in defects), key=len)
    common = reduce(polynomials.gcd, numerators)
    poles = [polynomials.as_quotient(value, parameter)[1] for _, value in method.entries()]
    found = []
    with high_precision():
        # In a rounded family the conditions share their root only nearly, so the simplest one proposes.
        for root in real_roots(common if len(common) > 1 else numerators[0]):
            value = root.value()
            if all(magnitude(polynomials.evaluate(pole, value)) > 1e-60 for pole in poles):
                point = {parameter: rational_near(value)}
                member = method.mapped(partial(substitute, values=point))
                moves = [{entry: substitute(by, point) for entry, by in move.items()} for move in tolerance.moves]
                order = find_order(member, Tolerance(max(tolerance.floor, 1e-60), moves)).value
                if order >= table.order[failures[0].tree]:
                    found.append(BetterMember(value, list(root.minimal_polynomial.coeffs()), order))
    return found


def largest_condition(family: str, size: int, explicit: bool, order: int) -> int:
    """About how many terms the longest polynomial condition has."""
    if explicit or family == "rosenbrock":
        return comb(size + order - 2, order) * 2 ** (order - 2) if order > 1 else size
    return int(size**order)


def unknown_method(family: str, size: int, explicit: bool, kind: TreeKind) -> Method:
    """A tableau of symbols: a21 and b1, or a2_21 and b2_1 in part 2; from ten stages on, a10_1."""
    separator = "_" if size > 9 else ""

    def matrix(prefix: str, is_free: Callable[[int, int], bool]) -> Matrix:
        rows = range(1, size + 1)
        return [[variable(f"{prefix}{i}{separator}{j}") if is_free(i, j) else ZERO for j in rows] for i in rows]

    def tableau(part: str, strictly_lower: bool) -> Arrays:
        weights = [variable(f"b{part}{i}") for i in range(1, size + 1)]
        return {"A": matrix(f"a{part}", lambda i, j: j < i or not strictly_lower), "b": weights}

    method: Method
    if family == "ark":
        method = AdditiveRungeKutta([tableau(f"{k}_", explicit) for k in range(1, kind.colors + 1)], kind.problem)
    elif family == "rosenbrock":
        method = Rosenbrock(tableau("", True) | {"Gamma": matrix("gamma", lambda i, j: j <= i)})
    else:
        method = RungeKutta(tableau("", explicit))
    return method.with_values(unified([value for _, value in method.entries()]))
