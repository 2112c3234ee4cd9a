"""Loads a method file, or a JSON report, as a definition."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.composition import composed
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import ORDER, Definition, Written
from bseries_cli.core.methods.entries import DENSE, Entry, constant_entry
from bseries_cli.core.numbers.approximation import magnitude, sign
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.numbers.symbols import free_names, unused_name
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.core.verdicts.verdict import Request, Trial
from bseries_cli.inputs import catalogue, documents, limits
from bseries_cli.inputs.claims import read_claims
from bseries_cli.inputs.editing import edited
from bseries_cli.inputs.expressions import Value, evaluate
from bseries_cli.inputs.families import FAMILIES, tableaux
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.node_column import find_node_column
from bseries_cli.inputs.nodes import Node, Section, folded
from bseries_cli.inputs.reader import Member, Reader
from bseries_cli.inputs.scope import Evaluated, Scope
from bseries_cli.inputs.sources import Source
from bseries_cli.inputs.spelling import did_you_mean
from bseries_cli.inputs.tokens import with_decimals_named
from bseries_cli.inputs.writing import as_yaml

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
    "orders",
    "properties",
)
_COMMON_WORDS = {
    "type",
    "c",
    "alpha",
    "beta",
    "delta",
    "u",
    "v",
    "d",
    "g",
    "solution",
    "jacobian",
    "times",
}  # in any file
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
        self._suffixes: dict[Path, str] = {}

    def load(self, name: str) -> Definition:
        return self.read(documents.parse(catalogue.resolve(name)))

    def read(self, document: Node, settings: Mapping[str, Value] | None = None) -> Definition:
        definition = MethodFile(self, document, self.settings if settings is None else settings, {}).read()
        return _with_nodes_checked(definition, self._max_trees)

    def method_of(
        self, document: Node, settings: Mapping[str, Value], evaluated: Evaluated
    ) -> tuple[Method, Reader, Section]:
        family, is_report = _family(document)
        keys = (*family.keys, *_COMMON_KEYS)
        section = Section(document, f"a method of kind {family.kind}", keys, ignore_others=is_report, hint=_where_known)
        scope = Scope(settings, evaluated=evaluated)
        scope.allows_complex = scope.allows_doubts = True
        scope.names |= {name: Value(variable(family.variable[0])) for name in family.variable}
        scope.read_declarations(section)
        own = {**settings, **{name: scope.names[name] for name in scope.parameters}}
        reader = Reader(scope, lambda node, given: self._include(node, own, given), self._max_trees)
        if not self._including:
            self._inclusions = 0
            self._suffixes.clear()
        else:
            reader.blank_suffix = self._suffix_for(document.source)
        self._including.append(document.source.path.resolve() if document.source.path else Path("-"))
        try:
            method = family.read(reader, section)
        finally:
            self._including.pop()
        self.parameters.update(scope.parameters)
        if self._including:  # `set` can fill a member's ?, by the name that a report gives it
            self.parameters.update(reader.blanks)
        return method, reader, section

    def _suffix_for(self, member: Source) -> str:
        """Return what keeps the unknowns of this file apart from those of any other, as in a21_of_heun."""
        path = member.path.resolve() if member.path else Path(member.label)
        if path not in self._suffixes:
            stem = re.sub("[^A-Za-z0-9]", "_", path.stem)
            self._suffixes[path] = unused_name([f"_of_{stem}"], self._suffixes.values())
        return self._suffixes[path]

    def _include(self, node: Node, inherited: Mapping[str, Value], given: Mapping[str, Value]) -> Member:
        try:
            source = catalogue.resolve(node.text("method"), beside=node.source.folder)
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
        open_names = set(self.parameters)
        self.parameters |= outer
        return Member(member, open_names)


class MethodFile:
    """A method file, which can be read again with changes."""

    def __init__(
        self, loader: MethodLoader, document: Node, settings: Mapping[str, Value], evaluated: Evaluated
    ) -> None:
        self._loader, self.document, self._settings, self._evaluated = loader, document, settings, evaluated

    def read(self) -> Definition:
        method, reader, section = self._loader.method_of(self.document, self._settings, self._evaluated)
        self._names = reader.scope.names
        self._inherited = reader.inherited
        self._blank_constants = reader.scope.blank_constants
        self._parameters, self._units = reader.scope.parameters, reader.units()
        if "embedded_order" in section and method.embedded() is None:
            section["embedded_order"].fail("embedded_order is claimed, but there is no b_embedded or b_error")
        if "dense_order" in section and not method.row(DENSE):
            section["dense_order"].fail("dense_order is claimed, but there is no b_dense")
        base = (
            composed(reader.members, reader.rounding())
            if reader.members
            else Definition(method, rounding=reader.rounding())
        )
        source, constants = self.document.source, reader.scope.constants
        self._written = reader.written | {
            constant_entry(k): Written(n.value, n.location()) for k, n in constants.items()
        }
        orders, properties, locations = read_claims(section, reader.scope)
        definition = base._replace(
            method=method,
            name=section.text("name") or (source.path.stem if source.path else source.label),
            description=section.text("description"),
            source=section.text("source"),
            part_names=tuple(reader.part_names),
            orders=orders,
            properties=properties,
            claim_locations=locations,
            tolerance=_tolerance(section["tolerance"]) if "tolerance" in section else base.tolerance,
            written=self._written,
            constants={constant_entry(name): self._names[name].number for name in constants},
            manuscript=self,
        )
        doubts = [*reader.scope.doubts, *reader.doubts]
        if doubts and not _is_confirmed(definition, reader.settling_claims):
            _with_nodes_checked(definition, MAX_TREES)  # nodes in A are a surer cause
            doubts[0].node.fail(doubts[0].message)
        return definition

    def retyped(self, texts: Mapping[Entry, str], keys: Mapping[str, Any] = {}) -> Definition:
        document = edited(self.document, self._written, texts, keys)
        return MethodFile(MethodLoader({}), document, self._settings, self._evaluated).read()

    def as_written(self) -> Definition:
        origin = self.document.source
        return MethodLoader({}).read(documents.parse(Source(origin.label, as_yaml(self.document), origin.path)))

    def with_unknown(self, entry: Entry, text: str, name: str) -> Method:
        document = edited(self.document, self._written, {entry: text}, {"parameters": [*self._parameters, name]})
        return MethodLoader({}).method_of(document, self._settings, self._evaluated)[0]

    def read_number(self, text: str) -> Number:
        return evaluate(text, self._names).number

    def names(self) -> list[str]:
        return list(self._names)

    def parameters(self) -> dict[str, Number]:
        return {name: self._names[name].number for name in self._parameters}

    def blank_constants(self) -> list[str]:
        return self._blank_constants

    def inherited_parameters(self) -> dict[str, Number]:
        names = sorted(set().union(*self._inherited))
        return {name: self._settings[name].number if name in self._settings else variable(name) for name in names}

    def setting(self, texts: Mapping[str, str]) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        for step, names in enumerate(self._inherited, 1):
            keys |= {f"steps[{step}].set.{name}": texts[name] for name in sorted(names & texts.keys())}
        return keys

    def half_units(self) -> Mapping[fmpq, fmpq]:
        return self._units.half_units if self._units else {}

    def with_decimals_named(self, names: Mapping[fmpq, str]) -> dict[Entry, str]:
        texts = {entry: with_decimals_named(one.text, names) for entry, one in self._written.items()}
        return {entry: text for entry, text in texts.items() if text != self._written[entry].text}


def _is_confirmed(definition: Definition, claims: Collection[str] = (ORDER,)) -> bool:
    """Whether the file makes these claims, and all its claims hold as it was read."""
    return all(map(definition.orders.get, claims)) and Trial(definition, Request()).claims_hold()


def _with_nodes_checked(definition: Definition, max_trees: int) -> Definition:
    """Refuse a matrix that plainly has the nodes in its first column, or remark on one that may have."""
    suspicion = find_node_column(definition, max_trees)
    if not suspicion or _is_confirmed(definition):
        return definition
    if not suspicion.may_be_chance:
        raise BSeriesError(f"{suspicion.location}: {suspicion.message}")
    return definition._replace(remarks=(*definition.remarks, f"In this file, {suspicion.message}."))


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
    candidates = FAMILIES[: FAMILIES.index(tableaux.RUNGE_KUTTA) + 1]  # the others need their `kind`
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
