"""Finds inputs by name, and writes files whole or not at all."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from bseries_cli.core.errors import BSeriesError
from bseries_cli.inputs import catalogue
from bseries_cli.inputs.sources import Source, forget_inputs, identity, read_source, was_read
from bseries_cli.resources import METHODS

FileName: TypeAlias = str | os.PathLike[str]

_PICTURES = (".png", ".svg", ".pdf")


def source_of(name: FileName, folder: Path = METHODS) -> Source:
    """A `Path` is always a file, and never a bundled name."""
    return catalogue.resolve(name, folder=folder) if isinstance(name, str) else read_source(Path(name), os.fspath(name))


def writable(name: FileName) -> Path:
    path = Path(name)
    if os.path.isdir(path):
        raise BSeriesError(f"cannot write {name or '.'}: it is a folder")
    if not os.path.isdir(path.parent):
        raise BSeriesError(f"cannot write {name}: there is no folder {path.parent}")
    return path


def require_not_input(path: Path) -> None:
    if was_read(path):
        raise BSeriesError(f"{path} is an input of this command. Write to another file")


def write_file(path: Path, pieces: Iterable[bytes]) -> None:
    """An old file of that name stays until the new one is complete."""
    require_not_input(path)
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
