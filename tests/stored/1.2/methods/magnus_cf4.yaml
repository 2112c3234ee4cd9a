name: Commutator-free Magnus 4
description: Two exponentials at the Gauss nodes, for y' = A(t) y.
source: Blanes and Moan (2006)
kind: commutator-free
problem: linear-varying
order: 4
c: [1/2 - sqrt(3)/6, 1/2 + sqrt(3)/6]
b:
  - [1/4 + sqrt(3)/6, 1/4 - sqrt(3)/6]
  - [1/4 - sqrt(3)/6, 1/4 + sqrt(3)/6]
