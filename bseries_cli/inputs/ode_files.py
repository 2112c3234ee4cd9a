"""Loads an ODE file."""

from collections.abc import Mapping
from functools import cache

from bseries_cli.core.numbers.base import Vector
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.odes.ode import Ode
from bseries_cli.inputs import documents, limits
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.scope import Scope, names_in
from bseries_cli.inputs.sources import Source

_KEYS = (
    *("name", "description", "source", "variables", "parameters", "let"),
    *("rhs", "parts", "time", "initial", "invariants"),
)


def read_ode(source: Source, settings: Mapping[str, Value]) -> Ode:
    return ode_from(documents.parse(source), settings)


def ode_from(document: Node, settings: Mapping[str, Value], as_typed: bool = False) -> Ode:
    section, scope, source = Section(document, "an ODE file", _KEYS), Scope(settings, as_typed), document.source
    variables = [scope.declare(node) for node in names_in(section["variables"], "variables")]
    if not variables:
        section["variables"].fail("variables is empty: name at least one")
    time = scope.declare(section["time"]) if "time" in section else None
    scope.read_declarations(section)

    def vector(node: Node, what: str) -> Vector:
        items = [node] if isinstance(node.value, str) else node.items(what)
        if len(items) != len(variables):
            node.fail(f"{what} has {len(items)} entries, but there are {len(variables)} variables")
        return [scope.value(item, f"{what}[{i}]").number for i, item in enumerate(items, 1)]

    if ("rhs" in section) == ("parts" in section):
        section.node.fail("an ODE file needs either `rhs` or `parts`, and not both")
    if "rhs" in section:
        parts = [vector(section["rhs"], "rhs")]
    else:
        parts = [vector(node, f"parts[{k}]") for k, node in enumerate(section["parts"].items("parts"), 1)]
        if not 1 <= len(parts) <= limits.PARTS:
            section["parts"].fail(f"parts must list from 1 to {limits.PARTS} right-hand sides")
    initial = vector(section["initial"], "initial") if "initial" in section else None
    if initial and set(free_names(initial)) & {*variables, time}:
        section["initial"].fail("initial values cannot depend on the variables or on time")
    invariants = section["invariants"].pairs("invariants") if "invariants" in section else ()
    return Ode(
        name=section.text("name") or (source.path.stem if source.path else source.label),
        variables=variables,
        parts=parts,
        time=time,
        initial=initial,
        invariants={key.value: scope.value(node, key.value).number for key, node in invariants},
        description=section.text("description"),
        declared=tuple(scope.parameters),
        read_as_typed=None if as_typed else cache(lambda: ode_from(document, settings, True)),
    )
