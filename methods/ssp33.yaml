name: Shu-Osher SSP(3,3)
description: The optimal three-stage strong-stability-preserving method.
kind: rk
order: 3
A:
  - []
  - [1]
  - [1/4, 1/4]
b: [1/6, 1/6, 2/3]
