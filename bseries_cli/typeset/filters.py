"""The template filters that write one line, or one value, in a format."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from flint import fmpz

from bseries_cli.core.notation.formulas import Enclosed, row
from bseries_cli.typeset.document import Code, Drawing, Flagged, Line, Math, Rows, Term, plain_text, runs_of
from bseries_cli.typeset.escaping import escape_html, escape_latex, escape_markdown, escape_text, markdown_code
from bseries_cli.typeset.formulas.latex import LATEX
from bseries_cli.typeset.formulas.printed import WIDEST, PrintWriter
from bseries_cli.typeset.github import aligned_blocks, github_math, is_within_limits
from bseries_cli.typeset.long_formulas import in_paragraphs


def to_json(value: Any, indent: int | None = None) -> str:
    """FLINT writes the long integers that Python refuses to."""
    if isinstance(value, int) and value.bit_length() > 64:
        return str(fmpz(value))
    if isinstance(value, list) and value and isinstance(value[-1], int):
        return f"[{', '.join(map(to_json, value))}]"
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


def markdown(line: Line | None, plain: bool = False) -> str:
    """Mathematics goes in GitHub's $`...`$, unless it is a simple fraction or a tree, or the page is `plain`."""

    def written(run: Code | Math) -> str:
        if isinstance(run, Code):
            return markdown_code(run.code)
        if re.fullmatch(r"-?[0-9./e-]+", run.text):
            return run.text
        if plain or run.is_tree:
            return markdown_code(run.text)
        return f"$`{github_math(run.latex)}`$"

    return "".join(escape_markdown(run) if isinstance(run, str) else written(run) for run in runs_of(line or ""))


def latex(line: Line | None) -> str:
    def written(run: Code | Math) -> str:
        return rf"\texttt{{{escape_latex(run.code)}}}" if isinstance(run, Code) else f"${in_paragraphs(run.latex)}$"

    return "".join(escape_latex(run) if isinstance(run, str) else written(run) for run in runs_of(line or ""))


def latex_cell(line: Line) -> str:
    """A picture is higher than a line of text, and needs room above and below."""
    return rf"\fboxrule=0pt \fboxsep=2pt \fbox{{{latex(line)}}}" if getattr(line, "is_tree", False) else latex(line)


def _printed_term(term: Term, writer: PrintWriter, drawn: bool = True) -> str:
    """A term without its sign. A number stands before the power of h, as in print."""
    if term.tree is None:
        return term.scaled.written(writer)
    tree = term.tree.notation
    if isinstance(term.tree, Drawing):
        tree = row("F", Enclosed(tree)) if drawn else term.tree.differential
    factor = term.factor.written(writer)
    if len(term.factor.text) > WIDEST:  # in a narrow column the tree may need the next line
        factor += writer.may_break
    pieces = (piece for piece in (factor, term.power.written(writer)) if piece != writer.number("1"))
    return writer.times.join([*pieces, writer.write(tree)])


def latex_term(term: Term, drawn: bool = True) -> str:
    return _printed_term(term, LATEX, drawn)


def html(line: Line | None, for_notebook: bool = False) -> str:
    from bseries_cli.typeset.formulas.mathml import MATHML, NOTEBOOK_MATHML, as_elements

    writer = NOTEBOOK_MATHML if for_notebook else MATHML

    def written(run: Code | Math) -> str:
        return f"<code>{escape_html(run.code)}</code>" if isinstance(run, Code) else as_elements(run.written(writer))

    def words(run: str) -> str:
        return f'<strong class="failed">{escape_html(run)}</strong>' if isinstance(run, Flagged) else escape_html(run)

    return "".join(words(run) if isinstance(run, str) else written(run) for run in runs_of(line or ""))


def html_term(term: Term, leads: bool, for_notebook: bool = False) -> str:
    from bseries_cli.typeset.formulas.mathml import MATHML, NOTEBOOK_MATHML, as_elements

    writer = NOTEBOOK_MATHML if for_notebook else MATHML
    signs = ("", writer.negative) if leads else (writer.plus, writer.minus)
    return as_elements(signs[term.negative] + _printed_term(term, writer, drawn=not for_notebook))


def workflow_text(value: str, is_property: bool = False) -> str:
    """For a command of GitHub Actions, in which a line end would start another."""
    return re.sub("[%\r\n:,]" if is_property else "[%\r\n]", lambda found: f"%{ord(found[0]):02X}", value)


def markdown_cell(line: Line | None, plain: bool) -> str:
    return re.sub(r"(?<!\\)\|", r"\\|", markdown(line, plain))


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
        is_within_limits,
        aligned_blocks,
        in_paragraphs,
        latex,
        latex_cell,
        latex_term,
        comment,
        html,
        html_term,
        escape_html,
        workflow_text,
    )
}
FILTERS["kind"] = lambda block: type(block).__name__.lower()
