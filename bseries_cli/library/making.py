"""Making methods: `solve`, `refine` and `extend`."""

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.unknowns import RESTRICTIONS, unknown_file
from bseries_cli.core.making import extend as extending
from bseries_cli.core.making import refine as refining
from bseries_cli.core.making import solve as solving
from bseries_cli.core.making.decimals import in_decimals
from bseries_cli.core.making.optimum import ERROR_NORM, SSP
from bseries_cli.core.making.outcome import Outcome
from bseries_cli.core.making.template import manuscript_of
from bseries_cli.core.making.wishes import Wishes
from bseries_cli.core.methods.definition import ORDER
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.inputs import documents
from bseries_cli.library.files import require_plot_extra
from bseries_cli.library.methods import Method, definition_of, make_method, written_method
from bseries_cli.library.results import Result
from bseries_cli.library.values import whole_number
from bseries_cli.reports.solutions import solutions_report
from bseries_cli.reports.wording import counted
from bseries_cli.typeset.document import Report

_DEFAULT_DIGITS = 40
_MOST_DIGITS = 250  # residuals are held in doubles
_STAGES_OF_A_SPLITTING = (
    "Here a stage is a flow of part 1 and then one of part 2, so S stages are 2S flows. "
    "Papers often count 2S + 1 flows as S stages, such as 3 for Forest and Ruth's 7. "
    "For those, ask for S + 1 stages: the last step can be 0."
)


class Solutions(Result):
    """What `solve`, `refine` and `extend` find. Each of `methods` has passed its check as it is written.

    >>> found = bs.solve(stages=2, order=3, explicit=True)
    >>> found.status, found.complete, found.methods
    ('impossible', True, [])
    """

    def __init__(self, command: str, given: Method, outcome: Outcome, objective: str | None = None) -> None:
        self.status, self.complete = outcome.status, outcome.complete
        self.methods = [written_method(one.examination.definition, given) for one in outcome.solutions]
        self.in_decimals = outcome.in_decimals and written_method(outcome.in_decimals.examination.definition, given)
        written = [*self.methods, self.in_decimals] if self.in_decimals else self.methods
        files = [(documents.as_keys(one._document), one.to_yaml()) for one in written]
        with high_precision():
            self._report = solutions_report(command, given.name, outcome, files, objective)

    def _whole_report(self) -> Report:
        return self._report

    def __bool__(self) -> bool:
        return bool(self.methods)


def _digits(digits: int) -> int:
    if not 10 <= whole_number(digits, "digits") <= _MOST_DIGITS:
        raise BSeriesError(f"digits must be from 10 to {_MOST_DIGITS}")
    return digits


def solve(
    method: Method | None = None,
    *,
    stages: int | None = None,
    order: int | None = None,
    explicit: bool = False,
    kind: str | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    bound: float | None = None,
    digits: int = 40,
    seed: int = 0,
    seconds: float = 60,
    max_trees: int = MAX_TREES,
) -> Solutions:
    """Finds the unknowns of a method, or a whole table of so many stages, so that its claims hold.

    >>> print(bs.solve(bs.make_method(A=[[], ["2/3"]], b=["?", "?"], order=2)).methods[0].to_yaml())
    order: 2
    A:
    - []
    - [2/3]
    b: [1/4, 3/4]
    <BLANKLINE>
    """
    if minimize not in (None, ERROR_NORM) or maximize not in (None, SSP) or (minimize and maximize):
        raise BSeriesError("the objectives are minimize='error' and maximize='ssp'. Give one at most")
    if not seconds > 0 or not (bound is None or 0 < bound < float("inf")):
        raise BSeriesError("the seconds and the bound must be numbers above 0")
    if minimize or maximize:
        require_plot_extra("an optimum", "scipy")
    if method is None:
        if stages is None or order is None:
            raise BSeriesError("give a method file with unknowns, or both the stages and the order")
        keys = unknown_file(kind or "rk", whole_number(stages, "stages"), explicit, whole_number(order, "order"))
        method = make_method(name=f"{counted(stages, 'stage')}, order {order}", order=order, **keys)
    elif stages or explicit or kind:
        raise BSeriesError("the stages, their shape and the kind are those of the method file. Give either it or them")
    definition = definition_of(method)
    if order:
        definition = manuscript_of(definition).retyped({}, {ORDER: str(whole_number(order, "order"))})
    if kind in RESTRICTIONS:
        definition = definition._replace(restrictions=(RESTRICTIONS[kind],))
    wishes = Wishes(_digits(digits), seconds, whole_number(seed, "seed", 0), bound, minimize or maximize)
    with high_precision(4 * digits + 160):
        outcome = solving.solve(definition, wishes, max_trees)
        if kind == "splitting":
            outcome = outcome._replace(remarks=[*outcome.remarks, _STAGES_OF_A_SPLITTING])
        return Solutions("solve", method, outcome, wishes.objective)


def refine(method: Method, digits: int | None = None, *, tolerance: float | None = None) -> Solutions:
    """The nearby method that meets the claims exactly: in fractions or surds if it finds them, or to so many digits.

    The default is 40 digits. If `digits` are given, an exact result comes in decimals too, as `in_decimals`.
    A `tolerance` says how far the typed numbers may be off, where that is more than their rounding.

    >>> rounded = bs.make_method(A=[[], [0.6666667]], b=[0.25, 0.75])
    >>> bs.check_order(bs.refine(rounded).methods[0]).exact
    True
    """
    definition = definition_of(method)
    if tolerance is not None:
        definition = manuscript_of(definition).retyped({}, {"tolerance": repr(tolerance)})
    wanted = _DEFAULT_DIGITS if digits is None else _digits(digits)
    with high_precision(4 * wanted + 160):
        outcome = refining.refine(definition, wanted)
        if digits is not None and outcome.solutions and outcome.solutions[0].digits is None:
            outcome = outcome._replace(in_decimals=in_decimals(outcome.solutions[0].examination.definition, digits))
        return Solutions("refine", method, outcome)


def extend(method: Method, *, embedded: bool = False, dense: bool = False, end_slope: bool = False) -> Solutions:
    """Adds embedded weights of one order less, or an interpolant, or both. `end_slope` first adds the stage f(y1).

    >>> bs.check_order(bs.extend(bs.load_method("rk4"), dense=True).methods[0]).data["dense_order"]
    3
    """
    if not (embedded or dense or end_slope):
        raise BSeriesError("say what to add: embedded=True, dense=True or end_slope=True")
    with high_precision():
        outcome = extending.extend(definition_of(method), embedded=embedded, dense=dense, end_slope=end_slope)
        return Solutions("extend", method, outcome)
