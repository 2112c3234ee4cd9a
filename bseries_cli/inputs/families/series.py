"""Readers for a series that is listed term by term, and for the kinds that need no numbers."""

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.continuous import AverageVectorField
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.given import ExactFlow, GivenSeries
from bseries_cli.core.numbers.base import ONE, ZERO, Number, is_zero
from bseries_cli.core.numbers.rational_functions import unified
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import TreeKind, require_few_trees
from bseries_cli.core.trees.level_sequences import find_tree
from bseries_cli.core.trees.table import tree_table
from bseries_cli.inputs import limits
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.families.tableaux import read_problem
from bseries_cli.inputs.nodes import Section
from bseries_cli.inputs.reader import Reader

_TERM_KEYS = ("levels", "colors", "coefficient", "order", "symmetry", "density")


def _sequence(term: Section, key: str, highest: int) -> list[int]:
    return [node.integer(key, 1, highest) for node in term[key].items(key)]


def _empty(reader: Reader, section: Section) -> Number:
    kind = section["type"].choice("type", ("map", "field")) if "type" in section else None
    if kind and "empty" not in section:
        return ONE if kind == "map" else ZERO
    empty = reader.number(section["empty"], Entry("empty"))
    if kind and (kind == "field") != is_zero(empty):
        section["empty"].fail(f"empty does not fit `type: {kind}`: a field has 0, and a method has 1")
    return empty


def _series(reader: Reader, section: Section) -> Method:
    reader.declared_rounded = "rounded" in section and section["rounded"].choice("rounded", ("true", "false")) == "true"
    terms = [Section(node, "a term", _TERM_KEYS) for node in section["terms"].items("terms")]
    levels = [_sequence(term, "levels", 255) for term in terms]
    colors = [_sequence(term, "colors", limits.PARTS) if "colors" in term else None for term in terms]
    count = max((max(one) for one in colors if one), default=1)
    if "color_count" in section:
        count = section["color_count"].integer("color_count", count, limits.PARTS)
    truncation = max(map(len, levels), default=1)
    if "truncation" in section:
        truncation = section["truncation"].integer("truncation, which must cover the terms,", truncation, 255)
    table = tree_table(TreeKind(count, read_problem(section, count)))
    try:
        require_few_trees(table.kind, truncation, reader.max_trees)
    except BSeriesError as error:
        (section.get("truncation") or section["terms"]).fail(str(error))
    values: dict[int, Number] = {}
    for term, own_levels, own_colors in zip(terms, levels, colors, strict=True):
        if count > 1 and own_colors is None:
            term.node.fail("this term has no colors, and others have")
        try:
            tree = find_tree(table, own_levels, own_colors)
        except BSeriesError as error:
            term["levels"].fail(str(error))
        if tree is None:
            term["levels"].fail(f"this tree does not occur on {table.kind.problem} problems: remove the term")
        if tree in values:
            term["levels"].fail("this tree is listed twice, perhaps with its branches in another order")
        values[tree] = reader.number(term["coefficient"], Entry("terms", (tree,)))
    coefficients = unified([values.get(tree, ZERO) for tree in table.through(truncation)])
    series = Series(table, truncation, _empty(reader, section), coefficients)
    reader.written.clear()  # a series has no slips to look for: each failing condition names its own term
    return GivenSeries(series)


SERIES = Family(
    "series", ("empty", "terms", "truncation", "type", "color_count", "problem", "rounded"), _series, ("terms",)
)
AVERAGE_VECTOR_FIELD = Family("avf", (), lambda reader, section: AverageVectorField({}))
EXACT_FLOW = Family("exact", (), lambda reader, section: ExactFlow({}))
