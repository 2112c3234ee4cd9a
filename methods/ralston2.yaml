name: Ralston 2
description: The two-stage method with the smallest error bound.
kind: rk
order: 2
A:
  - []
  - [2/3]
b: [1/4, 3/4]
