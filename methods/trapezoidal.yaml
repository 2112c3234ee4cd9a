name: Trapezoidal rule
description: Crank-Nicolson, conjugate to the implicit midpoint rule.
kind: rk
order: 2
A:
  - []
  - [1/2, 1/2]
b: [1/2, 1/2]
