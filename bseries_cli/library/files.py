"""Finds inputs by name, and writes files whole or not at all."""

import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import get_ident
from typing import TypeAlias

from bseries_cli.core.errors import BSeriesError
from bseries_cli.inputs import catalogue
from bseries_cli.inputs.sources import Source, forget_inputs, identity, read_source, was_read
from bseries_cli.library.termination import cleanup_before_termination
from bseries_cli.resources import METHODS

FileName: TypeAlias = str | os.PathLike[str]

_PICTURES = (".png", ".svg", ".pdf")


def source_of(name: FileName, folder: Path = METHODS) -> Source:
    """A `Path` is always a file, and never a bundled name."""
    return catalogue.resolve(name, folder=folder) if isinstance(name, str) else read_source(Path(name), os.fspath(name))


def writable(name: FileName) -> Path:
    """Refuse a file that cannot be written, before any work is spent on it."""
    path = Path(name)
    if os.path.isdir(path):
        raise BSeriesError(f"cannot write {name or '.'}: it is a folder")
    if not os.path.isdir(path.parent):
        raise BSeriesError(f"cannot write {name}: there is no folder {path.parent}")
    with _writing(path):
        with suppress(FileNotFoundError):
            path.stat()  # fails for a name that is too long, and for a link to itself
        if path.exists() and not _is_open(path) and _is_protected(path):
            raise BSeriesError(f"cannot write {name}: the file is write-protected")
        if not _is_stream(path):
            with _draft_of(path) as draft:
                draft.touch()  # only a trial shows all that may forbid it
    return path


def require_not_input(path: Path) -> None:
    if was_read(path):
        raise BSeriesError(f"{path} is an input of this command. Write to another file")


def write_file(path: Path, pieces: Iterable[bytes]) -> None:
    """An old file of that name stays until the new one is complete."""
    require_not_input(path)
    with _writing(path):
        if _is_stream(path):
            with path.open("ab") as stream:
                stream.writelines(pieces)
            return
        with _draft_of(path) as draft:
            with draft.open("wb") as stream:
                stream.writelines(pieces)
            if path.exists():
                draft.chmod(path.stat().st_mode)
            draft.replace(_target_of(path))


def _target_of(path: Path) -> Path:
    """A link stays, and the file behind it is replaced."""
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def _is_protected(path: Path) -> bool:
    """Replacing a file needs no right to write it, and root has every right. So the mode is asked too."""
    return not os.access(path, os.W_OK) or not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)


def _is_open(path: Path) -> bool:
    """Whether this process has the file open, as with `-o /dev/stdout >> log`."""
    is_own_output = identity(path) in {identity(1), identity(2)} - {None}
    return is_own_output or bool(re.match(r"/(dev|proc/[^/]+)/fd/", str(path)))


def _is_stream(path: Path) -> bool:
    """A stream is added to, and never replaced."""
    return path.exists() and (_is_open(path) or not path.is_file())


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BSeriesError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """Yield a name beside the file. Nothing of that name is left, however the block ends."""
    draft = _target_of(path).with_name(f".bseries-{os.getpid()}-{get_ident()}.part")
    with cleanup_before_termination():
        try:
            yield draft
        finally:
            if os.path.lexists(draft):
                draft.unlink()


def require_plot_extra(purpose: str, *modules: str) -> None:
    from importlib.util import find_spec

    if missing := [module for module in modules if find_spec(module) is None]:
        raise BSeriesError(
            f'{purpose} needs {" and ".join(missing)}. Install the extra `plot`: pip install ".[plot]" in a clone '
            "of bseries-cli, or pip install scipy matplotlib"
        )


def picture_path(name: FileName, beside: Path | int | None = None) -> Path:
    """`beside` is the file, or the descriptor, that the report goes to."""
    if Path(name).suffix.lower() not in _PICTURES:
        raise BSeriesError(f"--plot {name}: the file must end in {', '.join(_PICTURES)}")
    path = writable(name)
    has_its_name = isinstance(beside, Path) and os.path.realpath(beside) == os.path.realpath(path)
    if has_its_name or (beside and identity(path) and identity(path) == identity(beside)):
        raise BSeriesError(f"{name} cannot hold both the picture and the report. Give them a file each")
    require_plot_extra("--plot", "matplotlib", "scipy")
    return path


def report_path(name: str | None) -> Path | None:
    """Starts a command: from here on, no file that is read can be written."""
    forget_inputs()
    return None if name is None or name == "-" else writable(name)
