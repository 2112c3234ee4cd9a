name: Kepler problem
description: An orbit of eccentricity 0.6 and period 2 pi, split into drift and kick.
variables: [q1, q2, p1, p2]
let:
  r: sqrt(q1^2 + q2^2)
parts:
  - [p1, p2, 0, 0]
  - [0, 0, -q1/r^3, -q2/r^3]
initial: [0.4, 0, 0, 2]
invariants:
  H: (p1^2 + p2^2)/2 - 1/r
  L: q1*p2 - q2*p1
