name: SSP(3,3) in Shu-Osher form
description: Three Euler steps in convex combination.
kind: rk
form: shu-osher
order: 3
properties: {ssp_coefficient: 1}
alpha:
  - [1]
  - [3/4, 1/4]
  - [1/3, 0, 2/3]
beta:
  - [1]
  - [0, 1/4]
  - [0, 0, 2/3]
