name: Lobatto IIIA-IIIB 4
description: The partitioned method that extends Störmer-Verlet to order 4.
kind: ark
order: 4
parts:
  - name: IIIA
    A:
      - []
      - [5/24, 1/3, -1/24]
      - [1/6, 2/3, 1/6]
    b: [1/6, 2/3, 1/6]
  - name: IIIB
    A:
      - [1/6, -1/6]
      - [1/6, 1/3]
      - [1/6, 5/6]
    b: [1/6, 2/3, 1/6]
