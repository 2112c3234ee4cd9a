name: DIMSIM 2
description: Butcher's explicit method with two stages and two values (1993).
kind: general-linear
order: 2
c: [0, 1]
A: [[], [2]]
U: [[1, 0], [0, 1]]
B: [[5/4, 1/4], [3/4, -1/4]]
V: [[1/2, 1/2], [1/2, 1/2]]
