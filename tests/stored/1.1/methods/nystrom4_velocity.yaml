name: Nyström 4 with velocities
description: Nyström's method of 1925, for q'' = g(q, v).
kind: nystrom
order: 4
c: [0, 1/2, 1/2, 1]
A: [[], [1/8], [1/8, 0], [0, 0, 1/2]]
A_velocity: [[], [1/2], [0, 1/2], [0, 0, 1]]
b: [1/6, 1/6, 1/6, 0]
b_velocity: [1/6, 1/3, 1/3, 1/6]
