name: Velocity Verlet
description: Störmer-Verlet as a Nyström method.
kind: nystrom
order: 2
c: [0, 1]
A:
  - []
  - [1/2]
b: [1/2, 0]
b_velocity: [1/2, 1/2]
