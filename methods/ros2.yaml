name: ROS2
description: The L-stable two-stage Rosenbrock method of Verwer and others.
kind: rosenbrock
order: 2
embedded_order: 1
let:
  gamma: 1 + 1/sqrt(2)
A:
  - []
  - [1]
b: [1/2, 1/2]
b_embedded: [1, 0]
Gamma:
  - [gamma]
  - [-2*gamma, gamma]
