name: Heun 2(1)
description: The explicit trapezoidal rule, with Euler's method embedded.
kind: rk
order: 2
embedded_order: 1
A:
  - []
  - [1]
b: [1/2, 1/2]
b_embedded: [1, 0]
