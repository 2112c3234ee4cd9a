name: Butcher's scalar 5
description: Order 5 on one equation, and only 4 on a system (Butcher 1995).
kind: rk
order: 4
orders: {scalar: 5, linear: 5}
A:
  - []
  - [1/2]
  - [-9/4, 13/4]
  - [9/64, 5/32, -3/64]
  - [63/625, 259/2500, 231/2500, 252/625]
  - [-27/50, -139/50, -21/50, 56/25, 5/2]
b: [1/14, 0, 0, 32/81, 250/567, 5/54]
