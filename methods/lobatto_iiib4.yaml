name: Lobatto IIIB 4
description: The symplectic partner of Lobatto IIIA.
kind: rk
order: 4
A:
  - [1/6, -1/6]
  - [1/6, 1/3]
  - [1/6, 5/6]
b: [1/6, 2/3, 1/6]
