name: Rodas3
description: The stiffly accurate pair of Sandu and others, in the form that solvers code.
kind: rosenbrock
order: 3
embedded_order: 2
orders: {dae: 3, prothero-robinson: 1}
form: transformed
gamma: 1/2
A:
  - []
  - [0]
  - [2, 0]
  - [2, 0, 1]
b: [2, 0, 1, 1]
b_embedded: [2, 0, 1, 0]
C:
  - []
  - [4]
  - [1, -1]
  - [1, -1, -8/3]
