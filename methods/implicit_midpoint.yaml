name: Implicit midpoint
description: The one-stage Gauss method, symplectic and symmetric.
kind: rk
order: 2
A:
  - [1/2]
b: [1]
