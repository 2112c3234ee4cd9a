name: Kepler problem
description: An orbit of eccentricity 0.6 and period 2 pi, split into drift and kick.
positions: [q1, q2]
momenta: [p1, p2]
let:
  r: sqrt(q1^2 + q2^2)
hamiltonian: [(p1^2 + p2^2)/2, -1/r]
initial: [0.4, 0, 0, 2]
invariants:
  L: q1*p2 - q2*p1
