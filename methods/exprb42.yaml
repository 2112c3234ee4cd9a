name: Exponential Rosenbrock 4
description: Order 4 with two stages.
source: Luan (2017)
kind: exponential-rosenbrock
order: 4
A:
  - []
  - ["3/4*phi(1, 3*z/4)"]
b: ["phi(1, z)", "32/9*phi(3, z)"]
