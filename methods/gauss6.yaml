name: Gauss 6
description: Collocation at three Gauss points.
kind: rk
order: 6
let:
  r: sqrt(15)
A:
  - [5/36, 2/9 - r/15, 5/36 - r/30]
  - [5/36 + r/24, 2/9, 5/36 - r/24]
  - [5/36 + r/30, 2/9 + r/15, 5/36]
b: [5/18, 4/9, 5/18]
