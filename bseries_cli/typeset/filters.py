"""The template filters that write one line, or one value, in a format."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from bseries_cli.typeset.document import Code, Line, Math, Rows, Term, plain_text, runs_of
from bseries_cli.typeset.escaping import escape_html, escape_latex, escape_markdown, escape_text, markdown_code
from bseries_cli.typeset.long_formulas import aligned_blocks, github_math, in_paragraphs
from bseries_cli.typeset.tree_notation import Drawing

_LONG_FACTOR = 60  # characters of LaTeX; in a narrow column the tree may then need the next line


def to_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, indent=indent, allow_nan=False)


def json_value(value: Any) -> Iterator[str]:
    """A top-level value. A long list is written as it is made, with one item on each line."""
    if not isinstance(value, Rows):
        is_nested = isinstance(value, dict) or (isinstance(value, list) and any(isinstance(v, dict) for v in value))
        yield to_json(value, 2).replace("\n", "\n  ") if is_nested else to_json(value)
        return
    rows, opening = iter(value.as_json() if value.as_json else map(json.dumps, value.rows())), "[\n    "
    while chunk := list(islice(rows, 1000)):
        yield opening + ",\n    ".join(chunk)
        opening = ",\n    "
    yield "[]" if opening.startswith("[") else "\n  ]"


def text(line: Line | None) -> str:
    return escape_text(plain_text(line or ""))


def markdown(line: Line | None) -> str:
    """Mathematics goes in GitHub's $`...`$, unless it is a plain fraction or a tree."""

    def written(run: Code | Math) -> str:
        if isinstance(run, Code):
            return markdown_code(run.code)
        if run.is_tree:
            return markdown_code(run.text)
        if re.fullmatch(r"-?[0-9./e-]+", run.text):
            return run.text
        return f"$`{github_math(run.latex)}`$"

    return "".join(escape_markdown(run) if isinstance(run, str) else written(run) for run in runs_of(line or ""))


def latex(line: Line | None) -> str:
    def written(run: Code | Math) -> str:
        return rf"\texttt{{{escape_latex(run.code)}}}" if isinstance(run, Code) else f"${in_paragraphs(run.latex)}$"

    return "".join(escape_latex(run) if isinstance(run, str) else written(run) for run in runs_of(line or ""))


def latex_cell(line: Line) -> str:
    """A picture is higher than a line of text, and needs room above and below."""
    return rf"\fboxrule=0pt \fboxsep=2pt \fbox{{{latex(line)}}}" if getattr(line, "is_tree", False) else latex(line)


def latex_term(term: Term, drawn: bool = True) -> str:
    """A term without its sign. A number stands before the power of h, as in print."""
    if term.tree is None:
        return term.scaled.latex
    tree = term.tree.latex
    if isinstance(term.tree, Drawing):
        tree = rf"F\mathopen{{}}\left({tree}\right)" if drawn else term.tree.differential
    factor = term.factor.latex
    factor += r"\allowbreak " * (len(factor) > _LONG_FACTOR)
    return r"\,".join([*(piece for piece in (factor, term.power.latex) if piece != "1"), tree])


def html(line: Line | None) -> str:
    def written(run: Code | Math) -> str:
        return f"<code>{escape_html(run.code)}</code>" if isinstance(run, Code) else html_math(run.latex)

    return "".join(escape_html(run) if isinstance(run, str) else written(run) for run in runs_of(line or ""))


def html_math(latex: str, continues: bool = False) -> str:
    from bseries_cli.typeset.formulas.mathml import mathml

    return mathml(latex, continues)


def workflow_text(value: str, is_property: bool = False) -> str:
    """For a command of GitHub Actions, in which a line end would start another."""
    return re.sub("[%\r\n:,]" if is_property else "[%\r\n]", lambda found: f"%{ord(found[0]):02X}", value)


def markdown_cell(line: Line | None) -> str:
    return re.sub(r"(?<!\\)\|", r"\\|", markdown(line))


def comment(line: str) -> str:
    """Text for a comment in any language. In Python, `coding:` would name an encoding."""
    return text(" ".join(line.split())).lstrip("=").replace("coding:", "coding :").replace("coding=", "coding =")


FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        to_json,
        json_value,
        text,
        markdown,
        markdown_cell,
        github_math,
        aligned_blocks,
        in_paragraphs,
        latex,
        latex_cell,
        latex_term,
        comment,
        html,
        html_math,
        escape_html,
        workflow_text,
    )
}
FILTERS["kind"] = lambda block: type(block).__name__.lower()
