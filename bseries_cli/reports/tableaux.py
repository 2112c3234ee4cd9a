"""Shows a method's numbers. It goes by the roles of the arrays, so it serves every family."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import getitem
from typing import TypeAlias

from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry, Role, entries_of, role_of
from bseries_cli.core.notation.formulas import Either, Notation, Script, named
from bseries_cli.core.numbers.base import Number, is_zero
from bseries_cli.reports.precision import typed_digits
from bseries_cli.typeset.document import Block, Math, Paragraph, Tableau, equation, formula

_SYMBOLS: dict[str, Notation] = {
    "Gamma": "Γ",
    "gamma": "γ",
    "alpha": "α",
    "beta": "β",
    "b_velocity": "b'",
    "A_velocity": "A'",
}
_SYMBOLS |= {"A2": Script("A", upper="(2)"), "b2": Script("b", upper="(2)")}
_WEIGHTS = {"A": ("b", "b_velocity"), "A2": ("b2",)}  # the rows under a matrix
_Band: TypeAlias = list[tuple[Math | None, Sequence[Math | None]]]


def tableau_blocks(definition: Definition, most_stages: int | None = None) -> list[Block]:
    arrays = {key: array for key, array in definition.method.layout().shown.items() if not role_of(key).step}
    if most_stages and any(isinstance(array, list) and len(array) > most_stages for array in arrays.values()):
        return []
    rounded = definition.rounding.entries() if definition.rounding else set()
    typed = dict(definition.method.entries()) if rounded else {}

    def shown(entry: Entry, value: Number) -> Math:
        is_decimal = rounded and (entry in rounded or typed.get(entry) != value)
        return formula(value, typed_digits(definition.rounding) if is_decimal else None)

    def cells(key: str, *place: int) -> list[Math | None]:
        values = reduce(getitem, place, arrays[key])
        last = max((j for j, value in enumerate(values) if not is_zero(value)), default=0) if place else len(values)
        return [shown(Entry(key, (*place, j)), value) if j <= last else None for j, value in enumerate(values)]

    def equations(keys: Iterable[str]) -> list[Math]:
        listed = entries_of({key: arrays[key] for key in keys})
        return [equation(_entry_name(entry), shown(entry, value)) for entry, value in listed if not is_zero(value)]

    blocks: list[Block] = []
    for key, array in arrays.items():
        role = role_of(key)
        beside = {role_of(other).name: other for other in arrays if role_of(other).part == role.part}
        if not isinstance(array, list):
            blocks.append(Paragraph([equation(_label(role), shown(Entry(key), array))]))
        elif array and isinstance(array[0], list):
            labels = cells(beside["c"]) if "c" in beside and role.name == "A" else [None] * len(array)
            weights = [beside[name] for name in _WEIGHTS.get(role.name, ()) if name in beside]
            stages: _Band = [(label, cells(key, i)) for i, label in enumerate(labels)]
            below: _Band = [(_label(role_of(one)._replace(part=None)), cells(one)) for one in weights]
            blocks.append(
                Tableau(_caption(definition, role), [stages, below] if below else [stages], equations([key, *weights]))
            )
    if not blocks and arrays:  # lists alone, as of a multistep method
        blocks.append(Tableau("", [[(_label(role_of(key)), cells(key)) for key in arrays]], equations(arrays)))
    return blocks


def _label(role: Role) -> Math:
    symbol = _SYMBOLS.get(role.name, named(role.name))
    if role.part:
        return Math(Either(f"{role.name}{role.part}", Script(symbol, upper=f"({role.part})")))
    return Math(Either(role.name, symbol))


def _caption(definition: Definition, role: Role) -> str:
    if not role.part:
        return "" if role.name == "A" else role.name
    own = definition.part_names[role.part - 1] if definition.part_names else ""
    return f"Part {role.part} ({own})" if own else f"Part {role.part}"


def _entry_name(entry: Entry) -> Math:
    name, indices = entry.role.name, ",".join(str(i + 1) for i in entry.place)
    return Math(Either(f"{name}[{indices}]", Script(_SYMBOLS.get(name, named(name)), indices)))
