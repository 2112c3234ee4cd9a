name: Hochbruck-Ostermann 4
description: Five stages keep order 4 on parabolic problems (2005).
kind: exponential
order: 4
orders: {parabolic: 4}
let:
  a52: phi(2, z/2)/2 - phi(3, z) + phi(2, z)/4 - phi(3, z/2)/2
  a54: phi(2, z/2)/4 - a52
c: [0, 1/2, 1/2, 1, 1/2]
A:
  - []
  - ["phi(1, z/2)/2"]
  - ["phi(1, z/2)/2 - phi(2, z/2)", "phi(2, z/2)"]
  - ["phi(1, z) - 2*phi(2, z)", "phi(2, z)", "phi(2, z)"]
  - ["phi(1, z/2)/2 - 2*a52 - a54", a52, a52, a54]
b: ["phi(1, z) - 3*phi(2, z) + 4*phi(3, z)", 0, 0, "4*phi(3, z) - phi(2, z)", "4*phi(2, z) - 8*phi(3, z)"]
