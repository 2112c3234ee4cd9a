"""Loads a method file, or a JSON report, as a definition."""

from collections.abc import Mapping
from pathlib import Path

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.composition import composed
from bseries_cli.core.methods.base import Entry, Method
from bseries_cli.core.methods.definition import LET, UNKNOWN, Definition, Written
from bseries_cli.core.numbers.approximation import magnitude, sign
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.core.verdicts.verdict import judge
from bseries_cli.inputs import catalogue, documents, limits
from bseries_cli.inputs.claims import read_properties
from bseries_cli.inputs.expressions import Value, evaluate
from bseries_cli.inputs.families import FAMILIES
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.nodes import Node, Section, folded
from bseries_cli.inputs.reader import Reader
from bseries_cli.inputs.scope import Scope
from bseries_cli.inputs.spelling import did_you_mean

SCHEMA = 1
_COMMON_KEYS = (
    "name",
    "kind",
    "order",
    "embedded_order",
    "source",
    "description",
    "tolerance",
    "let",
    "parameters",
    "dense_order",
    "properties",
)
_CLAIMS = ("order", "embedded_order", "dense_order", "properties")
_COMMON_WORDS = {"type", "c", "alpha", "beta", "delta", "u", "v", "d", "g", "solution", "jacobian"}  # in any file
_KINDS = list(dict.fromkeys(family.kind for family in reversed(FAMILIES)))


class NotAMethod(BSeriesError):
    """The file is well formed, but is about something else."""


class MethodLoader:
    """Loads methods with the values of --set, and notes which parameters it has met."""

    def __init__(self, settings: Mapping[str, Value], max_trees: int = MAX_TREES) -> None:
        self.settings, self._max_trees = settings, max_trees
        self.parameters: set[str] = set()
        self._including: list[Path] = []
        self._inclusions = 0

    def load(self, name: str) -> Definition:
        return self.read(documents.parse(catalogue.resolve(name)))

    def read(self, document: Node, settings: Mapping[str, Value] | None = None) -> Definition:
        settings = self.settings if settings is None else settings
        family, is_report = _family(document)
        section = Section(
            document,
            f"a method of kind {family.kind}",
            (*family.keys, *_COMMON_KEYS),
            ignore_others=is_report,
            hint=_where_known,
        )
        path, evaluated = document.source.path, dict[str, Value]()

        def build(retyped: Mapping[Entry, Number | str]) -> tuple[Method, Reader]:
            scope = Scope(settings)
            scope.evaluated = evaluated
            scope.names |= {name: Value(variable(family.variable[0])) for name in family.variable}
            scope.names |= {UNKNOWN: Value(variable(UNKNOWN))} if retyped else {}
            scope.read_declarations(section, retyped)
            own = {**settings, **{name: scope.names[name] for name in scope.parameters}}
            reader = Reader(scope, lambda node, given: self._include(node, own, given), self._max_trees)
            reader.retyped = retyped
            if not self._including:
                self._inclusions = 0
            self._including.append(path.resolve() if path else Path("-"))
            try:
                return family.read(reader, section), reader
            finally:
                self._including.pop()

        method, reader = build({})
        self.parameters.update(reader.scope.parameters)
        if "embedded_order" in section and method.embedded() is None:
            section["embedded_order"].fail("embedded_order is claimed, but there is no b_embedded or b_error")
        if "dense_order" in section and method.dense() is None:
            section["dense_order"].fail("dense_order is claimed, but there is no b_dense")
        base = (
            composed(reader.members, reader.rounding())._replace(method=method)
            if reader.members
            else Definition(method, rounding=reader.rounding())
        )
        constants = reader.scope.constants
        definition = base._replace(
            name=section.text("name") or (path.stem if path else document.source.label),
            description=section.text("description"),
            source=section.text("source"),
            part_names=tuple(reader.part_names),
            claimed_order=_claim(section, "order"),
            claimed_embedded_order=_claim(section, "embedded_order"),
            tolerance=_tolerance(section["tolerance"]) if "tolerance" in section else base.tolerance,
            written=reader.written
            | {Entry(LET + name): Written(n.value, n.location()) for name, n in constants.items()},
            constants={Entry(LET + name): reader.scope.names[name].number for name in constants},
            claimed_dense_order=_claim(section, "dense_order"),
            claimed_properties=read_properties(section["properties"]) if "properties" in section else {},
            claim_locations={key: section[key].location() for key in _CLAIMS if key in section},
            retyped=lambda retyped: build(retyped)[0],
            read_number=lambda text: evaluate(text, reader.scope.names).number,
        )
        for node, message in reader.doubts:
            if not definition.claimed_order or not judge(definition).ok:
                node.fail(message)
        return definition

    def _include(self, node: Node, inherited: Mapping[str, Value], given: Mapping[str, Value]) -> Definition:
        beside = node.source.path.parent if node.source.path else Path()
        try:
            source = catalogue.resolve(node.text("method"), beside=beside)
        except BSeriesError as error:
            node.fail(str(error))
        if source.path and source.path.resolve() in self._including:
            node.fail(f"{source.label} includes itself. A composition cannot be one of its own steps")
        self._inclusions += 1
        if self._inclusions > limits.STAGES or len(self._including) > limits.NESTING:
            node.fail(f"compositions are limited to {limits.STAGES} steps in all, nested {limits.NESTING} deep")
        outer = set(self.parameters)
        self.parameters.clear()
        member = self.read(documents.parse(source), {**inherited, **given})
        for name in given.keys() - self.parameters:
            node.fail(f"{source.label} has no parameter '{name}'.{did_you_mean(name, self.parameters)}")
        self.parameters -= given.keys()
        self.parameters |= outer
        return member


def _claim(section: Section, key: str) -> int | None:
    return section[key].integer(key, 0, 1000) if section.mentions(key) else None


def _tolerance(node: Node) -> float:
    value = Scope({}).value(node, "tolerance").number
    if free_names([value]) or sign(value) < 0 or not magnitude(value) < 1:
        node.fail("tolerance must be at least 0 and below 1, such as 1e-6")
    return magnitude(value)


def _family(document: Node) -> tuple[Family, bool]:
    """The family that reads the document, and whether the document is a report."""
    pairs = document.pairs("a method file") if isinstance(document.value, tuple) else ()
    values = {folded(key.value): value for key, value in pairs}
    keys = set(values)
    for key, value in values.items():
        if isinstance(value.value, list):
            keys |= {f"{key}[]"} | (
                {f"{key}[][]"} if any(isinstance(row.value, list) for row in value.value) else set()
            )
        if isinstance(value.value, list) and value.value and isinstance(value.value[0].value, tuple):
            keys |= {f"{key}.{folded(str(inner.value))}" for inner, _ in value.value[0].value}
    if "schema" in keys and values["schema"].integer("schema", 0, 10**6) != SCHEMA:
        values["schema"].fail(f"this report has another schema than {SCHEMA}. A later bseries may read it")
    known = {"kind", "order", *(folded(key) for family in FAMILIES for key in family.keys)} - _COMMON_WORDS
    for stranger, what in (
        ("variables" in keys or "positions" in keys, "this is an ODE file: give it after --ode"),
        ("schema" in keys and "terms" not in keys, "this report holds no series: only one with `terms` is a method"),
        ("schema" in keys and "basis" in keys, "this report holds commutators: only one with trees is a method"),
        (
            not keys & known and not keys >= {"alpha[]", "beta[]"},
            "this is no method file: it needs keys such as `A:` and `b:`. `bseries methods rk4` prints one",
        ),
    ):
        if stranger:
            raise NotAMethod(f"{document.location()}: {what}")
    candidates = FAMILIES
    if "kind" in keys:
        kind = values["kind"].choice("kind", _KINDS)
        candidates = [family for family in FAMILIES if family.kind == kind]
    if "form" in keys and any("form" in family.keys for family in candidates):
        candidates = [family for family in candidates if "form" in family.keys]
        form = values["form"].choice("form", dict.fromkeys(family.form for family in candidates))
        candidates = [family for family in candidates if family.form == form]
    fitting = [
        family for family in candidates if all((mark.lstrip("!") in keys) != (mark[0] == "!") for mark in family.marks)
    ] or candidates[-1:]
    # Two forms of a kind may differ only in the case of their keys, as Gamma and gamma do.
    forms = [family for family in fitting if family.kind == fitting[0].kind]
    return max(forms, key=lambda family: sum(key.value in family.keys for key, _ in pairs)), "schema" in keys


def _where_known(key: str) -> str:
    """The likely cause of a key that this kind of file does not have."""
    owners = [family for family in FAMILIES if key in family.keys]
    named = dict.fromkeys(
        f"`kind: {one.kind}`" + f" with `form: {one.form}`" * (one.form != "standard") for one in owners
    )
    return f" It belongs to {', or to '.join(named)}." if 0 < len(named) <= 3 else ""
