name: Heun 3
description: Three stages at thirds of the step.
kind: rk
order: 3
A:
  - []
  - [1/3]
  - [0, 2/3]
b: [1/4, 0, 3/4]
