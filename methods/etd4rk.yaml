name: ETD4RK
description: The four-stage method of Cox and Matthews (2002).
kind: exponential
order: 4
orders: {parabolic: 2}
let:
  p1: phi(1, z)
  p2: phi(2, z)
  p3: phi(3, z)
  half: phi(1, z/2)/2
c: [0, 1/2, 1/2, 1]
A:
  - []
  - [half]
  - [0, half]
  - [half*(exp(z/2) - 1), 0, 2*half]
b: [p1 - 3*p2 + 4*p3, 2*p2 - 4*p3, 2*p2 - 4*p3, 4*p3 - p2]
