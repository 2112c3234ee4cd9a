"""Draws a family, a precision, a kind of grid and perhaps a fault."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from support.random_loops import explicit, exponential, implicit, magnus, mechanics, multistep, splitting
from support.random_loops.building import (
    FAULTS,
    OVER_CLAIM,
    SINGLE_PRECISION,
    WRONG_COEFFICIENT,
    WRONG_TIME,
    Build,
    Fault,
)
from support.random_loops.clocks import with_clock

FOR_ANY_STEPS = [
    explicit.runge_kutta,
    explicit.runge_kutta,  # twice, as it is what most code has
    explicit.extrapolation,
    explicit.low_storage,
    explicit.fitted,
    implicit.runge_kutta,
    implicit.rosenbrock,
    multistep.adams,
    multistep.bdf,
    multistep.sbdf,
    splitting.imex,
    splitting.splitting,
    mechanics.kick_drift,
    mechanics.nystrom,
    exponential.integrator,
    exponential.diffusion_sampler,
    magnus.magnus,
]
FOR_EQUAL_STEPS = [multistep.with_given_roots, multistep.weakly_stable, multistep.filtered_leapfrog, mechanics.stormer]

HIGHEST_CLAIM = 8
TIGHTEST_TOLERANCE = 1e-14  # that an iteration in doubles reaches
TOLERANCES = {float: [TIGHTEST_TOLERANCE, 1e-13, 1e-12], np.float32: [1e-6]}
SMALLEST_FAULT = {float: 1e-5, np.float32: 1e-2}
LARGEST_FAULT = 0.3
SHARE_WITH_FAULT = 0.55  # a little over half, as some faults leave the order as it is


@dataclass(frozen=True)
class Loop:
    description: str
    family: str
    solve: Callable
    options: dict  # keyword arguments of probe_solver
    claim: int
    published_order: int
    fault: str | None
    # For the measurement: the loop in doubles, with its implicit equations solved to round-off.
    in_doubles: Callable
    without_fault: Callable | None  # None if the code has no fault


def draw(random):
    fault_name = None
    if random.random() < SHARE_WITH_FAULT:
        (fault_name,) = random.choices(list(FAULTS), list(FAULTS.values()))
    loop = None
    while loop is None:
        loop = _loop_with(fault_name, random)
    return loop


def _loop_with(fault_name, random):
    """A loop, or None if the method that was drawn cannot have this fault."""
    dtype = random.choice([float, float, np.float32])
    unequal = random.random() < 0.25
    family = random.choice(FOR_ANY_STEPS if unequal else FOR_ANY_STEPS + FOR_EQUAL_STEPS)
    autonomous = random.random() < 0.1 and family is not magnus.magnus  # which is exact for a constant matrix
    tolerance = random.choice(TOLERANCES[dtype])
    seed = random.getrandbits(64)

    def built(fault, tolerance):
        choices = Random(seed)
        build = Build(unequal, autonomous, tolerance, fault)
        return with_clock(family(choices, build), choices, build), build.places

    right, places = built(None, TIGHTEST_TOLERANCE)
    if dtype is np.float32:
        places.pop(SINGLE_PRECISION, None)
    if right.order < HIGHEST_CLAIM:
        places[OVER_CLAIM] = [""]
    fault = None
    if fault_name is not None:
        if fault_name not in places:
            return None
        fault = Fault(fault_name, random.choice(places[fault_name]), _size(random, dtype))

    method = built(fault, tolerance)[0]
    options = dict(method.options)
    if dtype is np.float32:
        options["dtype"] = dtype
    if unequal:
        options["steps"] = "unequal"
    if autonomous:
        options["autonomous"] = True
    over_claimed = fault_name == OVER_CLAIM
    claim = right.order + over_claimed
    return Loop(
        description=f"{method.name}; claims {claim}; {_listed(options)}{_described(fault)}",
        family=f"{family.__module__.rpartition('.')[2]}.{family.__name__}",
        solve=method.advance,
        options=options,
        claim=claim,
        published_order=right.order,
        fault=fault_name,
        in_doubles=built(fault, TIGHTEST_TOLERANCE)[0].advance,
        without_fault=None if fault is None or over_claimed else right.advance,
    )


def _size(random, dtype):
    exponent = random.uniform(math.log10(SMALLEST_FAULT[dtype]), math.log10(LARGEST_FAULT))
    return random.choice([-1, 1]) * 10**exponent


def _listed(options):
    return "".join(f"{key}={getattr(value, '__name__', value)}; " for key, value in options.items())


def _described(fault):
    if fault is None:
        return "no fault"
    if fault.name in (WRONG_COEFFICIENT, WRONG_TIME):
        return f"FAULT: {fault.name}, {fault.place} off by {fault.size:.2g}"
    return f"FAULT: {fault.name}, {fault.place}".removesuffix(", ")
