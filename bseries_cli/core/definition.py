"""A method as its author wrote it: the numbers, how they were typed, and what is claimed of them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import THETA, Entry, Method
from bseries_cli.core.methods.composition import Composition, member_key
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.symbols import Symbol


class Written(NamedTuple):
    text: str
    location: str = ""  # file:line:column


class Decimals(NamedTuple):
    """The entries that look rounded, with the most significant digits and decimal places among them."""

    digits: int
    places: int
    entries: frozenset[Entry]
    declared: bool = False  # known to be rounded: a rounded report, or a constant such as exp(1)


class Definition(NamedTuple):
    method: Method
    name: str = ""
    description: str = ""
    source: str = ""
    part_names: tuple[str, ...] = ()
    claimed_order: int | None = None
    claimed_embedded_order: int | None = None
    tolerance: float | None = None
    decimals: Decimals | None = None
    written: Mapping[Entry, Written] = {}
    constants: Mapping[Entry, Number] = {}  # those of `let`
    with_constant: Callable[[Entry, Number], Method] | None = None

    def value_of(self, entry: Entry) -> Number:
        return self.constants[entry] if entry in self.constants else self.method[entry]

    def interpolant(self, theta: Number) -> "Definition":
        dense = self.method.dense()
        if dense is None:
            raise BSeriesError(
                f"{self.name} has no dense output: give it b_dense, a polynomial in theta for each stage"
            )
        decimals = self.decimals
        if decimals:
            rows = {Entry("b", entry.place) for entry in decimals.entries if entry.key == "b_dense"}
            decimals = decimals._replace(entries=frozenset(e for e in decimals.entries if e.key != "b") | rows)
        dense = dense.without_extras().mapped(lambda value: substitute(value, {Symbol(THETA): theta}))
        return self._replace(method=dense, decimals=decimals)


def composed(steps: list[tuple[Definition, Number]], own_decimals: Decimals | None = None) -> Definition:
    """The composition, which is as rounded as the most rounded of its members and its steps."""
    rounded = [own_decimals] if own_decimals else []
    for k, (member, _) in enumerate(steps, 1):
        if member.decimals:
            entries = frozenset(Entry(member_key(k, entry.key), entry.place) for entry in member.decimals.entries)
            rounded.append(member.decimals._replace(entries=entries))
    decimals = None
    if rounded:
        coarsest = min(rounded, key=lambda one: one.digits)
        decimals = coarsest._replace(entries=frozenset().union(*(one.entries for one in rounded)))
    tolerances = [member.tolerance for member, _ in steps if member.tolerance is not None]
    return Definition(
        Composition([(member.method, step) for member, step in steps]),
        name=", then ".join(member.name for member, _ in steps),
        tolerance=max(tolerances, default=None),
        decimals=decimals,
    )
