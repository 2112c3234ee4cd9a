name: Knoth-Wolke 3
description: The first multirate infinitesimal step method (1998).
kind: multirate
form: mis
order: 3
A:
  - []
  - [1/3]
  - [-25/48, 15/16]
  - [17/48, -51/80, 8/15]
D: [[], [], [0, 1], [0, 0, 1]]
