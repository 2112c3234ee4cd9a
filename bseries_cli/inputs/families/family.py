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
    # Lower-case keys that tell it from the others. `steps.part` is a key in a list, `a[][]` a matrix, `!b` absent.
    marks: tuple[str, ...] = ()
    form: str = "standard"
    variable: tuple[str, ...] = ()  # the spellings of the name that its entries are functions of
