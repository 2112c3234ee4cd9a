"""Readers for the families whose A is a list of matrices: GARK and commutator-free methods."""

from bseries_cli.core.families.commutator_free import CommutatorFree, CrouchGrossman, LowStorageLie, stage_key
from bseries_cli.core.families.gark import Gark, block_key
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.numbers.base import Matrix
from bseries_cli.core.trees.kinds import GENERAL, LINEAR_VARYING
from bseries_cli.inputs import limits, rows
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.families.storage_forms import WILLIAMSON
from bseries_cli.inputs.families.tableaux import read_tableau
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.reader import Reader


def _gark(reader: Reader, section: Section) -> Method:
    weights = section["b"].items("b")
    if not 1 <= len(weights) <= limits.PARTS or not all(isinstance(one.value, list) for one in weights):
        section["b"].fail(f"b must have a list of weights for each part, and there may be {limits.PARTS} parts")
    sizes, arrays = [len(rows.cells(one, "b")) for one in weights], Arrays()
    if not all(sizes):
        section["b"].fail("each part needs at least one stage")

    def for_each_part(node: Node, what: str) -> list[Node]:
        if len(items := node.items(what)) != len(sizes):
            node.fail(f"{what} has {len(items)} items, but b says that there are {len(sizes)} parts")
        return items

    for q, blocks in enumerate(for_each_part(section["A"], "A")):
        for r, block in enumerate(for_each_part(blocks, f"A[{q + 1}]")):
            rule = f"part {q + 1} has {sizes[q]} stages for the rows, and part {r + 1} has {sizes[r]} for the columns"
            arrays[block_key(q, r)] = reader.whole_rows(block, block_key(q, r), [sizes[r]] * sizes[q], rule)
    for key in filter(section.__contains__, ("b", "b_embedded")):
        for k, (node, size) in enumerate(zip(for_each_part(section[key], key), sizes, strict=True), 1):
            arrays[f"{key}[{k}]"] = reader.row(node, Entry(f"{key}[{k}]"), size, f"part {k} has {size} stages")
    return Gark(arrays, len(sizes))


def _commutator_free(reader: Reader, section: Section) -> Method:
    problem = section["problem"].choice("problem", (GENERAL, LINEAR_VARYING)) if "problem" in section else GENERAL
    if problem == LINEAR_VARYING and "A" in section:
        section["A"].fail("on y' = A(t) y only b and c count: leave out A, or leave out `problem`")
    stages = [] if problem == LINEAR_VARYING else section["A"].items("A")
    size, arrays = len(stages) or len(reader.vector(section, "c")), Arrays()

    def exponentials(node: Node, key: str) -> Matrix:
        items = node.items(key) if node.value else []
        if not all(isinstance(item.value, list) for item in items):
            node.fail(f"{key} must be a list of exponentials, each a list of weights. {_FLAT}")
        return reader.whole_rows(node, key, [size] * len(items), f"the method has {size} stages") if items else []

    if stages and stages[0].value:
        stages[0].fail("A starts with an empty row [], for the stage y itself")
    for i, node in enumerate(stages):
        if own := exponentials(node, stage_key(i)):
            arrays[stage_key(i)] = own
    for key in ("b", "b_embedded") if "b_embedded" in section else ("b",):
        arrays[key] = exponentials(section[key], key)
        if not arrays[key]:
            section[key].fail(f"{key} needs at least one exponential")
    return CommutatorFree(arrays | ({"c": reader.vector(section, "c", size)} if "c" in section else {}), problem)


def _crouch_grossman(reader: Reader, section: Section) -> Method:
    return CrouchGrossman(read_tableau(reader, section, "c"))


def _low_storage(reader: Reader, section: Section) -> Method:
    return LowStorageLie(WILLIAMSON.read(reader, section).arrays)


_FLAT = "One exponential is [[w1, w2]]. For an exponential of each weight, write `form: crouch-grossman`"
_KEYS = ("A", "b", "b_embedded", "c", "form")
GARK = Family("gark", ("A", "b", "b_embedded"), _gark, ("kind",))
COMMUTATOR_FREE = Family("commutator-free", (*_KEYS, "problem"), _commutator_free, ("kind", "!form"))
CROUCH_GROSSMAN = Family("commutator-free", _KEYS, _crouch_grossman, ("kind", "form"), "crouch-grossman")
LOW_STORAGE_LIE = Family("commutator-free", WILLIAMSON.keys, _low_storage, ("kind", "form"), "2N")
