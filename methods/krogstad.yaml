name: Krogstad 4
description: A variant of ETD4RK with smaller errors (2005).
kind: exponential
order: 4
orders: {parabolic: 3}
let:
  p1: phi(1, z)
  p2: phi(2, z)
  p3: phi(3, z)
  half: phi(1, z/2)/2
  q2: phi(2, z/2)
c: [0, 1/2, 1/2, 1]
A:
  - []
  - [half]
  - [half - q2, q2]
  - [p1 - 2*p2, 0, 2*p2]
b: [p1 - 3*p2 + 4*p3, 2*p2 - 4*p3, 2*p2 - 4*p3, 4*p3 - p2]
