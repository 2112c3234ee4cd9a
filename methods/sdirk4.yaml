name: Hairer-Wanner SDIRK 4(3)
description: Five L-stable stages with the diagonal 1/4.
kind: rk
order: 4
embedded_order: 3
A:
  - [1/4]
  - [1/2, 1/4]
  - [17/50, -1/25, 1/4]
  - [371/1360, -137/2720, 15/544, 1/4]
  - [25/24, -49/48, 125/16, -85/12, 1/4]
b: [25/24, -49/48, 125/16, -85/12, 1/4]
b_embedded: [59/48, -17/96, 225/32, -85/12, 0]
