name: Runge-Kutta-Gill
description: A four-stage method that saves one register.
kind: rk
order: 4
let:
  r: sqrt(2)
A:
  - []
  - [1/2]
  - [(r - 1)/2, (2 - r)/2]
  - [0, -r/2, (2 + r)/2]
b: [1/6, (2 - r)/6, (2 + r)/6, 1/6]
