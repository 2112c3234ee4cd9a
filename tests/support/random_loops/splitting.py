"""One-step methods for f = Σ f.parts."""

import math

from support.random_loops.building import Method
from support.random_loops.compositions import composition
from support.random_loops.stepping import combination, repeated, solve_stage, step_of_order

GAMMA = 1 - math.sqrt(2) / 2
DELTA = 1 - 1 / (2 * GAMMA)
# Ascher, Ruuth and Spiteri (1997): name, order, explicit rows and implicit rows. The last stage is the result.
IMEX = [
    ("IMEX Euler", 1, [[1]], [[0, 1]]),
    ("ARS(2,2,2)", 2, [[GAMMA], [DELTA, 1 - DELTA]], [[0, GAMMA], [0, 1 - GAMMA, GAMMA]]),
    (
        "ARS(4,4,3)",
        3,
        [[1 / 2], [11 / 18, 1 / 18], [5 / 6, -5 / 6, 1 / 2], [1 / 4, 7 / 4, 3 / 4, -7 / 4]],
        [[0, 1 / 2], [0, 1 / 6, 1 / 2], [0, -1 / 2, 1 / 2, 1 / 2], [0, 3 / 2, -3 / 2, 1 / 2, 1 / 2]],
    ),
]


def imex(random, build):
    name, order, explicit, implicit = random.choice(IMEX)
    c = build.nodes("c", [math.fsum(row) for row in explicit])
    explicit = build.coefficients("explicit", explicit)
    implicit = build.coefficients("implicit", implicit)

    def step(f, t, y, h):
        nonstiff, stiff = f.parts
        nonstiff_slopes = [nonstiff(t, y)]
        stiff_slopes = [0 * y]
        for node, explicit_row, implicit_row in zip(c, explicit, implicit, strict=True):
            known = y + h * (combination(explicit_row, nonstiff_slopes) + combination(implicit_row, stiff_slopes))
            stage = solve_stage(stiff, t + node * h, known, h * implicit_row[-1], known, build.tolerance)
            nonstiff_slopes.append(nonstiff(t + node * h, stage))
            stiff_slopes.append(stiff(t + node * h, stage))
        return stage

    return Method(name, order, repeated(step, random, build), {"parts": 2, "noise": build.tolerance})


def splitting(random, build):
    parts = random.choice([2, 2, 3])
    if random.random() < 0.25:
        name, order = "Lie splitting", 1
        sequence = [(part, 1) for part in range(parts)]
    else:
        name, order, fractions = composition(random, highest_order=4 if parts == 2 else 2)
        halves = [(part, 1 / 2) for part in range(parts - 1)]
        strang = [*halves, (parts - 1, 1), *reversed(halves)]
        sequence = [(part, share * fraction) for fraction in fractions for part, share in strang]
    shares = build.coefficients("share", [share for _, share in sequence])
    flow = step_of_order(order)
    frozen_clock = not build.autonomous and build.has("substeps that all start at t")

    def step(f, t, y, h):
        clocks = [t] * parts  # each part keeps its own time
        for (part, _), share in zip(sequence, shares, strict=True):
            y = flow(f.parts[part], clocks[part], y, share * h)
            if not frozen_clock:
                clocks[part] += share * h
        return y

    return Method(f"{name} of {parts} parts", order, repeated(step, random, build), {"parts": parts})
