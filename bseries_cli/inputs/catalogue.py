"""Resolves what a user names, a path or a bundled name, to a source."""

import os
from pathlib import Path

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.progress import note
from bseries_cli.inputs.sources import Source, read_source, read_standard_input
from bseries_cli.inputs.spelling import did_you_mean
from bseries_cli.resources import METHODS

SUFFIXES = (".yaml", ".yml", ".json")


def bundled_names(folder: Path = METHODS) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.yaml"))


def bundled_source(name: str, folder: Path = METHODS) -> Source:
    return read_source(folder / f"{name}.yaml", name)


def resolve(name: str, *, folder: Path = METHODS, beside: Path | None = None) -> Source:
    """A bare name that is no file means a bundled one. A path with a folder in it never does."""
    if name == "-" and beside is None:
        return read_standard_input()
    path = (beside or Path()) / name
    label = str(path) if beside else name
    is_bare, stem = "/" not in name and os.sep not in name, name.removesuffix(".yaml")
    what = "method" if folder == METHODS else "ODE"
    if os.path.lexists(path) and not os.path.isdir(path):
        return read_source(path, label)
    if is_bare and stem in bundled_names(folder):
        if stem != name and beside is None:  # it looks like a file
            note(f"there is no file {label}; using the bundled {what} {stem}")
        return bundled_source(stem, folder)
    if os.path.isdir(path):
        raise BSeriesError(f"{label or '.'} is a folder, and this needs one {what} file")
    if not is_bare:
        raise BSeriesError(f"{label}: no such file")
    local = [entry.name for entry in (beside or Path()).glob("*") if entry.suffix in SUFFIXES]
    hint = did_you_mean(stem, [*bundled_names(folder), *local])
    raise BSeriesError(f"{label}: no such file, and no bundled {what} of that name.{hint} `bseries methods` lists them")


def files_under(folder: str) -> list[str]:
    """The YAML and JSON files at any depth, without hidden ones."""

    def refuse(error: OSError) -> None:
        raise BSeriesError(f"{error.filename}: cannot be read: {error.strerror}")

    found = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [os.path.join(parent, n) for n in names if n.lower().endswith(SUFFIXES) and not n.startswith(".")]
    return sorted(found)
