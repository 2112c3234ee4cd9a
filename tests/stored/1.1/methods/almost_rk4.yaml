name: Almost Runge-Kutta 4
description: Butcher's method that carries y, h y' and h² y''.
kind: general-linear
order: 4
c: [1, 1/2, 1, 1]
A: [[], [1/16], [-1/4, 2], [0, 2/3, 1/6]]
U: [[1, 1, 1/2], [1, 7/16, 1/16], [1, -3/4, -1/4], [1, 1/6, 0]]
B: [[0, 2/3, 1/6, 0], [0, 0, 0, 1], [-1/3, 0, -2/3, 2]]
V: [[1, 1/6, 0], [0, 0, 0], [0, -1, 0]]
