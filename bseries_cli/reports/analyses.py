"""The report of `analyze`: one list of properties, as JSON and as a table with a column for each method."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.methods.base import ENERGY, SYMMETRIC, SYMPLECTIC
from bseries_cli.core.notation.layout import Product, as_base, series_in
from bseries_cli.core.notation.trees import TreeNotation
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.symbols import free_names, unused_name
from bseries_cli.core.properties.analysis import Analysis
from bseries_cli.core.properties.facts import UNBOUNDED, Facts
from bseries_cli.core.properties.geometry import CHECKED, CONJUGATE_SYMPLECTIC, FAILS, PROVED, UNDECIDED, Reach
from bseries_cli.core.properties.stability import Stability
from bseries_cli.core.trees.kinds import GENERAL
from bseries_cli.core.trees.table import tree_table
from bseries_cli.reports.commutators import commutator, word_data
from bseries_cli.reports.precision import Precision
from bseries_cli.reports.tableaux import tableau_blocks
from bseries_cli.reports.wording import accuracy, order_data, order_number, probed_class, proviso
from bseries_cli.typeset.document import (
    Block,
    Drawing,
    Formula,
    Heading,
    Items,
    Line,
    Math,
    Paragraph,
    Report,
    Table,
    formula,
    plain_text,
    report_data,
    runs_of,
)

_QUALITIES = {
    SYMPLECTIC: "symplectic",
    SYMMETRIC: "symmetric",
    ENERGY: "energy-preserving",
    CONJUGATE_SYMPLECTIC: "conjugate-symplectic",
}
_LABELS = {
    "a_stable": "A-stable",
    "l_stable": "L-stable",
    "ssp_coefficient": "SSP coefficient",
    "r_infinity": "R(∞)",
    "zero_stable": "zero-stable",
    "stability_angle": "A(α) angle in degrees",
}
_GROUPS = {
    "weak_stage_order": "the weak stage order",
    "effective_order": "the search for a higher effective order",
    "by_problem": "the orders on classes of problems",
    "error": "the error terms",
    "commutators": "the error's commutators",
    "stability": "stability",
    "geometry": "the geometric properties",
}
_TOO_FEW = "too few digits to tell"
_WORDS: dict[object, str] = {None: _TOO_FEW, UNBOUNDED: "unbounded"}
_SHOWN_TERMS = 10
_SHORT = 10  # digits of the decimal beside an exact value


class _Property(NamedTuple):
    label: str
    data: dict[str, Any]
    shown: Line


def analysis_report(analyses: list[tuple[str, Analysis]], digits: int | None) -> Report:
    described = [_Description(analysis, Precision(analysis.rounded, digits)) for _, analysis in analyses]

    def data() -> dict[str, Any]:
        results = [
            {"file": file, "name": analysis.definition.name, **one.data()}
            for (file, analysis), one in zip(analyses, described, strict=True)
        ]
        return report_data("analyze", **(results[0] if len(results) == 1 else {}), results=results)

    def blocks() -> list[Block]:
        return described[0].blocks() if len(described) == 1 else _comparison(described)

    names = [analysis.definition.name for _, analysis in analyses]
    return Report(f"Properties of {names[0] if len(names) == 1 else f'{len(names)} methods'}", data, blocks)


def _on_one_line(shown: Line) -> Line:
    """Of an exact value and its decimal, the decimal."""
    return runs_of(shown)[-1] if " ≈ " in runs_of(shown) else shown


def _with_doubt(words: str, order: Order) -> str:
    return words if order.is_decided else f"{words}; {_TOO_FEW}"


def _is_wide(label: str) -> bool:
    return label.endswith(("stability function", "stability polynomial"))


def _comparison(described: "list[_Description]") -> list[Block]:
    columns = [{one.label: _on_one_line(one.shown) for one in description.properties()} for description in described]
    labels = dict.fromkeys(label for column in sorted(columns, key=len, reverse=True) for label in column)
    rows = [[label, *(column.get(label, "-") for column in columns)] for label in labels if not _is_wide(label)]
    functions: list[Line] = [
        [
            f"{description.analysis.definition.name}, {label}".removesuffix("stability function").rstrip(",: ") + ": ",
            shown,
        ]
        for description, column in zip(described, columns, strict=True)
        for label, shown in column.items()
        if _is_wide(label) and isinstance(shown, Math)
    ]
    blocks: list[Block] = [Table(["property", *(one.analysis.definition.name for one in described)], rows)]
    notes = [f"{one.analysis.definition.name}: {plain_text(note)}" for one in described for note in one.notes()]
    blocks += [Heading("Stability functions"), Items(functions)] if functions else []
    return [*blocks, Paragraph(notes)] if notes else blocks


class _Description:
    def __init__(self, analysis: Analysis, precision: Precision) -> None:
        self.analysis, self._precision = analysis, precision
        self._notation = TreeNotation(tree_table(analysis.definition.method.kind))

    def data(self) -> dict[str, Any]:
        analysis = self.analysis
        properties: dict[str, Any] = {"order_by_problem": {}} | {
            key: value for one in self._whole() for key, value in one.data.items()
        }
        if analysis.error:
            properties["leading_error_terms"] = [
                self._notation.data(tree) | {"coefficient": self._precision.for_json(*value)}
                for tree, value in analysis.error.terms
            ]
        if analysis.commutators:
            properties["leading_error_commutators"] = [
                word_data(word) | {"coefficient": self._precision.for_json(*value)}
                for word, value in analysis.commutators.items()
            ]
        parts = [{key: value for one in part for key, value in one.data.items()} for part in self._parts()]
        properties |= {"parts": parts} if parts else {}
        return self._precision.data() | {"properties": properties, "notes": list(map(plain_text, self.notes()))}

    def properties(self) -> list[_Property]:
        parts = [
            one._replace(label=f"part {k}: {one.label}") for k, part in enumerate(self._parts(), 1) for one in part
        ]
        return [*self._whole(), *parts]

    def notes(self) -> list[Line]:
        analysis = self.analysis
        notes = self._precision.notes([analysis.definition])
        if open_labels := [one.label for one in self.properties() if _TOO_FEW in str(one.shown)]:
            notes.append(f"The table has too few digits to tell: {'; '.join(open_labels)}. Give more digits.")
        if is_zero(analysis.definition.method.empty):
            notes.append("The input is a field. These are the properties of its exact flow.")
        notes += filter(None, [probed_class(analysis.definition.method.probed_on)])
        if analysis.definition.method.probed_on and analysis.treats_time_apart:
            notes.append("It treats t otherwise than an unknown, so on non-autonomous problems all this may fail.")
        if any("a_stable" not in part.facts for part in analysis.stability):
            notes.append("Stability depends on the parameters: give them values with --set.")
        if analysis.left_out:
            names = "; ".join(_GROUPS[name] for name in analysis.left_out)
            notes.append(f"Left out, as too costly with these parameters: {names}. Give them values with --set.")
        if any(part.polynomial for part in analysis.stability):
            notes.append("Errors and geometry are those of the underlying one-step method.")
        notes += filter(None, [analysis.order.conditions.remark])
        if analysis.definition.method.kind.colors > 1:
            notes.append(
                "Additive problems have parts that are each Hamiltonian. Partitioned ones have any H(q, p), with "
                "q moved by part 1 and p by part 2. Separable ones have H = T(p) + U(q); second-order ones, T = p²/2."
            )
        return notes

    def blocks(self) -> list[Block]:
        analysis, table = self.analysis, self._notation.table
        blocks = [
            *tableau_blocks(analysis.definition),
            Table(["property", "value"], [[p.label, p.shown] for p in self.properties()]),
        ]
        rows: list[list[Line]]
        if analysis.commutators:
            largest = sorted(analysis.commutators.items(), key=lambda pair: -magnitude(pair[1].value))[:_SHOWN_TERMS]
            rows = [[commutator(word), self._number(value)] for word, value in largest]
            blocks += [
                Heading(f"Largest error terms, of order {analysis.own_order.value + 1}"),
                Table(["commutator", "coefficient"], rows),
            ]
        elif analysis.error and analysis.error.terms:
            rows = [
                [Drawing(self._notation, tree), self._number(value._replace(value=value.value / table.symmetry[tree]))]
                for tree, value in analysis.error.terms[:_SHOWN_TERMS]
            ]
            header: list[Line] = ["tree", Math("(u - 1/γ)/σ")]
            blocks += [Heading(f"Largest error terms, of order {analysis.own_order.value + 1}"), Table(header, rows)]
        return blocks + [Paragraph(notes) for notes in [self.notes()] if notes]

    def _number(self, number: Settled) -> Line:
        """An irrational or long exact value has its decimal beside it."""
        exact = Formula(self._precision.product(number))
        if exact.product.digits and not self._precision.digits:
            return formula(number.value, min(exact.product.digits, _SHORT))
        if (
            exact.product.digits
            or free_names([number.value])
            or (isinstance(number.value, fmpq) and len(exact.text) < 8)
        ):
            return exact
        approximate = formula(number.value, _SHORT)
        return [exact, " ≈ ", approximate] if len(exact.text) < 40 else approximate

    def _facts(self, facts: Facts) -> Iterator[_Property]:
        for key, value in facts.items():
            label = _LABELS.get(key, key.replace("_", " "))
            if isinstance(value, Settled):
                yield _Property(label, {key: self._precision.for_json(*value)}, self._number(value))
            else:
                words = ("yes" if value else "no") if isinstance(value, bool) else _WORDS.get(value, str(value))
                yield _Property(label, {key: value}, words)

    def _whole(self) -> Iterator[_Property]:
        analysis = self.analysis
        yield from self._facts(analysis.structure | analysis.weak_stage_order)
        order, effective = analysis.order, analysis.effective_order
        yield _Property(
            "order",
            order_data(order, "order") | {"exact": order.exact},
            _with_doubt(accuracy(order).removeprefix("order "), order),
        )
        reach = order._replace(
            value=effective.order,
            is_lower_bound=effective.status == CHECKED,
            possible=None if effective.status == UNDECIDED else effective.order,
        )
        yield _Property(
            "effective order", order_data(reach, "effective_order"), _with_doubt(order_number(reach), reach)
        )
        by_problem: dict[str, Any] = {
            "order_by_problem": {
                name: one.value if one.is_decided else None for name, one in analysis.by_problem.items()
            }
        }
        for name, one in analysis.by_problem.items():
            words = _with_doubt(order_number(one), one)
            if one.is_lower_bound:
                by_problem.setdefault("order_by_problem_lower_bounds", []).append(name)
            if proviso(one):
                by_problem.setdefault("provisos", {})[name] = proviso(one)
                words += f", provided that {proviso(one)}"
            yield _Property(f"order on {name} problems", by_problem, words)
        if analysis.error:
            yield from self._facts({"principal_error_norm": analysis.error.norm})
        if len(analysis.stability) == 1:
            yield from self._stability(analysis.stability[0])
        for quality, reaches in analysis.geometry.items():
            yield from self._geometry(quality, reaches)

    def _parts(self) -> list[list[_Property]]:
        analysis = self.analysis
        shapes = analysis.part_shapes or [""] * len(analysis.stability)
        parts = [
            [*self._facts({"shape": s} if s else {}), *self._stability(part)]
            for s, part in zip(shapes, analysis.stability, strict=False)
        ]
        return parts if len(parts) > 1 else []

    def _stability(self, stability: Stability) -> Iterator[_Property]:
        taken = self.analysis.method.parameters()
        unknown = unused_name(("z", "w", "x"), taken)
        if stability.function and not stability.polynomial:
            top, bottom = (series_in(unknown, list(map(self._precision.product, side))) for side in stability.function)
            if len(stability.function[1]) > 1:
                top = Product(fmpq(1)).times(as_base(bottom), -1).times(as_base(top), 1 if top.factors else 0)
            yield _Property("stability function", {"stability_function": Formula(top).sympy}, Formula(top))
        elif stability.polynomial:
            rows = [list(map(self._precision.product, row)) for row in stability.polynomial]
            terms = [series_in(unknown, row) if any(one.coefficient for one in row) else row[0] for row in rows]
            whole = Formula(series_in(unused_name(("w", "r", "x"), [*taken, unknown]), terms))
            yield _Property("stability polynomial", {"stability_polynomial": whole.sympy}, whole)
        yield from self._facts(stability.facts)

    def _geometry(self, quality: str, reaches: list[Reach]) -> Iterator[_Property]:
        is_colored = self.analysis.definition.method.kind.colors > 1
        listed: list[dict[str, Any]] = [
            {
                "order": {PROVED: UNBOUNDED, UNDECIDED: None}.get(reach.status, reach.order),
                "status": reach.status,
                "problem": "additive" if is_colored and reach.problem == GENERAL else reach.problem,
            }
            for reach in reaches
        ]
        data: dict[str, Any] = {f"{quality}_{key}": value for key, value in listed[0].items()}
        data |= {f"{quality}_by_problem": listed} if len(listed) > 1 else {}
        for reach, named in zip(reaches, listed, strict=True):
            words = {
                PROVED: "proved for every order, up to rounding" if self.analysis.rounded else "proved for every order",
                CHECKED: f"holds as far as checked (order {reach.order})",
                UNDECIDED: f"at least to order {reach.order}; {_TOO_FEW}",
                FAILS: f"to order {reach.order}; fails at order {reach.order + 1}",
            }[reach.status]
            where = f", {named['problem']} problems" if is_colored and quality != SYMMETRIC else ""
            yield _Property(_QUALITIES[quality] + where, data, words)
