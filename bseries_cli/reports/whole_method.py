"""All that a method file defines, typeset: for the results of `solve`, `refine` and `extend`."""

from typing import Any

from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import MAIN, Arrays, role_of, step_entry
from bseries_cli.core.notation.formulas import named
from bseries_cli.reports.tableaux import ArrayPrinter, printed_arrays
from bseries_cli.typeset.document import Block, Code, Items, Line, Math, Paragraph, Table, equation


def whole_method_blocks(definition: Definition, keys: dict[str, Any]) -> list[Block]:
    """The method with all its digits. `keys` are those of its file.

    A form that solvers store, such as 2N, comes after the equivalent Butcher tableau.
    """
    digits = definition.rounding.digits if definition.rounding else None
    printed = printed_arrays(definition.method)
    printer = ArrayPrinter(definition, printed, digits)
    blocks = printer.blocks()

    stored = _stored_arrays(definition, printed)
    if blocks and stored:
        blocks.append(Paragraph(["In the form of its file:"]))
    blocks += ArrayPrinter(definition, stored, digits).blocks()

    if steps := _steps(definition, keys, printer):
        blocks.append(Table(["step", "applies", "share of h"], steps))
    constants = [
        equation(Math(named(entry.role.name)), printer.number(entry, value))
        for entry, value in definition.constants.items()
    ]
    if constants:
        blocks += [Paragraph(["The constants of its file:"]), Items(constants)]
    return blocks


def _stored_arrays(definition: Definition, printed: Arrays) -> Arrays:
    """The method's own arrays, unless the printed ones already show them."""
    arrays = {key: array for key, array in definition.method.arrays.items() if not role_of(key).step}
    main = {key: array for key, array in arrays.items() if role_of(key).row == MAIN}
    return {} if all(printed.get(key) == array for key, array in main.items()) else arrays


def _steps(definition: Definition, keys: dict[str, Any], printer: ArrayPrinter) -> list[list[Line]]:
    """A row for each step of a splitting or a composition."""
    listed: list[dict[str, Any]] = next((value for key, value in keys.items() if key.strip().lower() == "steps"), [])
    rows: list[list[Line]] = []
    for position, step in enumerate(listed, 1):
        entry = step_entry(position)
        rows.append([str(position), _applied(step), printer.number(entry, definition.method[entry])])
    return rows


def _applied(step: dict[str, Any]) -> Line:
    fields = {key.strip().lower(): value for key, value in step.items()}
    if "part" in fields:
        return f"the flow of part {fields['part']}"
    settings = ", ".join(f"{name} = {value}" for name, value in (fields.get("set") or {}).items())
    member = Code(str(fields.get("method", "")))
    return [member, " with ", Code(settings)] if settings else member
