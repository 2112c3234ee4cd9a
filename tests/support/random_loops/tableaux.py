"""Explicit tableaux, as (name, order, rows of A, b). See Hairer, Nørsett and Wanner, Solving ODEs I, II.1 and II.5."""

from scipy.integrate import DOP853, RK23, RK45

RK4 = ("RK4", 4, [[], [1 / 2], [0, 1 / 2], [0, 0, 1]], [1 / 6, 1 / 3, 1 / 3, 1 / 6])
BUTCHER6 = (
    "Butcher's method of order 6",
    6,
    [
        [],
        [1 / 3],
        [0, 2 / 3],
        [1 / 12, 1 / 3, -1 / 12],
        [-1 / 16, 9 / 8, -3 / 16, -3 / 8],
        [0, 9 / 8, -3 / 8, -3 / 4, 1 / 2],
        [9 / 44, -9 / 11, 63 / 44, 18 / 11, 0, -16 / 11],
    ],
    [11 / 120, 0, 27 / 40, 27 / 40, -4 / 15, -4 / 15, 11 / 120],
)


def up_to_order_4(random):
    u = round(random.uniform(0.25, 0.45), 3)
    v = round(random.uniform(0.55, 0.9), 3)
    euler = ("Euler", 1, [[]], [1])
    return random.choice([euler, _second(2 * u), _third(u, v), _fourth(u, round(1 - u, 3)), RK4])


def any_explicit(random):
    if random.random() < 0.5:
        return up_to_order_4(random)
    return random.choice([_from_scipy(RK23), _from_scipy(RK45), BUTCHER6, _from_scipy(DOP853)])


def _from_scipy(solver):
    return solver.__name__, solver.order, [list(row[:i]) for i, row in enumerate(solver.A)], list(solver.B)


def _second(u):
    return f"two stages with c2 = {u}", 2, [[], [u]], [1 - 1 / (2 * u), 1 / (2 * u)]


def _third(u, v):
    b2 = (3 * v - 2) / (6 * u * (v - u))
    b3 = (2 - 3 * u) / (6 * v * (v - u))
    a32 = 1 / (6 * b3 * u)
    return f"three stages with c = {u}, {v}", 3, [[], [u], [v - a32, a32]], [1 - b2 - b3, b2, b3]


def _fourth(u, v):
    b2 = (2 * v - 1) / (12 * u * (v - u) * (1 - u))
    b3 = (1 - 2 * u) / (12 * v * (v - u) * (1 - v))
    b4 = (6 * u * v - 4 * (u + v) + 3) / (12 * (1 - u) * (1 - v))
    a43 = b3 * (1 - v) / b4
    a32 = 1 / (24 * b4 * a43 * u)
    a42 = (b2 * (1 - u) - b3 * a32) / b4
    rows = [[], [u], [v - a32, a32], [1 - a42 - a43, a42, a43]]
    return f"four stages with c = {u}, {v}, 1", 4, rows, [1 - b2 - b3 - b4, b2, b3, b4]
