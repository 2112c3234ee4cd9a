"""Seeded random methods of each family, as the keys of a method file. All are consistent."""

from fractions import Fraction
from random import Random


def random_method(family, seed, stages=2):
    random = Random(f"{family} {seed}")

    def number():
        return Fraction(random.choice([-5, -3, -2, -1, 1, 2, 3, 4]), random.randint(1, 5))

    def vector(size=stages):
        return [number() for _ in range(size)]

    def weights(size=stages):
        return [*(free := vector(size - 1)), 1 - sum(free)]

    def matrix(highest_diagonal=stages):
        return [[number() if j - i <= highest_diagonal else 0 for j in range(stages)] for i in range(stages)]

    def tableau():
        return {"A": matrix(), "b": weights()}

    def splitting(parts):
        shares = [weights() for _ in range(parts)]
        steps = [{"part": k + 1, "step": shares[k][i]} for i in range(stages) for k in range(parts)]
        return {"kind": "splitting", "steps": steps}

    def continuous_stage():
        M = matrix()
        M[0][0] += 1 - sum(value / (i * j) for i, row in enumerate(M, 1) for j, value in enumerate(row, 1))
        return {"kind": "csrk", "M": M}

    def transformed():
        gamma, C, b = number(), matrix(-1), weights()
        # The standard form's weights b are these times (I/gamma − C)⁻¹.
        coded = [b[j] / gamma - sum(b[i] * C[i][j] for i in range(stages)) for j in range(stages)]
        return {"kind": "rosenbrock", "form": "transformed", "gamma": gamma, "A": matrix(-1), "C": C, "b": coded}

    return {
        "explicit": lambda: {"kind": "rk", "A": matrix(-1), "b": weights()},
        "implicit": lambda: {"kind": "rk", **tableau()},
        "ark2": lambda: {"kind": "ark", "parts": [tableau(), tableau()]},
        "ark3": lambda: {"kind": "ark", "parts": [tableau(), tableau(), tableau()]},
        "rosenbrock": lambda: {"kind": "rosenbrock", "A": matrix(-1), "Gamma": matrix(0), "b": weights()},
        "transformed": transformed,
        "csrk": continuous_stage,
        "splitting2": lambda: splitting(2),
        "splitting3": lambda: splitting(3),
        "two-derivative": lambda: {"kind": "two-derivative", **tableau(), "A2": matrix(), "b2": vector()},
        "nystrom": lambda: {"kind": "nystrom", "c": vector(), "A": matrix(), "b": vector(), "b_velocity": weights()},
    }[family]()
