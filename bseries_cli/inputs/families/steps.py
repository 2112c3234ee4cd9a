"""Readers for the families that are given by a list of steps."""

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.composition import composed
from bseries_cli.core.families.splitting import Splitting
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import Written
from bseries_cli.core.methods.entries import step_entry
from bseries_cli.core.numbers.base import Number
from bseries_cli.inputs import limits
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.families.tableaux import read_problem
from bseries_cli.inputs.nodes import Section
from bseries_cli.inputs.reader import Reader


def _steps(reader: Reader, section: Section, *keys: str) -> list[tuple[Section, Number]]:
    nodes = section["steps"].items("steps")
    if not nodes:
        section["steps"].fail(f"steps is empty: list at least one {{{keys[0]}: ..., step: ...}}")
    steps = [Section(node, f"step {number}", (*keys, "step")) for number, node in enumerate(nodes, 1)]
    return [(step, reader.number(step["step"], step_entry(k))) for k, step in enumerate(steps, 1)]


def _splitting(reader: Reader, section: Section) -> Method:
    steps = []
    for position, (step, share) in enumerate(_steps(reader, section, "part"), 1):
        steps.append((step["part"].integer("part", 1, limits.PARTS) - 1, share))
        reader.written[step_entry(position, "part")] = Written(step["part"].text("part"), step["part"].location())
    used = {part for part, _ in steps}
    if missing := set(range(max(used))) - used:
        section["steps"].fail(f"part {min(missing) + 1} takes no step. Number the parts 1, 2, ... without gaps")
    return Splitting(steps, read_problem(section, len(used)))


def _composition(reader: Reader, section: Section) -> Method:
    for step, share in _steps(reader, section, "method", "set"):
        pairs = step["set"].pairs("set") if "set" in step else ()
        settings = {key.value: reader.scope.value(node, key.value) for key, node in pairs}
        member = reader.include(step["method"], settings)
        reader.members.append((member.definition, share))
        reader.inherited.append(member.inherited)
    problem = read_problem(section, max(member.method.kind.colors for member, _ in reader.members))
    try:
        return composed(reader.members, problem=problem).method
    except BSeriesError as error:
        section["steps"].fail(str(error))


SPLITTING = Family("splitting", ("steps", "problem"), _splitting, ("steps.part",))
COMPOSITION = Family("composition", ("steps", "problem"), _composition, ("steps",))
