name: Crouch-Grossman 3
description: A Lie-group method with one exponential for each entry.
source: Crouch and Grossman (1993)
kind: commutator-free
form: crouch-grossman
order: 3
A:
  - []
  - [3/4]
  - [119/216, 17/108]
b: [13/51, -2/3, 24/17]
