name: Lobatto IIIA 4
description: Collocation at both ends and the middle of the step.
kind: rk
order: 4
A:
  - []
  - [5/24, 1/3, -1/24]
  - [1/6, 2/3, 1/6]
b: [1/6, 2/3, 1/6]
