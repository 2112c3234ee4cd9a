name: ARS(4,4,3)
description: Ascher, Ruuth and Spiteri's IMEX method of order 3.
kind: ark
order: 3
parts:
  - name: explicit
    A:
      - []
      - [1/2]
      - [11/18, 1/18]
      - [5/6, -5/6, 1/2]
      - [1/4, 7/4, 3/4, -7/4]
    b: [1/4, 7/4, 3/4, -7/4, 0]
  - name: implicit
    A:
      - []
      - [0, 1/2]
      - [0, 1/6, 1/2]
      - [0, -1/2, 1/2, 1/2]
      - [0, 3/2, -3/2, 1/2, 1/2]
    b: [0, 3/2, -3/2, 1/2, 1/2]
