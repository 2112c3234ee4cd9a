name: IMEX Euler
description: Forward Euler on part 1 and backward Euler on part 2.
kind: ark
order: 1
parts:
  - name: explicit
    A:
      - []
      - [1]
    b: [1, 0]
  - name: implicit
    A:
      - []
      - [0, 1]
    b: [0, 1]
