"""Chooses the format of a report, and where it goes."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bseries_cli.commands.shared.console import progress_bar, warn
from bseries_cli.core.errors import BSeriesError
from bseries_cli.library.files import picture_path, report_path, require_not_input, source_of, write_file
from bseries_cli.resources import formats

if TYPE_CHECKING:
    from bseries_cli.library.making import Solutions
    from bseries_cli.library.results import Result

_FORMATS = {".txt": "text", ".tex": "latex", ".md": "markdown", ".html": "html", ".json": "json"}
_LANGUAGES = {
    ".py": "python",
    ".c": "c",
    ".h": "c",
    ".cc": "c",
    ".cpp": "c",
    ".hpp": "c",
    ".jl": "julia",
    ".f90": "fortran",
    ".js": "javascript",
    ".mjs": "javascript",
}
_YAML = (".yaml", ".yml")
_CONTENTS = {".xml": "junit", ".pdf": "pdf", ".csv": "csv"} | _FORMATS | _LANGUAGES


class Output:
    """Made before the work starts, so that a mistake in these options costs no time."""

    def __init__(
        self,
        latex: bool,
        fragment: bool,
        markdown: bool,
        html: bool,
        json: bool,
        template: str | None,
        output: str | None,
    ) -> None:
        self.path = report_path(output)
        self._fragment, self.chosen = fragment, ""
        for name, given in {
            "latex": latex or fragment,
            "markdown": markdown,
            "html": html,
            "json": json,
            "template": template,
        }.items():
            if given:
                self.choose(name)
        self._template = source_of(Path(template)) if template else None

    @property
    def _suffix(self) -> str:
        return self.path.suffix.lower() if self.path else ""

    def choose(self, flag: str, language: str | None = None) -> None:
        """A flag outranks the file's extension, with a warning where that names another format."""
        if self.chosen:
            raise BSeriesError(f"--{self.chosen} and --{flag} each choose the output. Give one of them")
        self.chosen = flag
        content, promised = language or flag, _CONTENTS.get(self._suffix, "text")
        if flag != "template" and promised not in ("text", content):
            option = f"--code {language}" if language else f"--{flag}"
            warn(f"{self.path} gets the output of {option}, although its extension stands for another format")

    def language(self, code: str | None) -> str | None:
        """For a command that can write code: the language of --code, or of the file's extension."""
        if code:
            self.choose("code", code)
        elif not self.chosen and (code := _LANGUAGES.get(self._suffix)):
            self.chosen = "code"
        self.format()
        return code

    def format(self) -> str:
        if self.chosen or not self._suffix:
            return self.chosen or "text"
        known = {f".{name}": name for name in formats()} | _FORMATS
        if self._suffix not in known:
            raise BSeriesError(
                f"-o {self.path}: no format of this report has the extension {self._suffix}. "
                f"Use {', '.join(_FORMATS)}, or name a format"
            )
        return known[self._suffix]

    def write_yaml(self, text: str) -> None:
        """For a command that has no other format."""
        if self._suffix not in _YAML and _CONTENTS.get(self._suffix, "text") != "text":
            raise BSeriesError(f"-o {self.path}: this writes a YAML file, so use the extension .yaml")
        self.write([text])

    def picture(self, name: str | None) -> Path | None:
        """Where --plot draws."""
        self.format()
        return picture_path(name, beside=self.path or 1) if name else None

    def show(self, result: "Result") -> None:
        with progress_bar():
            if self._template:
                pieces: Iterable[str] = [result.with_template(self._template.text, self._template.label)]
            else:
                pieces = result.render(self.format(), fragment=self._fragment)
        if self.format() == "text" and not self.path and sys.stdout.isatty() and not os.environ.get("NO_COLOR"):
            pieces = (piece.replace("FAILED", click.style("FAILED", fg="red", bold=True)) for piece in pieces)
        self.write(pieces)

    def make(self, find: Callable[[], "Solutions"]) -> None:
        """A .yaml file gets the first solution, and the report then goes to the terminal."""
        file = self.path if self._suffix in _YAML else None
        if file:
            require_not_input(file)
            self.path = None
        self.format()
        with progress_bar():
            found = find()
        try:
            if file and found:
                write_file(file, [found.methods[0].to_yaml(file.parent).encode()])
        finally:
            self.show(found)  # a full disk must not cost the solution
        sys.exit(0 if found else 1)

    def write(self, pieces: Iterable[str]) -> None:
        with progress_bar() if self.path or not sys.stdout.isatty() else nullcontext():
            if self.path:
                write_file(self.path, (piece.encode(errors="replace") for piece in pieces))
            else:
                sys.stdout.writelines(pieces)
