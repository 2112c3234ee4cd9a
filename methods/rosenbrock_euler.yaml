name: Linearly implicit Euler
description: One Newton step of backward Euler.
kind: rosenbrock
order: 1
A:
  - [0]
b: [1]
Gamma:
  - [1]
