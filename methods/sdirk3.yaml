name: Crouzeix SDIRK 3
description: The A-stable two-stage method of order 3.
kind: rk
order: 3
let:
  gamma: 1/2 + sqrt(3)/6
A:
  - [gamma]
  - [1 - 2*gamma, gamma]
b: [1/2, 1/2]
