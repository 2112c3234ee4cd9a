"""Properties by their JSON key. One that does not apply to a method is left out."""

from typing import TypeAlias

from bseries_cli.core.accuracy.noise import Settled

UNBOUNDED = "oo"

Bound: TypeAlias = Settled | str | None  # a number, UNBOUNDED, or None where the digits are too few to tell
Facts: TypeAlias = dict[str, bool | int | Bound]
