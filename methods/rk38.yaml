name: Three-eighths rule
description: Kutta's other four-stage method, with equally spaced stages.
kind: rk
order: 4
A:
  - []
  - [1/3]
  - [-1/3, 1]
  - [1, -1, 1]
b: [1/8, 3/8, 3/8, 1/8]
