"""Chooses the format of a report, and where it goes."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bseries_cli.commands.shared.console import progress_bar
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
    ".jl": "julia",
    ".f90": "fortran",
    ".js": "javascript",
    ".mjs": "javascript",
}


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

    def choose(self, flag: str) -> None:
        if self.chosen:
            raise BSeriesError(f"--{self.chosen} and --{flag} each choose the output. Give one of them")
        self.chosen = flag

    def language(self, code: str | None) -> str | None:
        """For a command that can write code: the language of --code, or of the file's extension."""
        if code:
            self.choose("code")
        elif not self.chosen and self.path and (code := _LANGUAGES.get(self.path.suffix.lower())):
            self.chosen = "code"
        self.format()
        return code

    def format(self) -> str:
        suffix = self.path.suffix.lower() if self.path else ""
        if self.chosen or not suffix:
            return self.chosen or "text"
        known = {f".{name}": name for name in formats()} | _FORMATS
        if suffix not in known:
            hint = (
                "Write a .tex file and run pdflatex on it"
                if suffix == ".pdf"
                else f"Use {', '.join(_FORMATS)}, or name a format"
            )
            raise BSeriesError(f"-o {self.path}: no format has the extension {suffix}. {hint}")
        return known[suffix]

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
        file = self.path if self.path and self.path.suffix.lower() in (".yaml", ".yml") else None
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
