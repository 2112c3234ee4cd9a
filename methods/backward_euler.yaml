name: Backward Euler
description: The L-stable one-stage method, and the adjoint of explicit Euler.
kind: rk
order: 1
A:
  - [1]
b: [1]
