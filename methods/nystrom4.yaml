name: Classical Nyström
description: Order 4 for q'' = g(q) from three evaluations of g.
kind: nystrom
order: 4
c: [0, 1/2, 1]
A:
  - []
  - [1/8]
  - [0, 1/2]
b: [1/6, 1/3, 0]
b_velocity: [1/6, 2/3, 1/6]
