name: Explicit Euler
description: One evaluation of f at the start of the step.
kind: rk
order: 1
A:
  - [0]
b: [1]
