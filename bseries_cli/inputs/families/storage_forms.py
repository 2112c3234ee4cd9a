"""Readers for Runge-Kutta methods as solvers store them."""

from bseries_cli.core.families.storage_forms import ShuOsher, ThreeRegisters, VanDerHouwen, Williamson
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.inputs import rows
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.families.tableaux import read_weights
from bseries_cli.inputs.layouts import Doubt
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.reader import Reader

_REGISTERS = ("gamma1", "gamma2", "gamma3", "delta", "beta")


def _with_times(reader: Reader, section: Section, arrays: Arrays, size: int) -> Arrays:
    return arrays | ({"c": reader.vector(section, "c", size)} if "c" in section else {})


def _starts_with_zeros(reader: Reader, matrices: dict[str, list[list[Node]]]) -> bool:
    """Whether alpha and beta start with a row of zeros, for the stage y itself."""
    for key, lines in matrices.items():
        for cell in lines[0]:
            if not cell.is_blank() and not is_zero(reader.scope.value(cell, key).number):
                return False
    if not any(cell.is_blank() for lines in matrices.values() for cell in lines[0]):
        return True
    # A ? may be 0 or not, so the shape decides: with that row, there are more rows than columns.
    return all(len(line) < len(lines) for lines in matrices.values() for line in lines)


def _shu_osher(reader: Reader, section: Section) -> Method:
    nodes = {key: rows.rows(section[key], key) for key in ("alpha", "beta")}
    lines = {key: [rows.cells(node, f"a row of {key}") for node in own] for key, own in nodes.items()}
    if not lines["alpha"] or not lines["beta"]:
        section["alpha"].fail("alpha and beta need a row for each stage")
    if len(lines["alpha"]) > 1 and not any(
        isinstance(node.value, list) or len(line) > 1 for node, line in zip(nodes["alpha"], lines["alpha"], strict=True)
    ):
        section["alpha"].fail(
            "alpha is a flat list, and must be a list of rows. A multistep method has `kind: multistep`"
        )
    first_size = 0 if _starts_with_zeros(reader, lines) else 1
    sizes = range(first_size, first_size + len(lines["alpha"]))
    if not sizes[-1]:
        section["alpha"].fail("alpha and beta have only their row of zeros")
    rule = (
        "alpha and beta have a row for each stage, which uses only those before it. Both may start with a row of zeros"
    )
    arrays = {key: reader.whole_rows(section[key], key, sizes, rule) for key in lines}
    return ShuOsher(_with_times(reader, section, arrays, sizes[-1]))


def _williamson(reader: Reader, section: Section) -> Method:
    B, given = reader.vector(section, "B"), len(rows.cells(section["A"], "A"))
    if given not in (len(B), len(B) - 1):
        section["A"].fail(
            f"A has {given} entries and B has {len(B)}. A needs as many as B, or leaves out its leading 0"
        )
    A = reader.vector(section, "A") if given else []
    if given == len(B):
        A[0] = reader.fixed_zero(Entry("A", (0,)), A[0])
    if given == len(B) and not is_zero(A[0]):
        reader.doubts.append(
            Doubt(section["A"], "A starts with 0, or leaves that out and is one shorter than B. Is B short?")
        )
    return Williamson(_with_times(reader, section, {"A": A, "B": B}, len(B)))


def _van_der_houwen(reader: Reader, section: Section) -> Method:
    arrays = read_weights(reader, section, "c")
    size, given = len(arrays["b"]), len(rows.cells(section["a"], "a"))
    if given != size - 1:
        section["a"].fail(
            f"a has {given} entries. It is the diagonal below the main one, so {size} weights need {size - 1}"
        )
    return VanDerHouwen({"a": reader.vector(section, "a") if given else [], **arrays})


def _three_registers(reader: Reader, section: Section) -> Method:
    size = max(len(rows.cells(section[key], key)) for key in _REGISTERS)
    arrays = {key: reader.vector(section, key, size) for key in _REGISTERS}
    return ThreeRegisters(_with_times(reader, section, arrays, size))


SHU_OSHER = Family("rk", ("alpha", "beta", "c", "form"), _shu_osher, ("alpha[][]",), "shu-osher")
WILLIAMSON = Family("rk", ("A", "B", "c", "form"), _williamson, ("form", "a", "b"), "2N")
VAN_DER_HOUWEN = Family(
    "rk", ("a", "b", "b_embedded", "b_error", "c", "form"), _van_der_houwen, ("form", "a", "b"), "2R"
)
THREE_REGISTERS = Family("rk", (*_REGISTERS, "c", "form"), _three_registers, ("gamma1",), "3S*")
