"""Reads a file as text, whichever way an editor saved it."""

import codecs
import errno
import os
import re
import stat
import sys
from functools import cache, cached_property
from pathlib import Path
from typing import TextIO

from bseries_cli.core.errors import BSeriesError
from bseries_cli.inputs import limits

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
# YAML would end a line at U+0085, U+2028 and U+2029, where editors show none.
_ODD_SPACES = "[\u0085\u2028\u2029\u00a0\u2000-\u200a\u202f\u205f\u3000]"
THIN_SPACES = "\u2006\u2009\u200a\u202f"
_BETWEEN_DIGITS = f"(?<=[0-9])[{THIN_SPACES}][0-9]"  # there a thin space groups digits, and is kept as evidence
_INVISIBLE = "[\u200b\u2060\ufeff\u00ad]"


class Source:
    def __init__(self, label: str, text: str = "", path: Path | None = None) -> None:
        """`label` is what the user called it."""
        self.label, self.text, self.path = label, text, path

    @property
    def folder(self) -> Path:
        """Where the paths in it start."""
        return self.path.parent if self.path else Path()

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


_files_read: set[tuple[int, int]] = set()


def identity(file: Path | str | int) -> tuple[int, int] | None:
    """What all names of one regular file share: its links, and the descriptors that are open on it."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def mark_as_input(file: Path | str | int) -> None:
    _files_read.update(filter(None, [identity(file)]))


def forget_inputs() -> None:
    _files_read.clear()


def was_read(path: Path) -> bool:
    return identity(path) in _files_read


def read_source(path: Path, label: str) -> Source:
    mark_as_input(path)
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.REPORT_BYTES + 1)
    except OSError as error:
        raise BSeriesError(f"{label}: cannot be read: {error.strerror}") from None
    return Source(label, decode(data, label), path)


def read_standard_input() -> Source:
    mark_as_input(0)
    if sys.stdin is None or sys.stdin.closed:
        raise BSeriesError("<stdin>: cannot be read: it is closed")
    try:
        return _read_stream(sys.stdin)
    except OSError as error:
        reason = "it is closed" if error.errno == errno.EBADF else error.strerror or error
        raise BSeriesError(f"<stdin>: cannot be read: {reason}") from None


@cache
def _read_stream(stream: TextIO) -> Source:
    """Remembered, so that `-` may be named twice."""
    return Source("<stdin>", decode(stream.buffer.read(limits.REPORT_BYTES + 1), "<stdin>"))


def decode(data: bytes, label: str) -> str:
    is_report = b'"schema"' in data[:200].replace(b"\0", b"")
    if len(data) > (limit := limits.REPORT_BYTES if is_report else limits.FILE_BYTES):
        raise BSeriesError(f"{label}: the file is larger than the limit of {limit // 2**20} MiB")
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        return (
            text if text.isascii() else re.sub(_INVISIBLE, "", re.sub(f"(?!{_BETWEEN_DIGITS}){_ODD_SPACES}", " ", text))
        )
    raise BSeriesError(f"{label}: this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8")
