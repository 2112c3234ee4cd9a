"""Readers for multistep and general linear methods."""

from bseries_cli.core.families.general_linear import GeneralLinear
from bseries_cli.core.families.multistep import Multistep
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.inputs import rows
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.families.tableaux import read_parts
from bseries_cli.inputs.nodes import Section
from bseries_cli.inputs.reader import Reader

_OLDEST_FIRST = "The oldest value comes first. Dedalus and Nektar++ list the newest first: reverse such lists"


def _multistep(reader: Reader, section: Section) -> Method:
    if any(isinstance(cell.value, list) for cell in rows.cells(section["alpha"], "alpha")):
        section["alpha"].fail("alpha must be one list. A matrix belongs to `kind: rk` with `form: shu-osher`")
    arrays = {"alpha": (alpha := reader.vector(section, "alpha"))}
    if len(alpha) < 2 or is_zero(alpha[-1]):
        section["alpha"].fail(f"alpha needs two entries or more, and a last one that is not 0. {_OLDEST_FIRST}")
    if "times" in section:
        arrays["times"] = times = reader.vector(section, "times")
        if len(times) != len(alpha) or len(set(times)) < len(times):
            section["times"].fail(f"times needs {len(alpha)} different entries, one for each of alpha")
    if ("beta" in section) == ("parts" in section):
        section.node.fail("a multistep method needs either `beta` or `parts`, and not both")
    owners = {"": section}
    if "parts" in section:
        owners = {f"parts[{k}].": part for k, part in enumerate(read_parts(reader, section, "beta"), 1)}
    rule = f"alpha has only {len(alpha)} entries, and must have one for each value, zeros too. {_OLDEST_FIRST}"
    return Multistep(
        arrays
        | {f"{key}beta": reader.row(own["beta"], Entry(f"{key}beta"), len(alpha), rule) for key, own in owners.items()}
    )


def _general_linear(reader: Reader, section: Section) -> Method:
    stages, values = (len(rows.rows(section[key], key)) for key in "UV")
    if not stages or not values:
        section["V" if stages else "U"].fail("U needs a row for each stage, and V one for each value")
    rule = f"with {stages} stages and {values} values, U is {stages} by {values}, and B is {values} by {stages}"
    arrays: Arrays = {"A": reader.matrix(section, "A", stages)}
    for key, height, width in ("U", stages, values), ("B", values, stages), ("V", values, values):
        arrays[key] = reader.whole_rows(section[key], key, [width] * height, rule)
    arrays |= {"c": reader.vector(section, "c", stages)} if "c" in section else {}
    return GeneralLinear(
        arrays, section["solution"].integer("solution", 1, values) - 1 if "solution" in section else None
    )


MULTISTEP = Family("multistep", ("alpha", "beta", "parts", "times"), _multistep, ("alpha",))
GENERAL_LINEAR = Family("general-linear", ("A", "U", "B", "V", "solution", "c"), _general_linear, ("u", "v"))
