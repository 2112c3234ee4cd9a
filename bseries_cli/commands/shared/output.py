"""Chooses the format of a report, and writes it whole or not at all."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.core.errors import BSeriesError
from bseries_cli.inputs.sources import forget_inputs, identity, read_source, was_read
from bseries_cli.typeset import rendering
from bseries_cli.typeset.document import Report

_FORMATS = {".txt": "text", ".tex": "latex", ".md": "markdown", ".json": "json"}
_LANGUAGES = {".py": "python", ".c": "c", ".h": "c", ".jl": "julia"}
_PICTURES = (".png", ".svg", ".pdf")


class Output:
    """Made before the work starts, so that a mistake in these options costs no time."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        forget_inputs()
        self._path = None if options["output"] in (None, "-") else _writable(options["output"])
        self._fragment = options["fragment"]
        flags = {**options, "latex": options["latex"] or self._fragment}
        chosen = [name for name in ("latex", "markdown", "json", "template", "code", "quiet") if flags.get(name)]
        if len(chosen) > 1:
            raise BSeriesError(f"--{chosen[0]} and --{chosen[1]} each choose the output. Give one of them")
        self._template = read_source(Path(flags["template"]), flags["template"]) if flags["template"] else None
        self.language: str | None = options.get("code")
        self.format = chosen[0] if chosen else "text"
        if self._path and not chosen and (suffix := self._path.suffix.lower()):
            formats = {f".{name}": name for name in rendering.formats()} | _FORMATS
            if suffix in _LANGUAGES and "code" in options:
                self.language = _LANGUAGES[suffix]
            elif suffix in formats:
                self.format = formats[suffix]
            else:
                hint = (
                    "Write a .tex file and run pdflatex on it"
                    if suffix == ".pdf"
                    else f"Use {', '.join(_FORMATS)}, or name a format"
                )
                raise BSeriesError(f"-o {self._path}: no format has the extension {suffix}. {hint}")

    def show(self, report: Report) -> None:
        if self._template:
            self.write([rendering.render_own(report, self._template.text, self._template.label)])
        else:
            self.write(rendering.render(report, self.format, fragment=self._fragment))

    def write(self, pieces: Iterable[str]) -> None:
        with progress_bar() if self._path or not sys.stdout.isatty() else nullcontext():
            if self._path:
                write_file(self._path, (piece.encode(errors="replace") for piece in pieces))
            else:
                sys.stdout.writelines(pieces)

    def picture_path(self, name: str) -> Path:
        if Path(name).suffix.lower() not in _PICTURES:
            raise BSeriesError(f"--plot {name}: the file must end in {', '.join(_PICTURES)}")
        path = _writable(name)
        is_report = self._path is not None and os.path.realpath(self._path) == os.path.realpath(path)
        if is_report or (identity(path) and identity(path) == identity(self._path or 1)):
            raise BSeriesError(f"{name} cannot hold both the picture and the report. Give them a file each")
        return path


def _writable(name: str) -> Path:
    path = Path(name)
    if os.path.isdir(path):
        raise BSeriesError(f"cannot write {name or '.'}: it is a folder")
    if not os.path.isdir(path.parent):
        raise BSeriesError(f"cannot write {name}: there is no folder {path.parent}")
    return path


def write_file(path: Path, pieces: Iterable[bytes]) -> None:
    """An old file of that name stays until the new one is complete."""
    if was_read(path):
        raise BSeriesError(f"{path} is an input of this command. Write to another file")
    # A file that this process has open, as with `-o /dev/stdout >> log`, is a stream to add to.
    is_open = identity(path) in {identity(1), identity(2)} or bool(re.match(r"/(dev|proc/[^/]+)/fd/", str(path)))
    is_stream = os.path.exists(path) and (is_open or not os.path.isfile(path))
    target = path if is_stream else Path(os.path.realpath(path))
    draft = target if is_stream else target.with_name(f".bseries-{os.getpid()}.part")
    try:
        with draft.open("ab" if is_stream else "wb") as stream:
            stream.writelines(pieces)
        if not is_stream:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
    except OSError as error:
        raise BSeriesError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if not is_stream and os.path.lexists(draft):
            draft.unlink()


def require_plot_extra(purpose: str, *modules: str) -> None:
    from importlib.util import find_spec

    if missing := [module for module in modules if find_spec(module) is None]:
        raise BSeriesError(
            f'{purpose} needs {" and ".join(missing)}. Install the extra `plot`: pip install ".[plot]" in a clone '
            "of bseries-cli, or pip install scipy matplotlib"
        )
