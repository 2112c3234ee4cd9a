"""What a family is given, and what it returns."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

WRONG_COEFFICIENT = "a wrong coefficient"
WRONG_TIME = "a wrong stage time"
SINGLE_PRECISION = "constants in single precision"


@dataclass(frozen=True)
class Method:
    name: str
    order: int  # as published
    advance: Callable  # advance(f, steps, y), where `steps` lists each step's (t, h). y may be the pair (q, p)
    options: dict = field(default_factory=dict)  # for probe_solver


@dataclass(frozen=True)
class Fault:
    name: str
    place: str = ""
    size: float = 0.0  # of a wrong number


@dataclass
class Build:
    """The circumstances of one build of a loop. It notes each fault that could have been planted, and where."""

    unequal: bool
    autonomous: bool
    tolerance: float  # of the iterations that solve implicit equations
    fault: Fault | None = None
    places: dict = field(default_factory=lambda: defaultdict(list))

    def has(self, name, place=""):
        """Offers a fault, and says whether it is the one to plant. Ask while building, not while stepping."""
        self.places[name].append(place)
        return self.fault is not None and (self.fault.name, self.fault.place) == (name, place)

    def coefficients(self, name, values, fault=WRONG_COEFFICIENT):
        """A number or nested lists of them, as the code has them: Python floats, which keep float32 as it is."""
        if isinstance(values, list | tuple | np.ndarray):
            return [self.coefficients(f"{name}[{i + 1}]", value, fault) for i, value in enumerate(values)]
        value = float(values)
        rounded = float(np.float32(value))
        if rounded != value and self.has(SINGLE_PRECISION):
            return rounded
        if value != 0 and self.has(fault, name):
            return value + self.fault.size
        return value

    def nodes(self, name, values):
        return self.coefficients(name, values, WRONG_TIME)
