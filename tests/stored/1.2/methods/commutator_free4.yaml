name: Commutator-free 4
description: The Lie-group form of the classical Runge-Kutta method.
source: Celledoni, Marthinsen and Owren (2003)
kind: commutator-free
order: 4
A:
  - []
  - [[1/2]]
  - [[0, 1/2]]
  - [[1/2], [-1/2, 0, 1]]
b:
  - [1/4, 1/6, 1/6, -1/12]
  - [-1/12, 1/6, 1/6, 1/4]
