"""The values of a family's parameter that raise its order."""

from contextlib import suppress
from functools import partial, reduce
from typing import NamedTuple

from flint import arb

from bseries_cli.core.accuracy.order import Judge, Miss
from bseries_cli.core.accuracy.tolerance import Tolerance
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.approximation import magnitude, rational_near
from bseries_cli.core.numbers.base import Number, scalars
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.real_roots import real_roots
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.problems import CLASSES, conditions_on
from bseries_cli.core.verdicts.verdict import Trial


class BetterMember(NamedTuple):
    value: Number  # a ball where square roots cannot write it
    equation: polynomials.Polynomial  # the value's minimal polynomial
    order: int
    diverges: bool  # it is shown not to be zero-stable


def _conditions_for(trial: Trial, member: Judge) -> Conditions:
    """On a class of problems a member has conditions of its own: it may diverge where the family does not."""
    main = trial.questions[0]
    return conditions_on(CLASSES[main.problem], member) if main.problem else main.question.conditions


def _is_root(value: Number, parts: list[polynomials.Polynomial]) -> bool:
    """Of all of them: they are the real and imaginary parts of one polynomial."""
    return all(magnitude(polynomials.evaluate(part, value)) <= 1e-60 for part in parts)


def _lacks_zero_stability(family: Method, parameter: Symbol, value: Number) -> bool:
    """Only an exact member can show that."""
    if isinstance(value, arb) or not family.propagation():
        return False
    from bseries_cli.core.properties.zero_stability import is_zero_stable

    return is_zero_stable([family.mapped(partial(substitute, values={parameter: value}))]) is False


def better_members(trial: Trial, failures: list[Miss]) -> list[BetterMember]:
    """The real values of a family's only parameter at which all the failing conditions hold."""
    method, tolerance = trial.method.main_row(), trial.judge.tolerance
    parameter = Symbol(method.parameters()[0])
    numerators = [polynomials.as_quotient(part, parameter)[0] for miss in failures for part in scalars(miss.residual)]
    numerators = sorted(filter(None, numerators), key=len)
    common = reduce(polynomials.gcd, numerators)
    poles = [polynomials.as_quotient(part, parameter)[1] for _, value in method.entries() for part in scalars(value)]
    divisors = [[polynomials.as_quotient(part, parameter)[0] for part in scalars(one)] for one in method.divisors()]
    found = []
    # In a rounded family the conditions share their root only nearly, so the simplest one proposes.
    for root in real_roots(common if len(common) > 1 else numerators[0]):
        value = root.value()
        if not any(_is_root(value, parts) for parts in [*([pole] for pole in poles), *divisors]):
            at_root = partial(substitute, values={parameter: rational_near(value)})
            moves = [{entry: at_root(by) for entry, by in move.items()} for move in tolerance.moves]
            judge = Judge(method.mapped(at_root), Tolerance(max(tolerance.floor, 1e-60), moves))
            with suppress(BSeriesError, ZeroDivisionError):  # the family may degenerate there
                order = judge.order(_conditions_for(trial, judge)).value
                if order >= max(failures[0].condition.order, 1):
                    diverges = not tolerance.moves and _lacks_zero_stability(method, parameter, value)
                    found.append(BetterMember(value, list(root.minimal_polynomial.coeffs()), order, diverges))
    return found
