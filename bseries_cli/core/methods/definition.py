"""A method as its author wrote it: the numbers, how they were typed, and what is claimed of them."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from flint import fmpq

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method, dense_row
from bseries_cli.core.methods.entries import DENSE, MAIN, Entry
from bseries_cli.core.methods.rounding import Rounding
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Number
from bseries_cli.core.numbers.power_series import by_power

ORDER, EMBEDDED_ORDER, DENSE_ORDER = "order", "embedded_order", "dense_order"
BLANK = "?"  # an entry that is to be found


def claim_on(problem: str) -> str:
    return f"orders.{problem}"


class Written(NamedTuple):
    text: str
    location: str = ""  # file:line:column


class Claimed(NamedTuple):
    """A claimed property."""

    value: bool | str | Number
    text: str
    slack: Number = ZERO  # half a unit in the last place of a number that was copied from a report


class Restriction(NamedTuple):
    """What the unknowns of a template cannot stand for, though a method of its kind could have it."""

    sentence: str
    loses_existence: bool = True  # False if there is a method within it whenever there is any


class Manuscript(Protocol):
    """The file behind a definition."""

    def retyped(self, texts: Mapping[Entry, str], keys: Mapping[str, Any] = {}) -> "Definition":
        """The file read again, with these texts in it, and with other values for some keys. None removes a key."""

    def as_written(self) -> "Definition":
        """Turn the file into its text, and load that as `order` would: anew, and with no parameter set."""

    def with_unknown(self, entry: Entry, text: str, name: str) -> Method:
        """The method, where this text holds a further parameter."""

    def read_number(self, text: str) -> Number: ...

    def names(self) -> list[str]:
        """Those that it declares."""

    def parameters(self) -> dict[str, Number]:
        """Each that it declares, with the value that was set, or as a symbol."""

    def blank_constants(self) -> list[str]:
        """The names under `let` that are written as ?."""

    def inherited_parameters(self) -> dict[str, Number]:
        """Those that the members of a composition take from outside, with the value that was set, or as a symbol."""

    def setting(self, texts: Mapping[str, str]) -> dict[str, Any]:
        """The keys for `retyped` that give these values to each member that inherits them."""

    def half_units(self) -> Mapping[fmpq, fmpq]:
        """For each rounded decimal in it: how far that may be off."""

    def with_decimals_named(self, names: Mapping[fmpq, str]) -> dict[Entry, str]:
        """The texts that hold these decimals, with each one's name in its place, in brackets."""


class Definition(NamedTuple):
    method: Method
    name: str = ""
    description: str = ""
    source: str = ""
    part_names: tuple[str, ...] = ()
    orders: Mapping[str, int] = {}  # claimed, by their keys
    properties: Mapping[str, Claimed] = {}
    claim_locations: Mapping[str, str] = {}
    tolerance: float | None = None
    rounding: Rounding | None = None
    written: Mapping[Entry, Written] = {}
    constants: Mapping[Entry, Number] = {}  # those of `let`
    span: Number = ONE  # the length of the step, in units of h
    is_interpolant: bool = False
    dense_samples: "tuple[Definition, ...]" = ()  # a dense output that is known only at some times
    backward_order: int | None = None  # of code whose order is lower for h < 0
    remarks: tuple[str, ...] = ()  # for when a claim fails, or there is none
    notes: tuple[str, ...] = ()  # for every report
    manuscript: Manuscript | None = None
    restrictions: tuple[Restriction, ...] = ()  # of a template that the user has not written

    def value_of(self, entry: Entry) -> Number:
        return self.constants[entry] if entry in self.constants else self.method[entry]

    def interpolant(self, theta: Number) -> "Definition":
        if not self.method.row(DENSE):
            raise BSeriesError(
                f"{self.name} has no dense output: give it b_dense, a polynomial in theta for each stage"
            )

        def at_theta(value: Number) -> Number:
            return polynomials.evaluate(by_power(value), theta)

        def in_dense_row(entry: Entry) -> Entry | None:
            return (
                None
                if entry.key in self.method.row(DENSE)
                else entry.in_row(MAIN)
                if entry.role.row == DENSE
                else entry
            )

        rounding = self.rounding
        if rounding:
            moves = (
                {new: at_theta(by) for entry, by in move.items() if (new := in_dense_row(entry))}
                for move in rounding.moves
            )
            rounding = rounding._replace(moves=list(filter(None, moves)))
        method = dense_row(self.method).mapped(at_theta)
        return Definition(
            method, self.name, tolerance=self.tolerance, rounding=rounding, span=theta, is_interpolant=True
        )
