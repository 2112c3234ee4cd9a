name: TR-BDF2
description: A trapezoidal stage and then a BDF2 stage, with an estimate of order 3.
kind: rk
order: 2
embedded_order: 3
let:
  d: 1 - 1/sqrt(2)
  w: sqrt(2)/4
A:
  - []
  - [d, d]
  - [w, w, d]
b: [w, w, d]
b_embedded: [(1 - w)/3, (3*w + 1)/3, d/3]
