name: Radau IIA 3
description: Collocation at two right Radau points.
kind: rk
order: 3
A:
  - [5/12, -1/12]
  - [3/4, 1/4]
b: [3/4, 1/4]
