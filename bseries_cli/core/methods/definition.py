"""A method as its author wrote it: the numbers, how they were typed, and what is claimed of them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import DENSE_KEY, THETA, Entry, Method
from bseries_cli.core.methods.rounding import Rounding
from bseries_cli.core.numbers.base import ONE, Number
from bseries_cli.core.numbers.functions import substitute
from bseries_cli.core.numbers.symbols import Symbol

# The properties that a file can claim.
YES_OR_NO = (
    *("a_stable", "l_stable", "zero_stable", "stiffly_accurate", "first_same_as_last"),
    *("symplectic", "symmetric"),
)
AT_LEAST = (
    "stage_order",
    "ssp_coefficient",
    "real_stability_interval",
    "imaginary_stability_interval",
    "stability_angle",
)
LET, UNKNOWN = "let.", "unknown_value_"


class Written(NamedTuple):
    text: str
    location: str = ""  # file:line:column


class Definition(NamedTuple):
    method: Method
    name: str = ""
    description: str = ""
    source: str = ""
    part_names: tuple[str, ...] = ()
    claimed_order: int | None = None
    claimed_embedded_order: int | None = None
    tolerance: float | None = None
    rounding: Rounding | None = None
    written: Mapping[Entry, Written] = {}
    constants: Mapping[Entry, Number] = {}  # those of `let`
    span: Number = ONE  # the length of the step, in units of h
    is_interpolant: bool = False
    claimed_dense_order: int | None = None
    dense_samples: "tuple[Definition, ...]" = ()  # a dense output that is known only at some times
    remarks: tuple[str, ...] = ()
    claimed_properties: Mapping[str, bool | Number] = {}
    claim_locations: Mapping[str, str] = {}
    # Reads the file again with other values or texts. A text may use the name UNKNOWN.
    retyped: Callable[[Mapping[Entry, Number | str]], Method] | None = None
    read_number: Callable[[str], Number] | None = None

    def value_of(self, entry: Entry) -> Number:
        return self.constants[entry] if entry in self.constants else self.method[entry]

    def interpolant(self, theta: Number) -> "Definition":
        dense = self.method.dense()
        if dense is None:
            raise BSeriesError(
                f"{self.name} has no dense output: give it b_dense, a polynomial in theta for each stage"
            )

        def at_theta(value: Number) -> Number:
            return substitute(value, {Symbol(THETA): theta})

        rounding = self.rounding
        if rounding:
            rounding = rounding.renamed(
                lambda e: None if e.key == "b" else Entry(e.key.replace(DENSE_KEY, "b"), e.place)
            )
            rounding = rounding._replace(moves=[{e: at_theta(by) for e, by in m.items()} for m in rounding.moves])
        return self._replace(
            method=dense.without_extras().mapped(at_theta),
            rounding=rounding,
            span=theta,
            is_interpolant=True,
            claimed_order=None,
            claimed_embedded_order=None,
            claimed_dense_order=None,
            claimed_properties={},
        )
