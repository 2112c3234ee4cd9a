name: Gauss 4
description: Collocation at two Gauss points.
kind: rk
order: 4
orders: {dae: 2}
let:
  r: sqrt(3)/6
A:
  - [1/4, 1/4 - r]
  - [1/4 + r, 1/4]
b: [1/2, 1/2]
