name: Radau IIA 5
description: Collocation at three right Radau points, as in RADAU5.
kind: rk
order: 5
orders: {dae: 5, prothero-robinson: 3}
let:
  r: sqrt(6)
A:
  - [(88 - 7*r)/360, (296 - 169*r)/1800, (-2 + 3*r)/225]
  - [(296 + 169*r)/1800, (88 + 7*r)/360, (-2 - 3*r)/225]
  - [(16 - r)/36, (16 + r)/36, 1/9]
b: [(16 - r)/36, (16 + r)/36, 1/9]
