name: Exponential Rosenbrock 3(2)
description: Two stages, with the exponential Rosenbrock-Euler method embedded.
source: Hochbruck, Ostermann and Schweitzer (2009)
kind: exponential-rosenbrock
order: 3
embedded_order: 2
A:
  - []
  - ["phi(1, z)"]
b: ["phi(1, z)", "2*phi(3, z)"]
b_embedded: ["phi(1, z)", 0]
