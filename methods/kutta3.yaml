name: Kutta 3
description: The three-stage method that reduces to Simpson's rule.
kind: rk
order: 3
A:
  - []
  - [1/2]
  - [-1, 2]
b: [1/6, 2/3, 1/6]
