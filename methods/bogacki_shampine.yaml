name: Bogacki-Shampine 3(2)
description: A cheap pair whose last stage is the next step's first.
kind: rk
order: 3
embedded_order: 2
A:
  - []
  - [1/2]
  - [0, 3/4]
  - [2/9, 1/3, 4/9]
b: [2/9, 1/3, 4/9, 0]
b_embedded: [7/24, 1/4, 1/3, 1/8]
c: [0, 1/2, 3/4, 1]
