"""The laws. Each takes methods or series; `order` may be left out where a series fixes it.

Each gives a `Series`, or with `ode=` its `Formulas`, or with `code=` too the text of a function.
"""

import re
from collections.abc import Callable, Collection, Sequence
from functools import partial, wraps
from inspect import signature
from typing import TYPE_CHECKING, Any, ParamSpec, TypeAlias, TypedDict, Unpack

from bseries_cli.core.accuracy.noise import Samples
from bseries_cli.core.accuracy.order import order_of
from bseries_cli.core.accuracy.samples import samples
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.families.composition import composed
from bseries_cli.core.methods import base
from bseries_cli.core.methods.base import THETA
from bseries_cli.core.methods.given import GivenSeries
from bseries_cli.core.numbers.base import ONE, total
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.series import truncated
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.inputs.arguments import read_steps
from bseries_cli.inputs.expressions import is_reserved
from bseries_cli.inputs.python_values import sympy_symbols, text_of
from bseries_cli.inputs.spelling import did_you_mean
from bseries_cli.inputs.tokens import NAME_PATTERN
from bseries_cli.library.files import FileName
from bseries_cli.library.methods import Method, with_numbered_parameters
from bseries_cli.library.parameters import Values, parameters_of
from bseries_cli.library.series import Series
from bseries_cli.library.values import whole_number
from bseries_cli.reports.expansions import Subject
from bseries_cli.reports.precision import typed_digits
from bseries_cli.typeset.document import Line, formula, joined

if TYPE_CHECKING:
    from bseries_cli.library.odes import Ode

Operand: TypeAlias = Method | Series
Arguments = ParamSpec("Arguments")


class Options(TypedDict, total=False):
    """What every law takes, with the meaning of the command line's options of these names."""

    ode: "Ode | FileName | None"
    at: Values
    code: str | None
    step_symbol: Any
    exact: bool
    digits: int | None
    max_trees: int


def _with_options(law: Callable[Arguments, Any]) -> Callable[Arguments, Any]:
    """Refuse an unknown keyword in the name of the law, as Python does for a function without **options."""
    known = [
        *(name for name in signature(law).parameters if name not in ("methods", "options")),
        *Options.__annotations__,
    ]

    @wraps(law)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Any:
        for name in keywords:
            if name not in known:
                raise TypeError(
                    f"{law.__name__}() got an unexpected keyword argument {name!r}.{did_you_mean(name, known)}"
                )
        return law(*arguments, **keywords)

    return checked


@_with_options
def series(method: Operand, order: int | None = None, *, error: bool = False, **options: Unpack[Options]) -> Any:
    """The B-series, or with `error` its difference from the exact flow.

    >>> bs.series(bs.load_method("euler"), 2, error=True)[1, 2]
    -1/2
    """
    title, operation = ("Local error of {}", operations.local_error) if error else ("B-series of {}", operations.series)
    return _law(Subject("series", title, [], [], error), operation, [method], order, **options)


@_with_options
def modified_equation(
    method: Operand,
    order: int | None = None,
    *,
    commutators: bool = False,
    hamiltonian: bool = False,
    **options: Unpack[Options],
) -> Any:
    """The field v with v ⋆ exact flow = method.

    With `commutators` it is a splitting's `Commutators`. With `hamiltonian`, the formulas on an ODE have H_h too.

    >>> bs.modified_equation(bs.load_method("midpoint"), 3)[1, 2, 3]
    -1/6
    """
    subject = Subject("modified", "Modified equation of {}", [], [])
    if commutators and options.get("ode") is not None:
        raise BSeriesError("--commutators holds for any ODE, and does not go with --ode")
    if hamiltonian and options.get("ode") is None:
        raise BSeriesError("--hamiltonian needs an ODE that has one: give it with --ode")
    return _law(subject, operations.modified_equation, [method], order, commutators, hamiltonian, **options)


@_with_options
def modifying_integrator(method: Operand, order: int | None = None, **options: Unpack[Options]) -> Any:
    """The field v with v ⋆ method = exact flow.

    >>> bs.modifying_integrator(bs.load_method("euler"), 2)[1, 2]
    1/2
    """
    subject = Subject("modifying", "Modifying integrator of {}", [], [])
    return _law(subject, operations.modifying_integrator, [method], order, **options)


@_with_options
def substitute(field: Operand, method: Operand, order: int | None = None, **options: Unpack[Options]) -> Any:
    """field ⋆ method: the method applied to the field in the place of f.

    >>> heun = bs.load_method("heun")
    >>> bs.substitute(bs.modified_equation(heun, 4), bs.load_method("exact")) == heun.series(4)
    True
    """
    subject = Subject("substitute", "{}, substituted into {}", [], [])
    return _law(subject, operations.substitute, [field, method], order, **options)


@_with_options
def inverse(method: Operand, order: int | None = None, **options: Unpack[Options]) -> Any:
    """The series that undoes a step.

    >>> bs.inverse(bs.load_method("euler"), 2)[1, 2]
    1
    """
    return _law(Subject("inverse", "Inverse of {}", [], []), operations.inverse, [method], order, **options)


@_with_options
def adjoint(method: Operand, order: int | None = None, **options: Unpack[Options]) -> Any:
    """The inverse of the step with −h.

    >>> bs.adjoint(bs.load_method("euler"), 4) == bs.load_method("backward_euler").series(4)
    True
    """
    return _law(Subject("adjoint", "Adjoint of {}", [], []), operations.adjoint, [method], order, **options)


@_with_options
def compose(
    *methods: Operand,
    steps: Sequence[Any] | None = None,
    order: int | None = None,
    number_parameters: bool = False,
    parameters: Values = None,
    **options: Unpack[Options],
) -> Any:
    """The methods applied left to right, each over its share of h: 1/n by default, and [1, 1] for the plain product.

    Parameters of the same name are the same parameter. With `number_parameters`, as on the command line, they are
    numbered by position. `parameters` gives values to those copies, and to the names in the steps.

    >>> bs.check_order(bs.compose(bs.load_method("euler"), bs.load_method("backward_euler"), order=3)).order
    2
    """
    if not methods:
        raise BSeriesError("compose needs methods")
    given, members = parameters_of(parameters), list(map(_as_method, methods))
    members = with_numbered_parameters(members, given) if number_parameters else members
    texts = None if steps is None else list(map(text_of, steps))
    shares, rounding, names = read_steps(texts, len(members), given.values, "--steps")
    given.declared |= set(names)
    given.require_declared()
    span, digits = total(shares), typed_digits(rounding)
    whole = composed([(one._definition, share) for one, share in zip(members, shares, strict=True)], rounding)
    whole = whole._replace(span=span)
    remarks: list[Line] = [["The steps, in units of h, are ", *joined(formula(one, digits) for one in shares), "."]]
    if span != ONE:
        remarks.append(["The order is measured against the exact flow over their sum, ", formula(span, digits), "."])

    accuracy = partial(order_of, whole, 0.0 if options.get("exact") else None, options.get("max_trees", MAX_TREES))
    subject = Subject("compose", "Composition of {}", [], remarks)
    subject = subject._replace(order=accuracy) if whole.method.empty == ONE else subject
    symbols = _symbols(members) | given.symbols | sympy_symbols(steps)
    return _law(subject, operations.series, [Method(whole, symbols)], order, **options)


def _as_method(operand: Operand) -> Method:
    return operand if isinstance(operand, Method) else Method(_checked(operand)._definition, operand._symbols)


def _checked(operand: Operand) -> Operand:
    if not isinstance(operand, Method | Series):
        raise TypeError(
            f"expected a Method or a Series, not {type(operand).__name__}. load_method loads a name or a file"
        )
    return operand


def _symbols(operands: Sequence[Operand]) -> dict[str, Any]:
    return {name: symbol for operand in operands for name, symbol in operand._symbols.items()}


def _samples(operand: Operand, exact: bool, order: int | None) -> Samples[base.Method]:
    if isinstance(operand, Series):
        return list(map(GivenSeries, operand._samples))
    return samples(operand._definition, exact, order)


def _law(
    subject: Subject,
    operation: Callable[..., Samples[truncated.Series]],
    operands: Sequence[Operand],
    order: int | None,
    commutators: bool = False,
    hamiltonian: bool = False,
    *,
    ode: "Ode | FileName | None" = None,
    at: Values = None,
    code: str | None = None,
    step_symbol: Any = None,
    exact: bool = False,
    digits: int | None = None,
    max_trees: int = MAX_TREES,
) -> Any:
    """The subject's title has a {} for the name of each operand."""
    step, point = str("h" if step_symbol is None else step_symbol), parameters_of(at, "at")
    if ode is None and (point.values or code):
        raise BSeriesError(f"{'--at' if point.values else '--code'} needs formulas: give an ODE with --ode")
    if not re.fullmatch(NAME_PATTERN, step) or is_reserved(step):
        raise BSeriesError("--step-symbol must be a name, such as dt")
    methods = [_samples(_checked(operand), exact, order and whole_number(order, "order")) for operand in operands]
    if order is None and (order := base.shortest_truncation(one[0] for one in methods)) is None:
        raise BSeriesError("a method's series has no end: give `order`")
    definitions = [operand._definition for operand in operands if isinstance(operand, Method)]
    span = definitions[0].span if definitions else ONE
    names = [operand.name if isinstance(operand, Method) else "B-series" for operand in operands]
    subject = subject._replace(title=subject.title.format(*names), definitions=definitions, step=step)
    if any(one.is_interpolant for one in definitions):
        subject.remarks.append("This is the dense output, which approximates the solution after the time theta·h.")
    request = operations.Request(operation, methods, whole_number(order, "order"), max_trees, span)
    symbols, digits = _symbols(operands) | sympy_symbols(step_symbol), digits and whole_number(digits, "digits")
    taken = [name for one in methods for name in one[0].parameters()]
    if ode is None:
        _require_free(step, taken if step_symbol is not None else [])
        if commutators:
            from bseries_cli.library.commutators import Commutators

            return Commutators(request, subject, digits, symbols)
        return Series(request.series(), symbols, subject, digits)
    from bseries_cli.library.formulas import Formulas
    from bseries_cli.library.odes import ode_of

    problem = ode_of(ode)
    _require_free(step, [*taken, *problem._ode.variables, *problem._ode.parameters(), problem._ode.time])
    if THETA in free_names([span]) and THETA in problem._ode.parameters():
        raise BSeriesError(f"{THETA} is both the time of the dense output and a parameter of the ODE. Rename it")
    formulas = Formulas(request, problem, subject, point, digits, symbols, hamiltonian)
    return formulas.code(code) if code else formulas._computed()


def _require_free(step: str, taken: Collection[str | None]) -> None:
    if step in taken:
        raise BSeriesError(
            f"the input uses the name {step}, which is the step size. Rename the step with --step-symbol dt"
        )
