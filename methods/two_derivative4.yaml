name: Two-derivative 4
description: Order 4 from two explicit stages.
kind: two-derivative
order: 4
A:
  - []
  - [1/2]
b: [1, 0]
A2:
  - []
  - [1/8]
b2: [1/6, 1/3]
