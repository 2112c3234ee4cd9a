name: Butcher's effective order 5
description: Order 4 alone, and 5 between its starting and finishing methods.
source: Ketcheson and Ranocha, Computing with B-series
kind: rk
order: 4
A:
  - []
  - [1/5]
  - [0, 2/5]
  - [3/16, 0, 5/16]
  - [1/4, 0, -5/4, 2]
b: [1/6, 0, 0, 2/3, 1/6]
