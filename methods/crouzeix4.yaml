name: Crouzeix SDIRK 4
description: The A-stable three-stage method of order 4.
kind: rk
order: 4
let:
  gamma: 1/2 + cos(pi/18)/sqrt(3)
  delta: 1/(6*(2*gamma - 1)^2)
A:
  - [gamma]
  - [1/2 - gamma, gamma]
  - [2*gamma, 1 - 4*gamma, gamma]
b: [delta, 1 - 2*delta, delta]
