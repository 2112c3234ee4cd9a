"""Loads an ODE file."""

from collections.abc import Mapping
from functools import partial

from bseries_cli.core.numbers.base import ZERO, Vector, total
from bseries_cli.core.numbers.symbols import Symbol, free_names
from bseries_cli.core.odes.calculus import differentiate
from bseries_cli.core.odes.ode import Ode
from bseries_cli.inputs import documents, limits
from bseries_cli.inputs.expressions import Value
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.scope import Scope, names_in
from bseries_cli.inputs.sources import Source

_KEYS = (
    *("name", "description", "source", "variables", "parameters", "let"),
    *("rhs", "parts", "time", "initial", "invariants"),
    *("positions", "momenta", "hamiltonian"),
)


def read_ode(source: Source, settings: Mapping[str, Value]) -> Ode:
    return ode_from(documents.parse(source), settings)


def ode_from(document: Node, settings: Mapping[str, Value], as_typed: bool = False) -> Ode:
    section, scope, source = Section(document, "an ODE file", _KEYS), Scope(settings, as_typed), document.source
    is_hamiltonian = any(map(section.mentions, ("positions", "momenta", "hamiltonian")))
    for key in ("variables", "rhs", "parts") * is_hamiltonian:
        if key in section:
            section[key].fail(
                f"`positions`, `momenta` and `hamiltonian` give the whole ODE, so `{key}` does not go with them"
            )
    names = {
        key: names_in(section[key], key) for key in (["positions", "momenta"] if is_hamiltonian else ["variables"])
    }
    for key, nodes in names.items():
        if not nodes or len(nodes) != max(map(len, names.values())):
            section[key].fail(
                f"{key} is too short: there is a momentum for each position"
                if nodes
                else f"{key} is empty: name at least one"
            )
    variables = [scope.declare(node) for nodes in names.values() for node in nodes]
    time = scope.declare(section["time"]) if "time" in section else None
    scope.read_declarations(section)

    def vector(node: Node, what: str) -> Vector:
        items = [node] if isinstance(node.value, str) else node.items(what)
        if len(items) != len(variables):
            node.fail(f"{what} has {len(items)} entries, but there are {len(variables)} variables")
        return [scope.value(item, f"{what}[{i}]").number for i, item in enumerate(items, 1)]

    hamiltonians = _hamiltonians(section["hamiltonian"], scope) if is_hamiltonian else []
    if hamiltonians:
        parts = _hamiltons_equations(hamiltonians, variables)
    elif ("rhs" in section) == ("parts" in section):
        section.node.fail("an ODE file needs either `rhs` or `parts`, and not both")
    elif "rhs" in section:
        parts = [vector(section["rhs"], "rhs")]
    else:
        parts = [vector(node, f"parts[{k}]") for k, node in enumerate(section["parts"].items("parts"), 1)]
        if not 1 <= len(parts) <= limits.PARTS:
            section["parts"].fail(f"parts must list from 1 to {limits.PARTS} right-hand sides")
    initial = vector(section["initial"], "initial") if "initial" in section else None
    if initial and set(free_names(initial)) & {*variables, time}:
        section["initial"].fail("initial values cannot depend on the variables or on time")
    invariants = section["invariants"].pairs("invariants") if "invariants" in section else ()
    conserved = {"H": total(hamiltonians)} if hamiltonians and time not in free_names(hamiltonians) else {}
    return Ode(
        name=section.text("name") or (source.path.stem if source.path else source.label),
        variables=variables,
        parts=parts,
        time=time,
        initial=initial,
        hamiltonians=hamiltonians,
        invariants=conserved | {key.value: scope.value(node, key.value).number for key, node in invariants},
        description=section.text("description"),
        declared=tuple(scope.parameters),
        read_as_typed=None if as_typed else partial(ode_from, document, settings, True),
    )


def _hamiltonians(node: Node, scope: Scope) -> Vector:
    items = [node] if isinstance(node.value, str) else node.items("hamiltonian")
    if not 1 <= len(items) <= limits.PARTS:
        node.fail(f"hamiltonian must be one expression, or list from 1 to {limits.PARTS}")
    return [scope.value(item, "hamiltonian").number for item in items]


def _hamiltons_equations(hamiltonians: Vector, variables: list[str]) -> list[Vector]:
    half = len(variables) // 2
    gradients = ([differentiate(one, Symbol(name)) for name in variables] for one in hamiltonians)
    fields = [gradient[half:] + [-value for value in gradient[:half]] for gradient in gradients]
    return fields if len(fields) > 1 else [fields[0][:half] + [ZERO] * half, [ZERO] * half + fields[0][half:]]
