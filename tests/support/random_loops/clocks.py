"""Gives a method the signature that probe_solver calls, with the faults of counting steps and keeping time."""

from dataclasses import replace
from itertools import pairwise

MISCOUNTED = "a dropped or extra step"


def with_clock(method, random, build):
    accumulates = random.random() < 0.5
    spoil = _faults_of_any_grid(random, build)
    count = None if build.unequal else _step_count(build)

    def run(f, steps, state):
        steps = spoil(steps)
        if build.autonomous:
            steps = [(0.0, h) for _, h in steps]
        if len(state) == 1:
            return method.advance(f, steps, state[0]).astype(state[0].dtype)
        return tuple(half.astype(state[0].dtype) for half in method.advance(f, steps, state))

    def solve_equal(f, t, y, *rest):
        *momentum, h, n = rest
        sizes = [float(h)] * count(float(t), float(h), n)
        if accumulates:
            return run(f, _accumulated(float(t), sizes), (y, *momentum))
        return run(f, [(float(t) + k * h, h) for k, h in enumerate(sizes)], (y, *momentum))

    def solve_unequal(f, times, *state):
        steps = [(float(t), float(t_next - t)) for t, t_next in pairwise(times)]
        if accumulates:
            steps = _accumulated(float(times[0]), [h for _, h in steps])
        return run(f, steps, state)

    name = f"{method.name}; t += h" if accumulates else method.name
    return replace(method, name=name, advance=solve_unequal if build.unequal else solve_equal)


def _accumulated(t, sizes, rate=1.0):
    steps = []
    for h in sizes:
        steps.append((t, h))
        t += rate * h
    return steps


def _step_count(build):
    """How many steps the code takes when it is asked for n."""

    def until_the_end(t, h, n):
        end = t + n * h
        taken = 0
        while (end - t) * h > 0:  # round-off in t decides whether there is one more
            t += h
            taken += 1
        return taken

    counts = {
        "the last is dropped if n is odd": lambda t, h, n: n - n % 2,
        "the remainder of n / 3 is dropped": lambda t, h, n: n - n % 3,
        "one more if n is even": lambda t, h, n: n + (n % 2 == 0),
        "one more if 3 divides n": lambda t, h, n: n + (n % 3 == 0),
        "while t < end": until_the_end,
    }
    for place, count in counts.items():
        if build.has(MISCOUNTED, place):
            return count
    return lambda t, h, n: n


def _faults_of_any_grid(random, build):
    """A function from the right steps (t, h) to those that the code takes."""
    period = random.choice([16, 50, 100, 256, 1000])
    rate = 1 + random.choice([-1, 1]) * random.choice([0.01, 0.1])
    fraction = random.choice([0.5, 0.9, 0.99])

    def absolute(steps):
        return [(t, abs(h)) for t, h in steps]

    def short_last(steps):
        return steps[:-1] + [(t, fraction * h) for t, h in steps[-1:]]

    def from_zero(steps):
        return _accumulated(0.0, [h for _, h in steps])

    def drifting(steps):
        return steps and _accumulated(steps[0][0], [h for _, h in steps], rate)

    def resetting(steps):
        return [(steps[k % period][0], h) for k, (_, h) in enumerate(steps)]

    faults = {("abs(h)", ""): absolute, ("a wrong last step", f"of size {fraction} h"): short_last}
    if build.unequal:
        faults[MISCOUNTED, "the last is dropped if n is odd"] = lambda steps: steps[: len(steps) // 2 * 2]
    if not build.autonomous:
        faults["an ignored starting time", ""] = from_zero
        faults["a clock that drifts", f"t += {rate} h"] = drifting
        faults["a clock that resets", f"every {period} steps"] = resetting
    for (name, place), spoil in faults.items():
        if build.has(name, place):
            return spoil
    return lambda steps: steps
