name: Explicit midpoint
description: Runge's two-stage method, which samples the slope halfway.
kind: rk
order: 2
A:
  - []
  - [1/2]
b: [0, 1]
