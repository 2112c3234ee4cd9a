"""Seeded random methods of each family, as the keys of a method file. All are consistent."""

from fractions import Fraction
from itertools import accumulate
from random import Random


def random_method(family, seed, stages=2):
    return _makers(Random(f"{family} {seed}"), stages)[family]()


def _makers(random, stages):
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

    def three_registers():
        keys = {key: vector(3) for key in ("gamma1", "gamma2", "delta", "beta")}
        rows = zip(keys["gamma1"], keys["gamma2"], accumulate(keys["delta"]), strict=True)
        return {"kind": "rk", "form": "3S*", "gamma3": [1 - a - b * held for a, b, held in rows], **keys}

    def functions(size):
        return [f"{number()} + ({number()})*(exp({number()}*z) - 1 - z)*exp({number()}*z)" for _ in range(size)]

    def in_tau(size):
        return [f"{number()} + ({number()})*tau^{random.randint(1, 2)}" for _ in range(size)]

    def ragged(row, sizes):
        return [row(size) for size in sizes]

    return {
        "shu-osher": lambda: {
            "kind": "rk",
            "form": "shu-osher",
            "alpha": ragged(weights, (1, 2, 3)),
            "beta": ragged(vector, (1, 2, 3)),
        },
        "2N": lambda: {"kind": "rk", "form": "2N", "A": [0, *vector()], "B": vector(3)},
        "2R": lambda: {"kind": "rk", "form": "2R", "a": vector(3), "b": weights(4)},
        "3S*": three_registers,
        "w": lambda: {
            "kind": "rosenbrock",
            "jacobian": "approximate",
            "A": matrix(-1),
            "Gamma": matrix(0),
            "b": weights(),
        },
        "w-transformed": lambda: transformed() | {"jacobian": "approximate"},
        "exponential": lambda: {
            "kind": "exponential",
            "c": vector(),
            "A": ragged(functions, (0, 1)),
            "b": functions(2),
        },
        "mri-gark": lambda: {"kind": "multirate", "c": [0, *vector()], "Gamma": ragged(in_tau, (0, 2, 2))},
        "mis": lambda: (
            {"kind": "multirate", "form": "mis", "A": ragged(in_tau, (0, 1, 2))}
            | {key: ragged(vector, range(3)) for key in "DG"}
        ),
        "velocity": lambda: {
            "kind": "nystrom",
            "c": vector(),
            **tableau(),
            "A_velocity": matrix(),
            "b_velocity": weights(),
        },
        "general-linear": lambda: {
            "A": matrix(),
            "U": [[1, x] for x in vector()],
            "B": matrix(),
            "V": [[1, number()], [0, 0]],
        },
        "multistep": lambda: {
            "alpha": [*(old := vector()), 7, -7 - sum(old)],
            "parts": [{"beta": vector(4)} for _ in "12"],
        },
        "series": lambda: {
            "kind": "series",
            "empty": 1,
            "truncation": 4,
            "terms": [{"levels": [1], "coefficient": 1}, {"levels": [1, 2], "coefficient": number()}],
        },
        "unequal": lambda: {
            "alpha": [*(old := vector()), 7, -7 - sum(old)],
            "beta": vector(4),
            "times": [-3, -1, 0, 1],
        },
        "rosenbrock with nodes": lambda: transformed() | {"c": vector(), "d": vector()},
        "gark": lambda: {
            "kind": "gark",
            "A": [[ragged(vector, [columns] * rows) for columns in (2, 1)] for rows in (2, 1)],
            "b": [weights(2), weights(1)],
        },
        "exponential-rosenbrock": lambda: {
            "kind": "exponential-rosenbrock",
            "A": ragged(functions, (0, 1, 2)),
            "b": ["(exp(z) - 1)/z", *functions(2)],
        },
        "commutator-free": lambda: {
            "kind": "commutator-free",
            "A": [[], [vector(1)], [vector(1), vector(2)]],
            "b": [[1, 0, 0], [(x := number()), -x, 0]],
        },
        "crouch-grossman": lambda: {
            "kind": "commutator-free",
            "form": "crouch-grossman",
            "A": matrix(-1),
            "b": weights(),
        },
        "lie 2N": lambda: {"kind": "commutator-free", "form": "2N", "A": [0, *vector()], "B": vector(3)},
        "magnus": lambda: {"kind": "commutator-free", "problem": "linear-varying", "c": vector(), "b": [weights()]},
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
    }


RANDOM_FAMILIES = list(_makers(Random(), 2))
