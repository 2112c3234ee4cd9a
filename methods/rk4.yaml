name: Classical Runge-Kutta
description: Kutta's four-stage method of 1901.
kind: rk
order: 4
A:
  - []
  - [1/2]
  - [0, 1/2]
  - [0, 0, 1]
b: [1/6, 1/3, 1/3, 1/6]
c: [0, 1/2, 1/2, 1]
