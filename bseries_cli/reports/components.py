"""The report of a series on one ODE: a formula for each variable, or a function in a programming language."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from bseries_cli.core.accuracy.noise import Samples, Settled, settle
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.notation.formulas import Script, Words, named
from bseries_cli.core.numbers.base import Number, Vector, is_zero
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import Symbol, free_names, unused_name
from bseries_cli.core.odes.formulas import Formulas
from bseries_cli.core.odes.ode import Ode
from bseries_cli.reports.expansions import Subject
from bseries_cli.reports.precision import Precision
from bseries_cli.typeset.document import (
    Block,
    Expansion,
    Line,
    Math,
    Paragraph,
    Report,
    equation,
    formula,
    joined,
    report_data,
)
from bseries_cli.typeset.formulas.code import LANGUAGES, Program

if TYPE_CHECKING:
    from bseries_cli.core.properties.hamiltonians import Hamiltonian

_FUNCTION_NAMES = {"modified": "modified_field", "modifying": "modifying_field"}


class Components:
    def __init__(
        self,
        subject: Subject,
        samples: Samples[Formulas],
        ode: Ode,
        point: Mapping[Symbol, Number],
        digits: int | None,
        hamiltonian: "Hamiltonian | None" = None,
    ) -> None:
        self._subject, self._samples, self._ode, self._point = subject, samples, ode, point
        self._precision = Precision(len(samples) > 1, digits)
        self._empty, self._truncation = samples[0].empty, len(samples[0].whole[0])
        self._is_field = is_zero(self._empty)
        self._shift = subject.shift(self._is_field)
        self.title = f"{subject.title} on {ode.name}"
        self.by_power = self._by_power([one.whole for one in samples], with_start=not self._is_field)

        self.hamiltonian, self._ending = None, ""
        if hamiltonian:
            columns = zip(*hamiltonian.terms, strict=True)
            self.hamiltonian = {power: settle(list(map(self._at_point, one))) for power, one in enumerate(columns)}
            self._ending = hamiltonian_ending(hamiltonian)

    def _by_power(self, samples: Samples[list[Vector]], with_start: bool) -> list[dict[int, Settled]]:
        """For each variable, its terms by their power of h."""
        result = []
        for name, *rows in zip(self._ode.variables, *samples, strict=True):
            terms = {0: Settled(self._at_point(self._empty * variable(name)))} if with_start else {}
            for power, values in enumerate(zip(*rows, strict=True), 1 - self._shift):
                terms[power] = settle(list(map(self._at_point, values)))
            result.append(terms)
        return result

    def _at_point(self, value: Number) -> Number:
        try:
            return substitute(value, self._point) if self._point else value
        except ZeroDivisionError:
            raise BSeriesError("--at: the formulas divide by zero at this point") from None
        except BSeriesError as error:
            raise BSeriesError(f"--at: the formulas have no real value at this point: {error}") from None

    def report(self) -> Report:
        return Report(self.title, self._data, self._blocks)

    def _listed_terms(self, terms: dict[int, Settled]) -> list[dict[str, Any]]:
        return [{"power": k, "expression": self._precision.for_json(*v)} for k, v in terms.items()]

    def _listed(self, components: list[dict[int, Settled]]) -> list[dict[str, Any]]:
        return [
            {"variable": name, "terms": self._listed_terms(terms)}
            for name, terms in zip(self._ode.variables, components, strict=True)
        ]

    def _data(self) -> dict[str, Any]:
        data = self._subject.data(self._is_field, self._truncation) | self._precision.data(self._subject.definitions)
        data |= {"empty": formula(self._empty).sympy, "ode": self._ode.name, "step_symbol": self._subject.step}
        if self._point:
            data["at"] = {symbol.name: formula(value).sympy for symbol, value in self._point.items()}
        data["components"] = self._listed(self.by_power)
        if parts := list(zip(*(one.parts for one in self._samples), strict=True)):
            data["parts"] = [
                {"part": k, "components": self._listed(self._by_power(part, False))} for k, part in enumerate(parts, 1)
            ]
        if self.hamiltonian is not None:
            terms = self._listed_terms(self.hamiltonian)
            data["hamiltonian"] = {"terms": terms, "truncation": len(terms), "note": self._ending or None}
        return report_data(self._subject.command, **data)

    def _blocks(self) -> list[Block]:
        subject, remarks = self._subject, list[Line]()
        if self._point:
            equations = [equation(formula(variable(symbol)), formula(value)) for symbol, value in self._point.items()]
            remarks.append(["Evaluated at ", *joined(equations), "."])
        blocks = subject.opening(self._precision, remarks)
        for name, terms in zip(self._ode.variables, self.by_power, strict=True):
            blocks.append(self._expansion(self._left(name), terms, self._truncation + 1 - self._shift))
        if self.hamiltonian is not None:
            blocks.append(self._expansion(subject.indexed("H"), self.hamiltonian, len(self.hamiltonian)))
        return [*blocks, Paragraph([self._ending])] if self._ending else blocks

    def _expansion(self, left: Math, terms: dict[int, Settled], end: int) -> Expansion:
        shown = ((power, self._precision.product(one)) for power, one in terms.items() if not is_zero(one.value))
        groups = [self._subject.group(power, [(product, None)]) for power, product in shown]
        return Expansion(left, groups, self._subject.remainder(end), False)

    def _left(self, name: str) -> Math:
        if self._subject.is_error:
            return Math(Words("error in "), named(name))
        return Math(named(name), "'") if self._is_field else Math(Script(named(name), upper="+"))

    def program(self, language: str) -> dict[str, Any]:
        """What the templates in templates/code need."""
        ode, step = self._ode, self._subject.step
        used = free_names(one.value for terms in [*self.by_power, self.hamiltonian or {}] for one in terms.values())
        parameters = sorted({*used, *ode.parameters()} - {*ode.variables, ode.time, *(s.name for s in self._point)})
        time = ode.time or unused_name(("t", "time"), [*ode.variables, *parameters, step])
        function = _FUNCTION_NAMES.get(self._subject.command, "field" if self._shift else "step")
        wanted = {function: self.by_power} | ({"modified_hamiltonian": [self.hamiltonian]} if self.hamiltonian else {})
        functions = []
        for own_name, results in wanted.items():
            program = Program(LANGUAGES[language], [*ode.variables, *parameters, step, time], wanted)
            names = program.identifiers
            own = {"name": own_name, "state": program.fresh("y"), "result": program.fresh("out")}
            expressions = [program.series({k: one.value for k, one in terms.items()}, step) for terms in results]
            functions.append(
                own | {"statements": program.statements, "expressions": expressions, "is_scalar": own_name != function}
            )
        return {
            "title": self.title,
            "truncation": self._truncation,
            "ending": self._ending,
            "time": names[time],
            "step": names[step],
            "variables": [names[name] for name in ode.variables],
            "parameters": [names[name] for name in parameters],
            "functions": functions,
        }


def hamiltonian_ending(hamiltonian: "Hamiltonian") -> str:
    """Why H_h has fewer terms than were asked for, if it has."""
    order = len(hamiltonian.terms[0])
    causes = {
        "fails": f"the method is symplectic only to order {order}, so in general no Hamiltonian exists beyond it",
        "undecided": "the table has too few digits to tell whether the method is symplectic beyond it",
        "checked": "there are too many trees to check that the method is symplectic beyond it. --max-trees allows more",
    }
    return f"H_h ends with order {order}: {causes[hamiltonian.ending]}." if hamiltonian.ending else ""
