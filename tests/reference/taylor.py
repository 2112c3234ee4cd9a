"""One step of each family, expanded in h from the formulas that define it. No tree appears here.

The ODE is a list of parts. Each maps a list of values to a list of values, by + and * alone.
"""

from functools import partial

from sympy import QQ, Matrix, Rational, Symbol, eye, ring, series, sympify

RING, H, TAU, EPSILON = ring("h, tau, epsilon", QQ)
Z = Symbol("z")


class Expander:
    def __init__(self, parts, point, order):
        self.parts, self.start, self.order = parts, [RING(value) for value in point], order

    def cut(self, vector):
        return [RING({k: v for k, v in RING(value).items() if k[0] <= self.order}) for value in vector]

    def f(self, y):
        return self.cut(map(sum, zip(*(part(y) for part in self.parts), strict=True)))

    def derivative(self, y, direction):
        """f'(y) times the direction."""
        moved = self.f([a + EPSILON * b for a, b in zip(y, direction, strict=True)])
        return [value.diff(EPSILON).subs(EPSILON, 0) for value in moved]

    def moved(self, start, *sums):
        """start + Σ factor·weight·vector, for each (factor, weights, vectors)."""
        for factor, weights, vectors in sums:
            for weight, vector in zip(weights, vectors, strict=True):
                start = [
                    a + factor * QQ(weight.numerator, weight.denominator) * b
                    for a, b in zip(start, vector, strict=True)
                ]
        return self.cut(start)

    def solved(self, update, guess):
        """Each fixed-point iteration gains one power of h."""
        for _ in range(self.order):
            guess = update(guess)
        return guess

    def ark(self, keys):
        tableaux = keys["parts"]
        parts = self.parts if len(tableaux) > 1 else [self.f]

        def advanced(rows, stages):
            return self.moved(self.start, *((H, row, map(f, stages)) for row, f in zip(rows, parts, strict=True)))

        size = len(tableaux[0]["b"])
        stages = self.solved(
            lambda Y: [advanced([one["A"][i] for one in tableaux], Y) for i in range(size)], [self.start] * size
        )
        return advanced([one["b"] for one in tableaux], stages)

    def rk(self, keys):
        forms = {
            "shu-osher": self.shu_osher,
            "2N": self.williamson,
            "2R": self.two_registers,
            "3S*": self.three_registers,
        }
        return forms[keys["form"]](keys) if "form" in keys else self.ark({"parts": [keys]})

    def sum(self, *sums):
        return self.moved([RING(0)] * len(self.start), *sums)

    def shu_osher(self, keys):
        u = [self.start]
        for alpha, beta in zip(keys["alpha"], keys["beta"], strict=True):
            u.append(self.sum((1, alpha, u), (H, beta, map(self.f, u))))
        return u[-1]

    def williamson(self, keys):
        u, d = self.start, self.sum()
        for a, b in zip(keys["A"], keys["B"], strict=True):
            d = self.sum((1, [a], [d]), (H, [1], [self.f(u)]))
            u = self.moved(u, (1, [b], [d]))
        return u

    def two_registers(self, keys):
        stage = y = self.start
        for a, b in zip([*keys["a"], 0], keys["b"], strict=True):
            slope = self.f(stage)
            stage, y = self.moved(y, (H, [a], [slope])), self.moved(y, (H, [b], [slope]))
        return y

    def three_registers(self, keys):
        first, second = self.start, self.sum()
        for *gammas, delta, beta in zip(*map(keys.get, ("gamma1", "gamma2", "gamma3", "delta", "beta")), strict=True):
            second = self.moved(second, (1, [delta], [first]))
            first = self.sum((1, gammas, [first, second, self.start]), (H, [beta], [self.f(first)]))
        return first

    def exponential(self, keys):
        linear, g = self.parts

        def applied(function, vector):
            """function(hL) times the vector."""
            expansion, result = series(sympify(function), Z, 0, self.order + 1).removeO(), self.sum()
            for k in range(self.order + 1):
                result, vector = self.moved(result, (H**k, [expansion.coeff(Z, k)], [vector])), linear(vector)
            return result

        stages = []
        for time, row in zip([*keys["c"], 1], [*keys["A"], keys["b"]], strict=True):
            forced = [applied(entry, self.cut(g(stage))) for entry, stage in zip(row, stages, strict=False)]
            stages.append(self.moved(applied(f"exp({time}*z)", self.start), (H, [1] * len(forced), forced)))
        return stages[-1]

    def multirate(self, keys):
        slow, fast = self.parts
        stages = [self.start]

        def solve(i, own):
            row = [RING(sympify(entry)) for entry in keys.get("Gamma", keys.get("A"))[i]]
            changes = [self.moved(stage, (-1, [1], [self.start])) for stage in stages]
            if "Gamma" in keys:
                start, drift, speed = stages[-1], self.sum(), RING(Rational(keys["c"][i] - keys["c"][i - 1]))
            else:
                start, speed = self.moved(self.start, (1, keys["D"][i], changes)), sum(row)
                drift = self.sum((1, keys["G"][i], changes))
            forcing = self.moved(drift, *((H * a, [1], [slow(Y)]) for a, Y in zip(row, [*stages, own], strict=False)))

            def update(path):
                return self.moved(
                    start, (1, [1], [map(_integral, self.moved(forcing, (H * speed, [1], [fast(path)])))])
                )

            return [value.subs(TAU, 1) for value in self.solved(update, start)]

        for i in range(1, len(keys.get("Gamma", keys.get("A")))):
            stages.append(self.solved(partial(solve, i), stages[-1]))
        return stages[-1]

    def general_linear(self, keys, values):
        """The next values."""

        def update(Y):
            return [self.sum((H, a, map(self.f, Y)), (1, u, values)) for a, u in zip(keys["A"], keys["U"], strict=True)]

        stages = self.solved(update, [self.sum((1, u, values)) for u in keys["U"]])
        return [
            self.sum((H, b, map(self.f, stages)), (1, v, values)) for b, v in zip(keys["B"], keys["V"], strict=True)
        ]

    def rosenbrock(self, keys):
        A, b, Gamma = keys["A"], keys["b"], keys.get("Gamma")
        if Gamma is None:
            inverse = (eye(len(b)) / Rational(keys["gamma"]) - Matrix(keys["C"])).inv()
            A, Gamma, b = (Matrix(A) * inverse).tolist(), inverse.tolist(), list(Matrix([b]) * inverse)
        zero = [RING(0)] * len(self.start)

        def slope(i, k):
            direction = self.moved(zero, (1, Gamma[i], k))
            jacobian_term = self.parts[0](direction) if "jacobian" in keys else self.derivative(self.start, direction)
            return self.moved(zero, (H, [1, 1], [self.f(self.moved(self.start, (1, A[i], k))), jacobian_term]))

        return self.moved(
            self.start, (1, b, self.solved(lambda k: [slope(i, k) for i in range(len(b))], [zero] * len(b)))
        )

    def two_derivative(self, keys):
        def advanced(first, second, stages):
            curvatures = [self.derivative(Y, self.f(Y)) for Y in stages]
            return self.moved(self.start, (H, first, map(self.f, stages)), (H**2, second, curvatures))

        rows = list(zip(keys["A"], keys["A2"], strict=True))
        stages = self.solved(lambda Y: [advanced(*row, Y) for row in rows], [self.start] * len(rows))
        return advanced(keys["b"], keys["b2"], stages)

    def nystrom(self, keys):
        half, size = len(self.start) // 2, len(keys["b"])
        q, v = self.start[:half], self.start[half:]

        def advanced(time, by_position, by_velocity, stages):
            forces = [self.f(stage)[half:] for stage in stages]
            return self.moved(q, (H, [time], [v]), (H**2, by_position, forces)) + self.moved(
                v, (H, by_velocity, forces)
            )

        rows = list(zip(keys["c"], keys["A"], keys.get("A_velocity", [[0] * size] * size), strict=True))
        stages = self.solved(lambda Y: [advanced(*row, Y) for row in rows], [self.start] * size)
        return advanced(1, keys["b"], keys["b_velocity"], stages)

    def csrk(self, keys):
        def update(Y):
            slope = self.f(Y)
            moments = [[_integral(TAU**j * value).subs(TAU, 1) for value in slope] for j in range(len(keys["M"]))]
            return self.moved(self.start, *((H * TAU**i / i, row, moments) for i, row in enumerate(keys["M"], 1)))

        return [value.subs(TAU, 1) for value in self.solved(update, self.start)]

    def flow(self, f, start, share):
        path = self.solved(lambda y: self.moved(start, (H, [share], [map(_integral, self.cut(f(y)))])), start)
        return [value.subs(TAU, 1) for value in path]

    def splitting(self, keys):
        y = self.start
        for step in keys["steps"]:
            y = self.flow(self.parts[step["part"] - 1], y, step["step"])
        return y


def _integral(value):
    """From 0 to tau."""
    return RING({(h, tau + 1, epsilon): v / (tau + 1) for (h, tau, epsilon), v in value.items()})


def step(keys, parts, point, order):
    """For each variable, the coefficients of h⁰ to h^order in y1."""
    result = getattr(Expander(parts, point, order), keys["kind"].replace("-", "_"))(keys)
    return [[QQ.to_sympy(value.coeff(H**k)) for k in range(order + 1)] for value in result]
