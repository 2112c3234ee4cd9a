"""What a family is given, and what it returns."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

WRONG_COEFFICIENT = "a wrong coefficient"
WRONG_TIME = "a wrong stage time"
SINGLE_PRECISION = "constants in single precision"
OVER_CLAIM = "an over-claim by one"
# How often each fault is drawn, relative to the others.
FAULTS = {
    WRONG_COEFFICIENT: 6,
    WRONG_TIME: 3,
    SINGLE_PRECISION: 1.5,
    OVER_CLAIM: 3,
    "a start of too low an order": 2,
    "a wrong last step": 2,
    "a dropped or extra step": 2,
    "a stale FSAL stage": 1,
    "abs(h)": 1,
    "an ignored starting time": 1,
    "a clock that drifts": 1,
    "a clock that resets": 1,
    "a root outside the unit circle": 1,
    "a double root on the unit circle": 0.5,
    "stages that never call f": 0.5,
    "shared arrays": 1.5,
    "constant weights on unequal steps": 2,
    "too few iterations": 0.5,
    "a missing time derivative": 0.5,
    "substeps that all start at t": 0.5,
}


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
        assert name in FAULTS, "or it would never be drawn"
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
