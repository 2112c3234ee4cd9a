name: SSP(4,3)
description: Four stages, with the SSP coefficient 2.
kind: rk
order: 3
A:
  - []
  - [1/2]
  - [1/2, 1/2]
  - [1/6, 1/6, 1/6]
b: [1/6, 1/6, 1/6, 1/2]
