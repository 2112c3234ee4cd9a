name: Lobatto IIIC 4
description: The L-stable member of the Lobatto family.
kind: rk
order: 4
A:
  - [1/6, -1/3, 1/6]
  - [1/6, 5/12, -1/12]
  - [1/6, 2/3, 1/6]
b: [1/6, 2/3, 1/6]
