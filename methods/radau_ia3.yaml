name: Radau IA 3
description: Two L-stable stages, the first at the start of the step.
kind: rk
order: 3
orders: {dae: 2}
A:
  - [1/4, -1/4]
  - [1/4, 5/12]
b: [1/4, 3/4]
