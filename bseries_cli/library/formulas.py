"""A series on one ODE."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions.operations import Request
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import Symbol
from bseries_cli.core.odes import ode
from bseries_cli.core.odes.formulas import on_ode
from bseries_cli.core.progress import note
from bseries_cli.library.odes import Ode
from bseries_cli.library.parameters import Parameters
from bseries_cli.library.results import Result
from bseries_cli.library.values import Symbols, to_sympy
from bseries_cli.reports.components import Components
from bseries_cli.reports.expansions import Subject
from bseries_cli.typeset.document import Report
from bseries_cli.typeset.formulas.code import LANGUAGES
from bseries_cli.typeset.notebook import as_aligned_latex
from bseries_cli.typeset.rendering import render_template


class Formulas(Result):
    """What a law gives with `ode=`: a polynomial in the step size for each variable.

    >>> y = sympy.Symbol("y")
    >>> bs.modified_equation(bs.load_method("euler"), 2, ode=bs.make_ode(variables=[y], rhs=[-y])).expressions
    [-h*y/2 - y]
    """

    def __init__(
        self,
        request: Request,
        problem: Ode,
        subject: Subject,
        at: Parameters,
        digits: int | None,
        symbols: Symbols,
        with_hamiltonian: bool,
    ) -> None:
        self._request, self._ode, self._subject, self._digits = request, problem._ode, subject, digits
        self._with_hamiltonian = with_hamiltonian
        self._symbols = {**symbols, **at.symbols, **problem._symbols}
        self._point = {Symbol(name): value.number for name, value in at.values.items()}
        own, read = {name for methods in request.methods for name in methods[0].parameters()}, problem._ode
        for name in sorted(own & {*read.variables, read.time}):
            raise BSeriesError(
                f"{name} is both a parameter of the method and a variable of the ODE. Rename it, or use --set"
            )
        for name in sorted(own & set(read.parameters())):
            note(f"the method and the ODE both have a parameter {name}; it is taken to be the same one")
        unset = (name for name in read.declared if name not in problem._with_values)
        at.declared |= {*read.variables, *read.parameters(), *unset, *own, *filter(None, [read.time])}
        at.require_declared()
        read.for_kind(request.kind)

    @cached_property
    def _components(self) -> Components:
        return self._on(self._ode, self._digits)

    def _on(self, problem: ode.Ode, digits: int | None) -> Components:
        hamiltonian = None
        if self._with_hamiltonian:
            from bseries_cli.core.properties.hamiltonians import modified_hamiltonian

            hamiltonian = modified_hamiltonian(self._request, problem)
        return Components(self._subject, on_ode(self._request, problem), problem, self._point, digits, hamiltonian)

    @property
    def hamiltonian(self) -> Any:
        """H_h as a SymPy expression in the step size, or None unless it was asked for."""
        terms = self._components.hamiltonian
        return None if terms is None else self._polynomial(terms)

    @property
    def variables(self) -> list[Any]:
        """The ODE's variables, as SymPy symbols."""
        return Ode(self._ode, self._symbols).variables

    @cached_property
    def expressions(self) -> list[Any]:
        """A SymPy expression in the step size for each variable."""
        return [self._polynomial(terms) for terms in self._components.by_power]

    def _polynomial(self, terms: Mapping[int, Settled]) -> Any:
        import sympy

        step = to_sympy(Settled(variable(self._subject.step)), self._symbols)
        return sympy.Add(*(to_sympy(term, self._symbols) * step**power for power, term in terms.items()))

    def code(self, language: str) -> str:
        """A function in python, c or julia that evaluates the formulas."""
        if language not in LANGUAGES:
            raise BSeriesError(f"unknown language {language!r}. Known: {', '.join(LANGUAGES)}")
        components = self._on(self._ode.for_floats(), None)
        return "".join(render_template(f"code/{language}.j2", components.program(language)))

    def _whole_report(self) -> Report:
        return self._components.report()

    def _repr_latex_(self) -> str:
        return as_aligned_latex(self._whole_report())

    def _computed(self) -> "Formulas":
        """So that an error is raised where the law is called."""
        self._whole_report()
        return self
