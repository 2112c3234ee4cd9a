"""Parses YAML and JSON into nodes. Every scalar stays text, so `010`, `1e-3` and `no` mean what they say."""

import re
from collections.abc import Iterable
from typing import Any, NoReturn

import yaml

from bseries_cli.inputs import limits
from bseries_cli.inputs.nodes import Node, as_plain, from_plain
from bseries_cli.inputs.sources import Source

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "seq", "map"))}
_LATEX_GROUP = r"((?:\\[dt]?frac|\\sqrt(?:⟦\d+⟧)?|\^|\\[dt]?frac *(?:\([^{}\n]*\)|\w|\\[a-z]+)) *)\{([^{}\n]*)\}"
_OVERLONG_ROW = rf"\[(?:[^\[\],{{}}]*+,){{{limits.STAGES}}}\s*+[^\]]"
_TOO_LONG = f"this list is longer than the limit of {limits.STAGES} entries, or stages"
_TOO_DEEP = f"lists are nested deeper than the limit of {limits.NESTING}"
_LARGE = 2**20
_STRING, _SURROGATES = r'"(?:[^"\\]|\\.)*+"', r"(?i)\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})|\\."
# YAML takes a bare ? for the start of a key, so it passes the parser as another character.
_MASK = "\ue03f"
_EXPLICIT_KEY = r"(?m)^( *)\?(?= .*\n\1:\s)"  # "? key", with ": value" on the next line


def parse(source: Source) -> Node:
    is_json = source.text.lstrip().startswith("{")
    # Large reports go through the faster JSON parser, at the price of line numbers.
    if is_json and len(source.text) > _LARGE and (node := _parse_json(source)):
        return node
    # Finding too long a row this way takes milliseconds, where parsing the rows before it takes seconds.
    if len(source.text) > _LARGE and (row := re.search(_OVERLONG_ROW, source.text)):
        _place(source, row.start()).fail(_TOO_LONG)
    try:
        return _parse_yaml(source, re.sub(_STRING, _joined_surrogates, source.text) if is_json else source.text)
    except yaml.YAMLError as error:
        if is_json and (node := _parse_json(source)):
            return node
        try:
            return _parse_yaml(source, _with_plain_rows(source.text))
        except yaml.YAMLError as remaining:
            _explain(remaining if "\\frac" in source.text else error, source)


def _joined_surrogates(string: re.Match[str]) -> str:
    """JSON escapes a character beyond U+FFFF as a pair, which YAML refuses. Spaces keep the columns."""

    def joined(pair: re.Match[str]) -> str:
        return (
            rf"\U{0x10000 + (int(pair[1], 16) - 0xD800) * 1024 + int(pair[2], 16) - 0xDC00:08x}" if pair[1] else pair[0]
        )

    return re.sub(_SURROGATES, joined, string[0]).ljust(len(string[0])) if "\\u" in string[0] else string[0]


def _parse_json(source: Source) -> Node | None:
    import json

    try:
        plain = json.loads(source.text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple)
        return from_plain(plain, source)
    except RecursionError:
        Node(None, source, 1, 1).fail(_TOO_DEEP)
    except ValueError:
        return None


def _with_plain_rows(text: str) -> str:
    """Respell what YAML forbids in a row, and keep every column.

    \\frac{1}{2} becomes \\frac(1)(2), and a row with spaces such as ["?" 2/3] loses its quotes.
    """
    lines = text.split("\n")
    for number, line in enumerate(lines):
        if len(line) < 20_000 and not re.match(r"(?i)[\s-]*(name|description|source)\s*:", line):
            line = re.sub(r"""(["'])\?\1""", " ? ", line)
            line = re.sub(r"\\sqrt\[(\d+)\]", r"\\sqrt⟦\1⟧", line)
            for _ in range(limits.NESTING):
                line, changes = re.subn(_LATEX_GROUP, r"\1(\2)", line)
                if not changes:
                    break
            lines[number] = line
    return "\n".join(lines)


def _with_blanks_masked(text: str) -> str:
    if "?" not in text:
        return text
    return re.sub(rf"{_EXPLICIT_KEY}|\?", lambda mark: _MASK if mark[1] is None else mark[0], text)


class _Open:
    """A list or mapping whose end has not come yet."""

    def __init__(self, node: Node, anchor: str | None, values_before: int, most: int) -> None:
        self.node, self.anchor, self.values_before, self.most = node, anchor, values_before, most


def _parse_yaml(source: Source, text: str) -> Node:
    top = Node([], source, 1, 1)
    stack = [_Open(top, None, 0, 1)]
    anchors: dict[str, tuple[Node, int]] = {}
    values = aliased = 0
    events: Iterable[Any] = yaml.parse(_with_blanks_masked(text), _Loader)
    for event in events:
        kind = type(event)
        if kind in (yaml.SequenceEndEvent, yaml.MappingEndEvent):
            closed = stack.pop()
            if kind is yaml.MappingEndEvent:
                closed.node.value = _merged(list(zip(closed.node.value[::2], closed.node.value[1::2], strict=True)))
            if closed.anchor:
                anchors[closed.anchor] = closed.node, values - closed.values_before
        if not issubclass(kind, yaml.NodeEvent):
            continue
        parent, node = stack[-1], Node([], source, event.start_mark.line + 1, event.start_mark.column + 1)
        values += 1
        if kind is yaml.AliasEvent:
            if event.anchor not in anchors:
                node.fail(f"*{event.anchor} refers to no finished &{event.anchor} above it")
            target, size = anchors[event.anchor]
            values, aliased = values + size, aliased + size
            if aliased > limits.ALIASED_VALUES:
                node.fail(f"aliases expand to more than the limit of {limits.ALIASED_VALUES:,} values")
            node = target
        elif event.tag not in _PLAIN_TAGS:
            node.fail(f"YAML tags are not supported: remove {event.tag}")
        elif kind is yaml.ScalarEvent:
            node.value = (
                None if not event.style and event.value in ("", "~", "null") else event.value.replace(_MASK, "?")
            )
            node.column += event.style in ("'", '"')
            if event.anchor:
                anchors[event.anchor] = node, 1
        else:
            siblings = parent.node.value
            is_terms = len(stack) == 2 and siblings and str(siblings[-1].value).casefold() == "terms"
            unbounded = is_terms or kind is yaml.MappingStartEvent
            stack.append(_Open(node, event.anchor, values, limits.YAML_VALUES if unbounded else limits.STAGES))
            if len(stack) > limits.NESTING:
                node.fail(_TOO_DEEP)
        parent.node.value.append(node)
        if len(parent.node.value) > parent.most:
            if parent.node is top:
                node.fail("a second YAML document starts here. Keep one method or ODE in each file")
            parent.node.fail(_TOO_LONG)
        if values > limits.YAML_VALUES:
            node.fail(f"the file holds more than the limit of {limits.YAML_VALUES:,} values")
    if not top.value or top.value[0].value is None:
        top.fail("the file is empty. `bseries methods NAME` prints a bundled one to start from, such as rk4 or kepler")
    document: Node = top.value[0]
    return document


def _merged(pairs: list[tuple[Node, Node]]) -> tuple[tuple[Node, Node], ...]:
    """A mapping with what its merge key `<<` brings. Its own keys win, and then those of earlier mappings."""
    own = [pair for pair in pairs if pair[0].value != "<<"]
    for key, value in pairs:
        if key.value == "<<":
            for other in value.value if isinstance(value.value, list) else [value]:
                taken = {str(name.value) for name, _ in own}
                own += [pair for pair in other.pairs("what `<<` merges") if pair[0].value not in taken]
    return tuple(own)


def _place(source: Source, offset: int) -> Node:
    return Node(None, source, source.text.count("\n", 0, offset) + 1, offset - source.text.rfind("\n", 0, offset))


def _explain(error: yaml.YAMLError, source: Source) -> NoReturn:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        found = re.search(r"[^\t\n\x20-\x7e\x85\xa0-\ufffd\U00010000-\U0010ffff]", source.text)
        _place(source, found.start() if found else 0).fail("there is a control character here. Is this a text file?")
    place = Node(None, source, mark.line + 1, mark.column + 1)
    line = source.lines[mark.line] if mark.line < len(source.lines) else ""
    if re.match(r" *\t", line):
        place.fail("this line is indented with a tab, which YAML forbids. Indent with spaces")
    if fence := re.search(r"(?m)^ *```", source.text):
        _place(source, fence.start()).fail("this is a Markdown code fence. Remove the lines with ```")
    if source.text.lstrip().startswith(("{", "/")) and (comment := re.search(r"(?m)(?:^|(?<=\s))/[/*]", source.text)):
        _place(source, comment.start()).fail("JSON has no comments. Remove this one, or write YAML, where # starts one")
    if re.search(r"[\[,] *: *[,\]]", line):
        place.fail('an entry is a lone colon, which is what Prettier makes of a bare ?. Write "?", with the quotes')
    if re.match(r"-[ \t]", line[mark.column :]) and re.search(r"[\[,:] *$", line[: mark.column]):
        place.fail("YAML takes a minus sign with a space after it for the start of a list. Write -x, without the space")
    if "nesting" in str(error):
        place.fail(_TOO_DEEP)
    context, start = getattr(error, "context", "") or "", getattr(error, "context_mark", None)
    hint = "Check the indentation and the brackets, and put quotes around text that holds `: `"
    if start and "flow" in context:
        hint = f"Check the commas and the closing bracket of the list that starts on line {start.line + 1}"
    place.fail(f"not valid YAML: {getattr(error, 'problem', '')}. {hint}")


def as_keys(document: Node) -> dict[str, Any]:
    """For JSON, in which a claimed order is a number."""
    keys: dict[str, Any] = as_plain(document)
    return keys | {key: int(value) for key, value in keys.items() if key.endswith("order") and str(value).isdecimal()}
