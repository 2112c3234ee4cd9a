"""Reads the `properties` that a method file claims."""

from bseries_cli.core.methods.definition import AT_LEAST, YES_OR_NO
from bseries_cli.core.numbers.approximation import sign
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.inputs.nodes import Node, Section
from bseries_cli.inputs.scope import Scope


def read_properties(node: Node) -> dict[str, bool | Number]:
    section = Section(node, "properties", (*YES_OR_NO, *AT_LEAST))
    claims: dict[str, bool | Number] = {}
    for key in filter(section.mentions, YES_OR_NO):
        claims[key] = section[key].choice(key, ("true", "false", "yes", "no")) in ("true", "yes")
    for key in filter(section.mentions, AT_LEAST):
        claims[key] = value = Scope({}).value(section[key], key).number
        if free_names([value]) or sign(value) < 0:
            section[key].fail(f"{key} must be a number from 0 on: the least that is claimed")
    return claims
