name: Taylor 2
description: The Taylor polynomial of degree 2.
kind: two-derivative
order: 2
A:
  - [0]
b: [1]
A2:
  - [0]
b2: [1/2]
