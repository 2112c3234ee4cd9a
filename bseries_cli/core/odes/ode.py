"""An ODE, and the checks that it suits a method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.base import Number, Vector, is_zero, total
from bseries_cli.core.numbers.symbols import Symbol, free_names
from bseries_cli.core.odes.calculus import differentiate
from bseries_cli.core.trees.kinds import (
    GENERAL,
    SECOND_ORDER,
    SEMILINEAR,
    SEPARABLE,
    VELOCITY_DEPENDENT,
    TreeKind,
    rules,
)

_FORMS = {
    SEPARABLE: "q' = f(p), p' = g(q)",
    SECOND_ORDER: "q'' = g(q), with the parts (v, 0) and (0, g(q))",
    VELOCITY_DEPENDENT: "q'' = g(q, v), with the parts (v, 0) and (0, g(q, v))",
    SEMILINEAR: "y' = L y + g(y), with the parts L y and g(y)",
}


@dataclass(frozen=True)
class Ode:
    name: str
    variables: list[str]
    parts: list[Vector]
    time: str | None = None
    initial: Vector | None = None
    invariants: dict[str, Number] = field(default_factory=dict)
    description: str = ""
    declared: tuple[str, ...] = ()  # the parameters that its file names, also those that are set or unused
    hamiltonians: Sequence[Number] = ()  # one, whose field is split into positions and momenta, or one for each part
    read_as_typed: Callable[[], "Ode"] | None = field(default=None, compare=False)

    @property
    def is_as_typed(self) -> bool:
        return self.read_as_typed is None

    def for_floats(self) -> "Ode":
        """The ODE with its author's brackets, in which it loses no digits in floating point."""
        return self.read_as_typed() if self.read_as_typed else self

    @property
    def coordinates(self) -> list[Symbol]:
        """The variables, and then time if the right-hand side depends on it."""
        names = free_names(value for part in self.parts for value in part)
        return [*map(Symbol, self.variables), *(Symbol(name) for name in names if name == self.time)]

    @property
    def is_autonomous(self) -> bool:
        return len(self.coordinates) == len(self.variables)

    @property
    def right_hand_side(self) -> Vector:
        return [total(column) for column in zip(*self.parts, strict=True)]

    def parameters(self) -> list[str]:
        names = free_names(value for part in self.parts for value in part)
        return [name for name in names if name not in self.variables and name != self.time]

    def for_kind(self, kind: TreeKind) -> "Ode":
        """The ODE with the parts that a series of this kind acts on."""
        if kind.colors == 1:
            return replace(self, parts=[self.right_hand_side])
        if len(self.parts) != kind.colors:
            raise BSeriesError(
                f"the method has {kind.colors} parts, and the ODE {self.name} has {len(self.parts)}. "
                f"Write the ODE with `parts:`, a list of {kind.colors} right-hand sides whose sum is f"
                + ". Part 1 is the linear one, whose matrix the method uses"
                * (kind.problem == SEMILINEAR)
            )
        if kind.problem != GENERAL:
            self._require_class(kind.problem)
        return self

    def _require_class(self, problem: str) -> None:
        """Each part may depend only on what the parts of its children move, and linearly if it has only one."""
        moved = [
            [Symbol(v) for v, f in zip(self.variables, part, strict=True) if not is_zero(f)] for part in self.parts
        ]
        moved[0] += [Symbol(self.time)] if self.time else []
        start = f"this method is for {_FORMS[problem]}, but part"
        for number, (part, rule) in enumerate(zip(self.parts, rules(TreeKind(2, problem)), strict=True), 1):
            barred = {symbol.name for k in (0, 1) if k not in rule.colors for symbol in moved[k]}
            for name in sorted(barred & set(free_names(part))):
                raise BSeriesError(f"{start} {number} of {self.name} depends on {name}, which the same part moves")
            inputs = [symbol for k in rule.colors for symbol in moved[k]] * rule.only_one
            slopes = [differentiate(value, symbol) for value in part for symbol in inputs]
            if {symbol.name for symbol in inputs} & set(free_names(slopes)):
                what = "with constant coefficients" if problem == SEMILINEAR else "in the velocities"
                raise BSeriesError(f"{start} {number} of {self.name} is not linear {what}")
