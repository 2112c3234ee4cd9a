"""The values of a family's parameter that raise its order."""

from functools import partial, reduce
from typing import NamedTuple

from bseries_cli.core.accuracy.order import Failure, find_order
from bseries_cli.core.accuracy.tolerance import Tolerance
from bseries_cli.core.methods.base import Method
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import magnitude, rational_near
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.real_roots import real_roots
from bseries_cli.core.numbers.symbols import Symbol


class BetterMember(NamedTuple):
    value: Number  # a ball where square roots cannot write it
    equation: polynomials.Polynomial  # the value's minimal polynomial
    order: int


def better_members(method: Method, failures: list[Failure], tolerance: Tolerance) -> list[BetterMember]:
    """The real values of a family's only parameter at which all the failing conditions hold."""
    parameter = Symbol(method.parameters()[0])
    defects = [failure.defect for failure in failures]
    numerators = sorted((polynomials.as_quotient(defect, parameter)[0] for defect in defects), key=len)
    common = reduce(polynomials.gcd, numerators)
    numbers = (one for _, value in method.entries() for one in polynomials.coefficients_in(value, method.variable))
    poles = [polynomials.as_quotient(value, parameter)[1] for value in numbers]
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
                if order >= max(failures[0].order, 1):
                    found.append(BetterMember(value, list(root.minimal_polynomial.coeffs()), order))
    return found
