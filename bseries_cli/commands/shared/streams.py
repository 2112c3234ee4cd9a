"""Makes the standard streams of the process fit for use, however it was started."""

import errno
import io
import os
import sys

_OUTPUT_ERRORS = {errno.EBADF: "it is closed", errno.ENOSPC: "the disk is full"}


def prepare_streams() -> None:
    """Write UTF-8 in any locale, and fill each closed stream, whose descriptor the next file would get."""
    # Input and output are opened the wrong way round, so that using them still fails. Messages are just dropped.
    for name, mode, access in ("stdin", "r", os.O_WRONLY), ("stdout", "w", os.O_RDONLY), ("stderr", "w", os.O_WRONLY):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode, encoding="utf-8"))
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", write_through=False)


def describe(error: OSError) -> str:
    """Say what failed. Each named file has a message of its own, so an error without a name is one of output."""
    if error.filename is None and error.errno in _OUTPUT_ERRORS:
        return f"cannot write to standard output: {_OUTPUT_ERRORS[error.errno]}"
    return str(error)
