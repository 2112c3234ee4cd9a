"""Shows a method's numbers. It goes by the keys of the arrays, so it serves every family."""

import re
from collections.abc import Sequence

from bseries_cli.core.methods.base import Entry
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.base import Number, is_zero, total
from bseries_cli.reports.precision import typed_digits
from bseries_cli.typeset.document import Block, Math, Paragraph, Tableau, equation, formula

_SYMBOLS = {
    "Gamma": r"\Gamma",
    "gamma": r"\gamma",
    "A2": "A^{(2)}",
    "b2": "b^{(2)}",
    "b_velocity": "b'",
    "A_velocity": "A'",
    "alpha": r"\alpha",
    "beta": r"\beta",
}


def tableau_blocks(definition: Definition) -> list[Block]:
    method, decimals = definition.method.displayed(), definition.rounding

    rounded = decimals.entries() if decimals else set()
    is_converted = type(method) is not type(definition.method)

    def shown(entry: Entry, value: Number) -> Math:
        is_decimal = decimals and (entry in rounded or entry.key == "row sum" or is_converted)
        return formula(value, typed_digits(decimals) if is_decimal else None)

    def row(key: str, values: list[Number], *place: int) -> list[Math | None]:
        last = max((j for j, value in enumerate(values) if not is_zero(value)), default=0) if place else len(values)
        return [shown(Entry(key, (*place, j)), value) if j <= last else None for j, value in enumerate(values)]

    arrays = {k: array for k, array in method.arrays.items() if "steps[" not in k and "terms" not in k}
    blocks: list[Block] = []
    for key, array in arrays.items():
        prefix, _, name = key.rpartition(".")
        prefix += "." * bool(prefix)
        if not isinstance(array, list):
            blocks.append(Paragraph([equation(Math(key, _SYMBOLS.get(key, key)), shown(Entry(key), array))]))
        elif array and isinstance(array[0], list):
            labels: list[Math | None] = [None] * len(array)
            if f"{prefix}c" in arrays and name == "A":
                labels = row(f"{prefix}c", arrays[f"{prefix}c"])
            elif name == "A" and method.shows_row_sums:
                labels = [shown(Entry("row sum"), total(values)) for values in array]
            weights = [k for k in arrays if k.startswith(f"{prefix}b") and ("2" in name) == ("b2" in k)]
            weights = weights if name in ("A", "A2") else []
            names = [k.removeprefix(prefix) for k in weights]
            bands: list[list[tuple[Math | None, list[Math | None]]]] = [
                [(label, row(key, values, i)) for i, (label, values) in enumerate(zip(labels, array, strict=True))],
                [(Math(n, _SYMBOLS.get(n, n)), row(k, arrays[k])) for n, k in zip(names, weights, strict=True)],
            ]
            entries = [
                equation(_symbol(entry), shown(entry, value))
                for entry, value in method.entries()
                if entry.key in (key, *weights) and not is_zero(value)
            ]
            blocks.append(Tableau(_caption(definition, prefix, name), [band for band in bands if band], entries))
    if not blocks and arrays:  # lists alone, as of a multistep method
        band: list[tuple[Math | None, Sequence[Math | None]]] = [
            (_label(key), row(key, one)) for key, one in arrays.items()
        ]
        entries = [equation(_symbol(entry), shown(entry, value)) for entry, value in method.entries()]
        blocks.append(Tableau("", [band], entries))
    return blocks


def _label(key: str) -> Math:
    part = re.sub(r"\D", "", key)
    name = key.rpartition(".")[2]
    return Math(name + part, _SYMBOLS.get(name, name) + f"^{{({part})}}" * bool(part))


def _caption(definition: Definition, prefix: str, name: str) -> str:
    if not prefix:
        return "" if name == "A" else name
    number = int(prefix.removeprefix("parts[").removesuffix("]."))
    own = definition.part_names[number - 1] if definition.part_names else ""
    return f"Part {number}" + f" ({own})" * bool(own)


def _symbol(entry: Entry) -> Math:
    name = entry.key.rpartition(".")[2]
    indices = ",".join(str(i + 1) for i in entry.place)
    return Math(str(Entry(name, entry.place)), f"{{{_SYMBOLS.get(name, name)}}}_{{{indices}}}")
