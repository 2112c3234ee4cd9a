"""Writes a document as YAML that this package, libyaml and Prettier all read in the same way."""

import re
from typing import Any

import yaml

from bseries_cli.core.methods.definition import BLANK
from bseries_cli.inputs.nodes import Node, as_plain

_TEXT = "tag:yaml.org,2002:str"
# A reader that takes one of these for a number or a truth value takes it for what it means here.
_PLAIN_VALUE = re.compile(r"[-+]?(0|[1-9][0-9]*|[0-9]*\.[0-9]*([eE][-+]?[0-9]+)?)|true|false")


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        tag = self.resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
        if _PLAIN_VALUE.fullmatch(text):
            return self.represent_scalar(tag, text)
        if "\n" in text:
            return self.represent_scalar(_TEXT, text, style="|")
        # Without quotes, ? starts a key, `no` is false and 010 is eight.
        needs_quotes = text == BLANK or tag != _TEXT or not text.isprintable()
        return self.represent_scalar(_TEXT, text, style='"' if needs_quotes else None)


_Dumper.add_representer(str, _Dumper.represent_text)


def _with_empty_rows(value: Any) -> Any:
    """Write [] for each item of a list that was left blank, since such an item is a row of zeros."""
    if isinstance(value, dict):
        return {key: _with_empty_rows(item) for key, item in value.items()}
    if isinstance(value, list):
        return [[] if item is None else _with_empty_rows(item) for item in value]
    return value


def as_yaml(document: Node) -> str:
    """Return the text of a file that holds the document."""
    keys = _with_empty_rows(as_plain(document))
    if keys.get("parameters") == []:
        del keys["parameters"]
    return yaml.dump(keys, Dumper=_Dumper, default_flow_style=None, sort_keys=False, allow_unicode=True, width=10**9)
