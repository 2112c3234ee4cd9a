"""One step of each family, expanded in h from the formulas that define it. No tree appears here.

The ODE is a list of parts. Each maps a list of values to a list of values, by + and * alone.
"""

from sympy import QQ, Matrix, Rational, eye, ring

RING, H, TAU, EPSILON = ring("h, tau, epsilon", QQ)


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
        return self.ark({"parts": [keys]})

    def rosenbrock(self, keys):
        A, b, Gamma = keys["A"], keys["b"], keys.get("Gamma")
        if Gamma is None:
            inverse = (eye(len(b)) / Rational(keys["gamma"]) - Matrix(keys["C"])).inv()
            A, Gamma, b = (Matrix(A) * inverse).tolist(), inverse.tolist(), list(Matrix([b]) * inverse)
        zero = [RING(0)] * len(self.start)

        def slope(i, k):
            jacobian_term = self.derivative(self.start, self.moved(zero, (1, Gamma[i], k)))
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
        half = len(self.start) // 2
        q, v = self.start[:half], self.start[half:]

        def forces(stages):
            return [self.f([*Q, *v])[half:] for Q in stages]

        def position(time, row, stages):
            return self.moved(q, (H, [time], [v]), (H**2, row, forces(stages)))

        rows = list(zip(keys["c"], keys["A"], strict=True))
        stages = self.solved(lambda Q: [position(*row, Q) for row in rows], [q] * len(rows))
        return position(1, keys["b"], stages) + self.moved(v, (H, keys["b_velocity"], forces(stages)))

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
