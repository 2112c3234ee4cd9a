name: Alexander SDIRK 2
description: Two L-stable stages with one diagonal value.
kind: rk
order: 2
let:
  gamma: 1 - 1/sqrt(2)
A:
  - [gamma]
  - [1 - gamma, gamma]
b: [1 - gamma, gamma]
