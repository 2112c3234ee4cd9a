"""Small steps and loops for the tests of probing."""

import sympy


def euler(f, t, y, h):
    return y + h * f(t, y)


def rk4(f, t, y, h, middle=lambda h: h / 2):
    k2 = f(t + h / 2, y + h / 2 * (k1 := f(t, y)))
    k3 = f(t + middle(h), y + h / 2 * k2)
    return y + h / 6 * (k1 + 2 * k2 + 2 * k3 + f(t + h, y + h * k3))


def looped(step, clock=1):
    def solve(f, t, *state):
        *state, h, n = state
        for k in range(n):
            state = step(f, t + clock * k * h, *state, h)
            state = state if isinstance(state, tuple) else [state]
        return state if state[1:] else state[0]

    return solve


def accurate(f, t, y, h):
    """Extrapolated midpoint steps, of order 10."""
    rows = []
    for n in 2, 4, 6, 8, 10:
        old, new = y, euler(f, t, y, h / n)
        for k in range(1, n):
            old, new = new, old + 2 * h / n * f(t + k * h / n, new)
        row = [new]
        for j, before in enumerate(rows[-1] if rows else []):
            row.append(row[-1] + (row[-1] - before) / ((n / (n - 2 * j - 2)) ** 2 - 1))
        rows.append(row)
    return rows[-1][-1]


def multistep(alpha, beta, starter=accurate):
    def solve(f, t, y, h, n):
        values, slopes, size = [y], [f(t, y)], len(alpha) - 1
        for k in range(1, n + 1):
            if k < size:
                y = starter(f, t + (k - 1) * h, y, h)
            else:
                known = sum(
                    h * b * slope - a * old
                    for a, b, old, slope in zip(alpha, beta, values[-size:], slopes[-size:], strict=False)
                )
                for _ in range(10 if beta[size:] else 1):
                    y = (known + h * sum(beta[size:]) * f(t + k * h, y)) / alpha[-1]
            values.append(y)
            slopes.append(f(t + k * h, y))
        return y

    return solve


def adams(size, starter=accurate):
    t = sympy.Symbol("t")
    basis = [
        sympy.prod(sympy.Poly((t - k) / (j - k), t) for k in range(size) if k != j).integrate() for j in range(size)
    ]
    return multistep([*[0] * (size - 1), -1, 1], [float(one(size) - one(size - 1)) for one in basis], starter)


def bdf(size):
    w = sympy.Symbol("w")
    alpha = sympy.Poly(sum(w ** (size - j) * (w - 1) ** j / j for j in range(1, size + 1)), w).all_coeffs()
    return multistep(list(map(float, alpha[::-1])), [0] * size + [1])


def bs3(f, t, y, h, n, reused=lambda k1, k3, fresh: fresh):
    k1 = f(t, y)
    for _ in range(n):
        k2 = f(t + h / 2, y + h / 2 * k1)
        k3 = f(t + 3 * h / 4, y + 3 * h / 4 * k2)
        y, t = y + h * (2 * k1 + 3 * k2 + 4 * k3) / 9, t + h
        k1 = reused(k1, k3, f(t, y))
    return y
