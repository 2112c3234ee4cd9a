"""Order conditions: as sums, as equations for an unknown tableau, or on a method's parameters."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.accuracy.order import Failure, find_order
from bseries_cli.core.accuracy.tolerance import tolerance_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.unknowns import UNKNOWN_METHODS, Shape, largest_condition, unknown_method
from bseries_cli.core.methods import base
from bseries_cli.core.numbers.approximation import negligible
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.trees.kinds import GENERAL, MAX_TREES, TreeKind, require_few_trees
from bseries_cli.core.trees.table import tree_table
from bseries_cli.inputs.limits import UNKNOWN_TERMS
from bseries_cli.library.methods import Method
from bseries_cli.library.results import Result
from bseries_cli.library.tree_lists import tree_kind
from bseries_cli.library.values import Symbols, to_sympy, whole_number
from bseries_cli.reports.conditions import equations_report, sums_report
from bseries_cli.reports.precision import typed_digits
from bseries_cli.reports.wording import counted
from bseries_cli.typeset.document import Report


class OrderConditions(Result):
    """What `bseries conditions` lists. `conditions` is as in its JSON.

    >>> bs.order_conditions(2).conditions[1]["condition"]
    'Σ b_i c_i = 1/2'
    """

    def __init__(
        self, report: Report, equations: Sequence[Number] | None, unknowns: list[str], symbols: Symbols
    ) -> None:
        self._report, self._equations, self._unknowns, self._symbols = report, equations, unknowns, symbols

    @cached_property
    def conditions(self) -> list[dict[str, Any]]:
        return list(self._json()["conditions"])

    @property
    def equations(self) -> list[Any]:
        """SymPy expressions that must vanish."""
        if self._equations is None:
            raise BSeriesError("these conditions are sums over any number of stages: give `stages` for equations")
        return [to_sympy(Settled(value), self._symbols) for value in self._equations]

    @property
    def unknowns(self) -> list[Any]:
        """The SymPy symbols of the equations."""
        return [to_sympy(Settled(variable(name)), self._symbols) for name in self._unknowns]

    def __len__(self) -> int:
        return len(self.conditions)

    def _whole_report(self) -> Report:
        return self._report


def order_conditions(
    order: int | None = None,
    *,
    method: Method | None = None,
    kind: str | None = None,
    colors: int | None = None,
    problem: str = GENERAL,
    stages: int | None = None,
    explicit: bool = False,
    max_trees: int = MAX_TREES,
) -> OrderConditions:
    """The conditions of a `kind` of method, by default for order 4; or those on a `method`, for one more than it has.

    >>> bs.order_conditions(2, stages=2, explicit=True).equations
    [b1 + b2 - 1, a21*b2 - 1/2]
    """
    order = None if order is None else whole_number(order, "order")
    if method is None:
        trees = tree_kind(colors, problem, 2 if kind == "ark" else 1)
        return _of_family(order or 4, kind or ("ark" if trees.colors > 1 else "rk"), trees, stages, explicit, max_trees)
    if kind or colors or stages or explicit or problem != GENERAL:
        raise BSeriesError("METHOD fixes the family and the stages, so the options for those do not go with it")
    return _of_method(method, order, max_trees)


def _of_family(
    order: int, family: str, kind: TreeKind, stages: int | None, explicit: bool, max_trees: int
) -> OrderConditions:
    if explicit and not stages:
        raise BSeriesError("--explicit needs --stages: as sums, the conditions are the same")
    if family not in UNKNOWN_METHODS:
        raise BSeriesError(f"unknown kind {family!r}. Known: {', '.join(UNKNOWN_METHODS)}")
    size = 2 if stages is None else whole_number(stages, "stages")
    unknown = unknown_method(family, Shape(size, explicit, kind, order))
    if kind.colors > 1 and (unknown.kind.colors != kind.colors or kind.problem not in (GENERAL, unknown.kind.problem)):
        raise BSeriesError(
            f"a method of kind {family} has {counted(unknown.kind.colors, 'part')} of its own. Use --kind ark"
        )
    require_few_trees(unknown.condition_kind, order, max_trees)
    if stages is None:
        return OrderConditions(sums_report(family, unknown, order), None, [], {})
    if (terms := largest_condition(family, stages, explicit, order)) > UNKNOWN_TERMS:
        raise BSeriesError(f"these equations would have {terms:,} terms or more. Ask for fewer stages, or for the sums")
    title = f"Conditions for order {order}, kind {family}, with {counted(stages, 'explicit ' * explicit + 'stage')}"
    return _equations(title, unknown, order, 0.0, None, {})


def _of_method(given: Method, order: int | None, max_trees: int) -> OrderConditions:
    definition = given._definition
    method, tolerance = definition.method.without_extras(), tolerance_of(definition)
    found = find_order(method, tolerance, max_trees=max_trees)
    order = order or found.value + 1
    require_few_trees(method.condition_kind, order, max_trees)
    digits = None if found.exact else typed_digits(definition.rounding)
    title, allowed = f"Conditions for order {order} on {definition.name}", max(found.allowed, found.residual)
    with high_precision():
        return _equations(title, method if found.exact else method.in_balls(), order, allowed, digits, given._symbols)


def _equations(
    title: str, method: base.Method, order: int, tolerance: float, digits: int | None, symbols: Symbols
) -> OrderConditions:
    table = tree_table(method.condition_kind)
    residuals = method.residuals(table)
    found = {tree: residuals(tree) for n in range(1, order + 1) for tree in method.conditions_of(table, n)}
    unmet = {
        tree: Failure(table, tree, defect, 0.0).statement(method)
        for tree, defect in found.items()
        if not negligible([defect], tolerance)
    }
    report = equations_report(title, method, order, unmet, len(found) - len(unmet), digits)
    return OrderConditions(report, [one.found - one.wanted for one in unmet.values()], method.parameters(), symbols)
