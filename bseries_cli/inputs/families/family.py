"""What the loader must know of a kind of method file."""

from collections.abc import Callable
from typing import NamedTuple

from bseries_cli.core.methods.base import Method
from bseries_cli.inputs.nodes import Section
from bseries_cli.inputs.reader import Reader


class Family(NamedTuple):
    kind: str
    keys: tuple[str, ...]
    read: Callable[[Reader, Section], Method]
    marks: tuple[str, ...] = ()  # lower-case keys that tell it from the others; `steps.part` is a key in a list
    form: str = "standard"
